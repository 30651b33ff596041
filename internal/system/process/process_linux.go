//go:build !portable

package process

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"unsafe"
)

// LeaveRealTime gives the process the ordinary scheduling policy if it has a real-time one,
// under which a spinning thread would keep every other off its CPU for ever.
func LeaveRealTime() {
	const ordinary, inOrder, inTurn = 0, 1, 2 // SCHED_OTHER, SCHED_FIFO and SCHED_RR
	isRealTime := func(thread int) bool {
		policy, _, err := syscall.RawSyscall(syscall.SYS_SCHED_GETSCHEDULER, uintptr(thread), 0, 0)
		return err == 0 && (policy == inOrder || policy == inTurn)
	}
	// The policy is each thread's own, and one may start another meanwhile.
	for again := isRealTime(0); again; {
		again = false
		threads, _ := os.ReadDir("/proc/self/task")
		for _, entry := range threads {
			if thread, _ := strconv.Atoi(entry.Name()); isRealTime(thread) {
				_, _, err := syscall.RawSyscall(
					syscall.SYS_SCHED_SETSCHEDULER, uintptr(thread), ordinary, uintptr(unsafe.Pointer(new(int32))))
				again = again || err == 0
			}
		}
	}
}

// Name gives the process its program's name in top, where it would be "exe".
func Name() { _ = os.WriteFile("/proc/self/comm", []byte(filepath.Base(os.Args[0])), 0) }

// Room returns the bytes that the program can be sure to have, under ulimit -v and in a container.
func Room() int {
	room, addresses := math.MaxInt, syscall.Rlimit{}
	number := func(file string) (n int) {
		text, _ := os.ReadFile(file)
		_, _ = fmt.Sscan(string(text), &n) // 0 if there is none
		return n
	}
	if syscall.Getrlimit(syscall.RLIMIT_AS, &addresses) == nil && addresses.Cur < math.MaxInt {
		// Addresses that Go has freed may be too scattered to use again.
		room = max(int(addresses.Cur)-number("/proc/self/statm")*os.Getpagesize(), 2) / 2
	}
	if most := number("/sys/fs/cgroup/memory.max"); most > 0 {
		room = min(room, most/4*3)
	}
	return room
}
