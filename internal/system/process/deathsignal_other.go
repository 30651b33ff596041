//go:build unix && (!linux || portable)

package process

import "syscall"

// askKernelToSignal is false, since only Linux offers that.
func askKernelToSignal(*syscall.SysProcAttr, syscall.Signal) bool { return false }
