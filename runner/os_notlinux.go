//go:build !linux

package runner

import "time"

func nap(d time.Duration) { time.Sleep(d) }

// lowerPriority does nothing, since only Linux gives each thread a nice value.
func lowerPriority(int) {}

// keepProcessor does nothing, since here a thread that yields may block.
func keepProcessor() (release func()) { return func() {} }
