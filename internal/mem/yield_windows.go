package mem

var switchToThread = kernel32.NewProc("SwitchToThread")

// YieldCPU offers the CPU to the kernel.
func YieldCPU() { _, _, _ = switchToThread.Call() }

// BypassesScheduler reports whether YieldCPU and Nap leave Go's scheduler out. Here every call of the system tells it.
func BypassesScheduler() bool { return false }
