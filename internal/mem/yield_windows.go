package mem

import "syscall"

var switchToThread = syscall.NewLazyDLL("kernel32.dll").NewProc("SwitchToThread")

// YieldCPU offers the CPU to the kernel.
func YieldCPU() { _, _, _ = switchToThread.Call() }
