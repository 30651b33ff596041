//go:build !linux

package worker

import "time"

// lowerPriority does nothing, since only Linux gives each thread a nice value.
func lowerPriority(int) {}

func sharpenTimers() {}

// keepProcessor does nothing, since here a thread that yields may block.
func keepProcessor() (release func()) { return func() {} }

const hasThreadClocks = false

// threadClock would count the CPU time of one thread. The process's stands in.
type threadClock struct{}

func (threadClock) runQueue() runQueue { return runQueue{} }

func clockOfThisThread() threadClock { return threadClock{} }

func cpuTimeOf([]threadClock) time.Duration { return processCPUTime() }
