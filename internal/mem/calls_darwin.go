//go:build !purego

package mem

import (
	"syscall"
	"time"
	"unsafe"
)

// macOS promises nothing about the numbers of its system calls, so these go through its C library, as Go's own do.
// The linker imports each function, calls_darwin.s has a jump to it, and package syscall calls that jump on the
// system's stack. A missing import would keep the program from starting, so only documented functions are imported.

//go:cgo_import_dynamic libc_sched_yield sched_yield "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_usleep usleep "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_clock_gettime_nsec_np clock_gettime_nsec_np "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_dlsym dlsym "/usr/lib/libSystem.B.dylib"

// The addresses of the jumps.
var yieldAddress, usleepAddress, clockAddress, dlsymAddress uintptr

// Package syscall promises to keep these two names, as golang.org/x/sys links to them. The result has all 64 bits,
// and failure is errno if the result is a C int of -1.
//
//go:linkname callTellingScheduler syscall.syscall6
func callTellingScheduler(function, a, b, c, d, e, f uintptr) (result, _ uintptr, failure syscall.Errno)

//go:linkname callDirectly syscall.rawSyscall
func callDirectly(function, a, b, c uintptr) (result, _ uintptr, failure syscall.Errno)

func findSystemCalls() *systemCalls {
	const threadClock = 16 // CLOCK_THREAD_CPUTIME_ID
	return &systemCalls{
		yield: func() { _, _, _ = callDirectly(yieldAddress, 0, 0, 0) },
		nap:   func(microseconds uint32) { _, _, _ = callDirectly(usleepAddress, uintptr(microseconds), 0, 0) },
		threadTime: func() time.Duration {
			nanoseconds, _, _ := callDirectly(clockAddress, threadClock, 0, 0)
			return time.Duration(nanoseconds)
		},
	}
}

// These names are not on a stack, which could move during the call.
var waitName, wakeName = []byte("__ulock_wait\x00"), []byte("__ulock_wake\x00")

// findWaitCalls looks up the pair of functions that macOS has had since 10.12. They are not documented, so they may be
// missing. Their documented successor, os_sync_wait_on_address, needs macOS 14.4.
func findWaitCalls() *waitCalls {
	const (
		everyLibrary   = ^uintptr(1) // RTLD_DEFAULT, which is -2
		compareAndWait = 1           // UL_COMPARE_AND_WAIT
	)
	wait, _, _ := callDirectly(dlsymAddress, everyLibrary, uintptr(unsafe.Pointer(&waitName[0])), 0)
	wake, _, _ := callDirectly(dlsymAddress, everyLibrary, uintptr(unsafe.Pointer(&wakeName[0])), 0)
	if wait == 0 || wake == 0 {
		return nil
	}
	// A word that is passed to these functions is on the heap, since the compiler cannot see through their values.
	return &waitCalls{
		wait: func(word *Uint32, expected, limitMicroseconds uint32) syscall.Errno {
			_, _, failure := callTellingScheduler(wait,
				compareAndWait, uintptr(unsafe.Pointer(&word.v)), uintptr(expected), uintptr(limitMicroseconds), 0, 0)
			return failure
		},
		wake: func(word *Uint32) syscall.Errno {
			_, _, failure := callDirectly(wake, compareAndWait, uintptr(unsafe.Pointer(&word.v)), 0)
			return failure
		},
	}
}
