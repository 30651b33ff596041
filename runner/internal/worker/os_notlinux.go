//go:build !linux || portable

package worker

import "time"

// lowerPriority does nothing, since only Linux gives each thread a nice value.
func lowerPriority(int) {}

func sharpenTimers() {}

const hasThreadClocks = false

// threadClock would count the CPU time of one thread. The process's stands in.
type threadClock struct{}

func (threadClock) runQueue() runQueue { return runQueue{} }

func clockOfThisThread() threadClock { return threadClock{} }

func cpuTimeOf([]threadClock) time.Duration { return processCPUTime() }
