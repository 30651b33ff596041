package mem

var switchToThread = kernel32.NewProc("SwitchToThread")

// YieldCPU offers the CPU to the kernel.
func YieldCPU() { _, _, _ = switchToThread.Call() }
