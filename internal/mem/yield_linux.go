//go:build !portable

package mem

import "syscall"

// YieldCPU offers the CPU to the kernel. It goes round Go's scheduler, which is
// many times slower for a locked thread and is not what is being measured.
func YieldCPU() { _, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) }

// BypassesScheduler reports whether YieldCPU and Nap leave Go's scheduler out.
func BypassesScheduler() bool { return true }
