//go:build !portable

package mem

import (
	"syscall"
	"time"
	"unsafe"
)

// Nap sleeps without telling Go's scheduler, which would wake other threads to
// look for work, and so disturb the ones being measured.
func Nap(d time.Duration) {
	length := syscall.NsecToTimespec(max(int64(d), 0))
	_, _, _ = syscall.RawSyscall(syscall.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&length)), 0, 0)
}
