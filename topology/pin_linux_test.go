//go:build !portable

package topology

import (
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

func TestPin(t *testing.T) {
	m, err := Discover()
	check(t, err)
	for _, cpu := range []int{m.CPUs[0], m.CPUs[len(m.CPUs)-1]} {
		t.Run(strconv.Itoa(cpu), func(t *testing.T) {
			runtime.LockOSThread() // for good: the thread ends with the subtest
			check(t, Pin(cpu))
			status, err := os.ReadFile("/proc/thread-self/status")
			check(t, err)
			if !strings.Contains(string(status), "Cpus_allowed_list:\t"+strconv.Itoa(cpu)+"\n") {
				t.Errorf("the kernel does not show the thread on CPU %d:\n%s", cpu, status)
			}
			if again, err := Discover(); err != nil || !slices.Equal(again.CPUs, m.CPUs) {
				t.Errorf("a pinned thread discovers CPUs %s, %v; want %s", again.CPUs, err, m.CPUs)
			}
		})
	}
}

func TestPinRefuses(t *testing.T) {
	runtime.LockOSThread()
	wantError(t, Pin(Unpinned), "0 to 65535")
	wantError(t, Pin(1<<30), "0 to 65535")
	wantError(t, Pin(maxCPU), "CPU 65535", "offline, absent or forbidden")
}

func TestMasksPast1024CPUs(t *testing.T) {
	for _, cpu := range []int{0, 1023, 1024, 4095} {
		kernel := func(mask cpuMask) error {
			if len(mask) < len(newMask(4096)) {
				return syscall.EINVAL
			}
			copy(mask, maskOf(cpu))
			return nil
		}
		if got, err := readAffinity(kernel); err != nil || !slices.Equal(got, CPUSet{cpu}) {
			t.Errorf("CPU %d reads back as %s, %v", cpu, got, err)
		}
	}
	_, err := readAffinity(func(cpuMask) error { return syscall.EINVAL })
	wantError(t, err, "sched_getaffinity")
}
