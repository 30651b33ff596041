//go:build !stdonly

package topology

import "golang.org/x/sys/unix"

func askSystem(cpus CPUSet) (Machine, error) {
	return readSysctl(cpus, func(name string) int {
		value, _ := unix.SysctlUint32(name)
		return int(value)
	}), nil
}
