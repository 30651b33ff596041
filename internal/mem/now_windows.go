package mem

import (
	"syscall"
	"unsafe"
)

// Go's own clock moves only once a timer tick here, which is 15.6 ms at the worst.
var (
	kernel32       = syscall.NewLazyDLL("kernel32.dll")
	queryCounter   = kernel32.NewProc("QueryPerformanceCounter").Addr()
	countsInSecond = query(kernel32.NewProc("QueryPerformanceFrequency").Addr())
	epoch          = query(queryCounter)
)

func query(function uintptr) (count int64) {
	_, _, _ = syscall.SyscallN(function, uintptr(unsafe.Pointer(&count))) // neither can fail
	return count
}

// Now reads the clock.
func Now() Instant {
	const second = 1e9
	count := query(queryCounter) - epoch
	return Instant(count/countsInSecond*second + count%countsInSecond*second/countsInSecond)
}
