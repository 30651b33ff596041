//go:build !stdonly

package topology

import (
	"fmt"

	"golang.org/x/sys/unix"
)

func askSystem(cpus CPUSet) (Machine, error) {
	cores, err := unix.SysctlUint32("hw.physicalcpu")
	m := flatMachine(cpus, int(cores))
	// Level 0 is the fastest. The system gives only counts, and numbers the slow cores first.
	levels, _ := unix.SysctlUint32("hw.nperflevels") // 0 before macOS 12
	left := cpus
	for level := range levels {
		count, _ := unix.SysctlUint32(fmt.Sprintf("hw.perflevel%d.logicalcpu", level))
		first := max(len(left)-int(count), 0)
		m.Speeds, left = append(m.Speeds, left[first:]), left[:first]
	}
	m.Speeds = restrictSpeeds(m.Speeds, cpus)
	return m, err
}
