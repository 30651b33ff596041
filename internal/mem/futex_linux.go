//go:build !portable

package mem

import (
	"syscall"
	"unsafe"
)

// Sleepers stands for the threads that sleep on one word. The kernel keeps them.
type Sleepers struct{}

const futexWaitPrivate, futexWakePrivate = 128, 129

// Go's scheduler is told of this call, so that other goroutines can run meanwhile.
func (*Sleepers) wait(word *Uint32, expected uint32) {
	_, _, _ = syscall.Syscall6(
		syscall.SYS_FUTEX, uintptr(unsafe.Pointer(&word.v)), futexWaitPrivate, uintptr(expected), 0, 0, 0)
}

func (*Sleepers) wake(word *Uint32) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_FUTEX, uintptr(unsafe.Pointer(&word.v)), futexWakePrivate, 1)
}

// HasKernelWait reports whether FutexWait sleeps in the kernel.
func HasKernelWait() bool { return true }
