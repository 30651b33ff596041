//go:build portable

package mem

import (
	"os"
	"syscall"
	"time"
	"unsafe"
)

// The tag portable builds for Linux the code that macOS runs, so that it can be tested. This file stands in for what
// macOS itself provides: the clock of Apple's processors, and the functions that calls_darwin.go calls.

// isBare leaves out those functions too, and so runs the last fallbacks.
var isBare = os.Getenv("LOCKLAB_PORTABLE_BARE") == "1"

var epoch = time.Now()

// Now reads a clock of 24 MHz, which moves in steps of 41.67 ns.
func Now() Instant {
	const ticks, inNanoseconds = 3, 125
	return Instant(time.Since(epoch) * ticks / inNanoseconds * inNanoseconds / ticks)
}

func findSystemCalls() *systemCalls {
	if isBare {
		return nil
	}
	return &systemCalls{
		yield: func() { _, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) },
		nap: func(microseconds uint32) {
			length := timespecOf(microseconds)
			_, _, _ = syscall.RawSyscall(syscall.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&length)), 0, 0)
		},
		threadTime: func() time.Duration {
			const threadClock = 3 // CLOCK_THREAD_CPUTIME_ID
			var used syscall.Timespec
			_, _, _ = syscall.RawSyscall(syscall.SYS_CLOCK_GETTIME, threadClock, uintptr(unsafe.Pointer(&used)), 0)
			return time.Duration(used.Nano())
		},
	}
}

// findWaitCalls gives Linux's futex call the results that macOS's has.
func findWaitCalls() *waitCalls {
	if isBare {
		return nil
	}
	const waitPrivate, wakePrivate = 128, 129
	return &waitCalls{
		wait: func(word *Uint32, expected, limitMicroseconds uint32) syscall.Errno {
			var limit *syscall.Timespec
			if limitMicroseconds > 0 {
				limit = new(timespecOf(limitMicroseconds))
			}
			_, _, failure := syscall.Syscall6(syscall.SYS_FUTEX,
				uintptr(unsafe.Pointer(&word.v)), waitPrivate, uintptr(expected), uintptr(unsafe.Pointer(limit)), 0, 0)
			if failure == syscall.EAGAIN { // the word had changed
				return 0
			}
			return failure
		},
		wake: func(word *Uint32) syscall.Errno {
			woken, _, failure := syscall.RawSyscall(syscall.SYS_FUTEX, uintptr(unsafe.Pointer(&word.v)), wakePrivate, 1)
			if woken == 0 {
				return syscall.ENOENT
			}
			return failure
		},
	}
}

func timespecOf(microseconds uint32) syscall.Timespec {
	return syscall.NsecToTimespec(int64(microseconds) * int64(time.Microsecond))
}
