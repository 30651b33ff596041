//go:build !portable

package process

import "syscall"

// askKernelToSignal has the kernel signal a child when its parent ends, and reports whether it will.
func askKernelToSignal(attributes *syscall.SysProcAttr, signal syscall.Signal) bool {
	attributes.Pdeathsig = signal
	return true
}
