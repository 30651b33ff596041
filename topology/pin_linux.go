//go:build !portable

package topology

import (
	"errors"
	"fmt"
	"math/bits"
	"os"
	"slices"
	"syscall"
	"unsafe"
)

func confineThread(cpus CPUSet) error {
	err := maskOf(cpus...).call(syscall.SYS_SCHED_SETAFFINITY)
	if errors.Is(err, syscall.EINVAL) {
		allowed, _ := allowedCPUs()
		return fmt.Errorf("it is offline, absent or forbidden to this process, which may use %s", allowed)
	}
	if err != nil {
		return os.NewSyscallError("sched_setaffinity", err)
	}
	// Success proves little: a sandbox may accept the call and do nothing.
	got, err := threadAffinity()
	if err != nil {
		return err
	}
	if !slices.Equal(got, cpus) {
		return fmt.Errorf("the kernel left the thread on CPUs %s", got)
	}
	return nil
}

// cpuMask has a bit for each CPU. It is not from x/sys, which a user's worker does without.
type cpuMask []uint

func newMask(cpus int) cpuMask { return make(cpuMask, (cpus+bits.UintSize-1)/bits.UintSize) }

func maskOf(cpus ...int) cpuMask {
	mask := newMask(slices.Max(append([]int{0}, cpus...)) + 1)
	for _, cpu := range cpus {
		mask[cpu/bits.UintSize] |= 1 << (cpu % bits.UintSize)
	}
	return mask
}

func (m cpuMask) has(cpu int) bool { return m[cpu/bits.UintSize]>>(cpu%bits.UintSize)&1 != 0 }

// call sets or gets the mask of the calling thread.
func (m cpuMask) call(number uintptr) error {
	_, _, err := syscall.RawSyscall(number, 0, uintptr(len(m)*bits.UintSize/8), uintptr(unsafe.Pointer(&m[0])))
	if err != 0 {
		return err
	}
	return nil
}

// threadAffinity gives the CPUs that the calling thread may run on.
func threadAffinity() (CPUSet, error) {
	return readAffinity(func(mask cpuMask) error { return mask.call(syscall.SYS_SCHED_GETAFFINITY) })
}

// readAffinity offers get ever larger masks: the kernel refuses one that is
// too small for its possible CPUs, and does not say what would do.
func readAffinity(get func(cpuMask) error) (CPUSet, error) {
	for size := 1024; ; size *= 2 {
		mask := newMask(size)
		err := get(mask)
		if err == nil {
			return upTo(size).filter(mask.has), nil
		}
		if !errors.Is(err, syscall.EINVAL) || size > maxCPU {
			return nil, os.NewSyscallError("sched_getaffinity", err)
		}
	}
}
