package runner

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// nap sleeps without telling Go's scheduler, which would wake other threads to
// look for work, and so disturb the ones being measured.
func nap(d time.Duration) {
	length := unix.NsecToTimespec(max(int64(d), 0))
	_, _, _ = unix.RawSyscall(unix.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&length)), 0, 0)
}

// lowerPriority makes the calling thread nicer by the given number of steps.
func lowerPriority(steps int) {
	// The system call gives 20 less the nice value.
	if inverted, err := unix.Getpriority(unix.PRIO_PROCESS, 0); err == nil && steps > 0 {
		_ = unix.Setpriority(unix.PRIO_PROCESS, 0, 20-inverted+steps)
	}
}
