//go:build (!linux || portable) && !windows

package mem

import (
	"runtime"
	"syscall"
	"time"
)

// systemCalls are the functions of macOS that measuring needs. Only the calls themselves differ between
// calls_darwin.go and the portable build for Linux, so that the tests run all the code around them. On other systems
// all are nil, and Go's scheduler stands in.
//
// None of them tells Go's scheduler, so a thread may call them while it is kept from that.
type systemCalls struct {
	yield      func()
	nap        func(microseconds uint32)
	threadTime func() time.Duration
}

// waitCalls are macOS's counterpart of the futex call.
type waitCalls struct {
	// wait sleeps while the word is as expected. A limit of 0 is none, and at any other it ends with ETIMEDOUT.
	// It tells Go's scheduler, so that other goroutines can run meanwhile.
	wait func(word *Uint32, expected, limitMicroseconds uint32) syscall.Errno
	// wake ends one wait. It fails with ENOENT if there is none.
	wake func(word *Uint32) syscall.Errno
}

var system = findSystemCalls()

// BypassesScheduler reports whether YieldCPU and Nap leave Go's scheduler out.
func BypassesScheduler() bool { return system != nil }

// YieldCPU offers the CPU to the kernel, or else to other goroutines.
func YieldCPU() {
	if system == nil {
		runtime.Gosched()
		return
	}
	system.yield()
}

// Nap sleeps, if it can without telling Go's scheduler. That would wake other threads to look for work, and so
// disturb the ones being measured.
func Nap(d time.Duration) {
	if system == nil {
		time.Sleep(d)
		return
	}
	const longest = time.Second / 2 // POSIX lets usleep refuse a whole second
	for ; d > 0; d -= longest {
		system.nap(uint32((min(d, longest) + time.Microsecond - 1) / time.Microsecond))
	}
}

// OwnCPUTime returns the exact CPU time of the calling thread, on a system that cannot tell that of another thread.
// It is 0 on all others.
func OwnCPUTime() time.Duration {
	if system == nil {
		return 0
	}
	return system.threadTime()
}
