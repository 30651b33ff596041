//go:build !stdonly

package topology

import "fmt"

// readSysctl describes a Mac, which tells only how many CPUs it has of each sort. sysctl gives 0 for a name that the
// system does not know.
func readSysctl(cpus CPUSet, sysctl func(name string) int) Machine {
	m := flatMachine(cpus, sysctl("hw.physicalcpu"))
	// Level 0 is the fastest, and the system numbers the slow cores first. There are no levels before macOS 12.
	left := cpus
	for level := range sysctl("hw.nperflevels") {
		first := max(len(left)-sysctl(fmt.Sprintf("hw.perflevel%d.logicalcpu", level)), 0)
		m.Speeds, left = append(m.Speeds, left[first:]), left[:first]
	}
	m.Speeds = restrictSpeeds(m.Speeds, cpus)
	return m
}
