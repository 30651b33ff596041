//go:build !portable

package worker

import (
	"fmt"
	"os"
	"strconv"
	"syscall"
	"time"
	"unsafe"
)

// lowerPriority makes the calling thread nicer by the given number of steps.
func lowerPriority(steps int) {
	// The system call gives 20 less the nice value.
	if inverted, err := syscall.Getpriority(syscall.PRIO_PROCESS, 0); err == nil && steps > 0 {
		_ = syscall.Setpriority(syscall.PRIO_PROCESS, 0, 20-inverted+steps)
	}
}

// sharpenTimers has the kernel wake the calling thread on time, and not up to 50 µs later.
func sharpenTimers() {
	const setTimerSlack, nanoseconds = 29, 1
	_, _, _ = syscall.RawSyscall(syscall.SYS_PRCTL, setTimerSlack, nanoseconds, 0)
}

const hasThreadClocks = true

// threadClock counts the CPU time of one thread.
type threadClock int32

// runQueue reads the thread's schedstat. It returns zeros if the kernel keeps none.
func (c threadClock) runQueue() (q runQueue) {
	thread := int(^(c >> 3))
	line, _ := os.ReadFile("/proc/self/task/" + strconv.Itoa(thread) + "/schedstat")
	var ran time.Duration
	_, _ = fmt.Sscan(string(line), &ran, &q.waited, &q.starts)
	return q
}

// clockOf makes the number that pthread_getcpuclockid gives.
func clockOf(thread int) threadClock {
	const ofThread, byScheduler = 4, 2
	return threadClock(^thread<<3 | ofThread | byScheduler)
}

func clockOfThisThread() threadClock { return clockOf(syscall.Gettid()) }

// cpuTimeOf is exact. The process's own clock sees running threads only at a tick.
func cpuTimeOf(clocks []threadClock) (total time.Duration) {
	for _, clock := range clocks {
		var t syscall.Timespec
		_, _, _ = syscall.RawSyscall(syscall.SYS_CLOCK_GETTIME, uintptr(clock), uintptr(unsafe.Pointer(&t)), 0)
		total += time.Duration(t.Nano())
	}
	return total
}
