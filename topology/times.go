//go:build !stdonly && !(linux && portable)

package topology

import (
	"strings"

	"github.com/shirou/gopsutil/v3/cpu"
)

func readLoads() ([]Load, error) {
	stats, err := cpu.Times(true)
	return loadsOf(stats), err
}

func loadsOf(stats []cpu.TimesStat) (loads []Load) {
	for i := range stats {
		s := &stats[i]
		// Offline CPUs have no row, so only the name tells which one this is.
		if number, ok := parseNumber(strings.TrimPrefix(s.CPU, "cpu"), maxCPU); ok {
			// Guest time is already part of User and Nice.
			loads = append(loads, loadOf(number, s.User+s.Nice+s.System+s.Irq+s.Softirq, s.Steal, s.Idle+s.Iowait))
		}
	}
	return loads
}
