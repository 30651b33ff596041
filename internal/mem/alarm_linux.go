//go:build !portable

package mem

import (
	"os"
	"sync"
	"syscall"
	"time"
	"unsafe"
)

// alarm is a timer of the kernel that Go's poller watches. Nothing reads it. Its event only ends the
// poller's wait, and the scheduler then finds the timers that are due.
type alarm struct {
	descriptor uintptr
	file       *os.File // keeps the descriptor open
}

// alarms has those that are not in use. More sleepers than these keep the scheduler awake by themselves.
var alarms = sync.OnceValue(func() chan alarm {
	const most, monotonicClock = 32, 1
	free := make(chan alarm, most)
	for range most {
		descriptor, _, failure := syscall.RawSyscall(
			syscall.SYS_TIMERFD_CREATE, monotonicClock, syscall.O_NONBLOCK|syscall.O_CLOEXEC, 0)
		if failure == 0 {
			free <- alarm{descriptor, os.NewFile(descriptor, "alarm")}
		}
	}
	return free
})

// sleepWithAlarm is time.Sleep with a prompt end. It returns false at once if no alarm is free.
func sleepWithAlarm(length time.Duration) (slept bool) {
	// An alarm that came before Go's timer is due would be of no use.
	const margin = 5 * time.Microsecond
	select {
	case a := <-alarms():
		end := Now().Add(length)
		setting := struct{ interval, first syscall.Timespec }{first: syscall.NsecToTimespec(int64(length + margin))}
		_, _, _ = syscall.RawSyscall6(
			syscall.SYS_TIMERFD_SETTIME, a.descriptor, 0, uintptr(unsafe.Pointer(&setting)), 0, 0, 0)
		time.Sleep(end.Sub(Now()))
		alarms() <- a
		return true
	default:
		return false
	}
}
