package topology

import (
	"errors"
	"os"
	"runtime"
	"syscall"
	"unsafe"
)

var (
	kernel32                = syscall.NewLazyDLL("kernel32.dll")
	setThreadGroupAffinity  = kernel32.NewProc("SetThreadGroupAffinity")
	getThreadGroupAffinity  = kernel32.NewProc("GetThreadGroupAffinity")
	getActiveProcessorCount = kernel32.NewProc("GetActiveProcessorCount")
	getProcessAffinityMask  = kernel32.NewProc("GetProcessAffinityMask")
)

// groupAffinity is the GROUP_AFFINITY structure.
type groupAffinity struct {
	mask  uintptr
	group uint16
	_     [3]uint16
}

const (
	thisProcess = ^uintptr(0) // what GetCurrentProcess always returns
	thisThread  = ^uintptr(1)
)

func sizeOfGroup(group int) int {
	count, _, _ := getActiveProcessorCount.Call(uintptr(group))
	return int(uint32(count))
}

// firstOfGroup numbers the CPUs through the processor groups, one after another.
func firstOfGroup(group int) (cpu int) {
	for earlier := range group {
		cpu += sizeOfGroup(earlier)
	}
	return cpu
}

func affinityOf(cpu int) (a groupAffinity, err error) {
	for ; ; a.group++ {
		size := sizeOfGroup(int(a.group))
		if size == 0 {
			return a, errors.New("this machine has no such CPU")
		}
		if cpu < size {
			a.mask = 1 << cpu
			return a, nil
		}
		cpu -= size
	}
}

func confineThread(cpus CPUSet) error {
	var want, got groupAffinity
	for i, cpu := range cpus {
		one, err := affinityOf(cpu)
		if err != nil {
			return err
		}
		if i > 0 && one.group != want.group {
			return errors.New("a thread cannot span processor groups")
		}
		want.group, want.mask = one.group, want.mask|one.mask
	}

	if ok, _, err := setThreadGroupAffinity.Call(thisThread, uintptr(unsafe.Pointer(&want)), 0); ok == 0 {
		return os.NewSyscallError("SetThreadGroupAffinity", err)
	}
	if ok, _, err := getThreadGroupAffinity.Call(thisThread, uintptr(unsafe.Pointer(&got))); ok == 0 {
		return os.NewSyscallError("GetThreadGroupAffinity", err)
	}
	if got != want {
		return errors.New("the system left the thread on other CPUs")
	}
	return nil
}

// threadAffinity gives the CPUs of all groups, unless the process was kept to some, as by start /affinity.
func threadAffinity() (CPUSet, error) {
	const allGroups = 0xffff
	var process, system uintptr
	var thread groupAffinity
	_, _, _ = getProcessAffinityMask.Call(
		thisProcess, uintptr(unsafe.Pointer(&process)), uintptr(unsafe.Pointer(&system)))
	_, _, _ = getThreadGroupAffinity.Call(thisThread, uintptr(unsafe.Pointer(&thread)))
	if process == system { // as they also are if the call failed
		return upTo(max(sizeOfGroup(allGroups), runtime.NumCPU())), nil
	}
	return cpusOfMask(uint64(process), firstOfGroup(int(thread.group))), nil
}
