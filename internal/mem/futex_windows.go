package mem

import (
	"syscall"
	"unsafe"
)

// Sleepers stands for the threads that sleep on one word. Windows keeps them.
type Sleepers struct{}

var (
	synch         = syscall.NewLazyDLL("api-ms-win-core-synch-l1-2-0.dll")
	waitOnAddress = synch.NewProc("WaitOnAddress")
	wakeByAddress = synch.NewProc("WakeByAddressSingle")
)

func (*Sleepers) wait(word *Uint32, expected uint32) {
	_, _, _ = syscall.SyscallN(waitOnAddress.Addr(),
		uintptr(unsafe.Pointer(&word.v)), uintptr(unsafe.Pointer(&expected)), unsafe.Sizeof(expected), syscall.INFINITE)
}

func (*Sleepers) wake(word *Uint32) {
	_, _, _ = syscall.SyscallN(wakeByAddress.Addr(), uintptr(unsafe.Pointer(&word.v)))
}

// HasKernelWait reports whether FutexWait sleeps in the kernel.
func HasKernelWait() bool { return true }
