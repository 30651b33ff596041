//go:build !linux

package runner

import "time"

func nap(d time.Duration) { time.Sleep(d) }

// lowerPriority does nothing, since only Linux gives each thread a nice value.
func lowerPriority(int) {}
