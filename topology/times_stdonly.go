//go:build stdonly

package topology

import (
	"fmt"
	"os"
	"strings"
)

// readLoads does without gopsutil, and so knows only Linux, which counts hundredths of a second.
func readLoads() (loads []Load, err error) {
	stat, err := os.ReadFile("/proc/stat")
	for line := range strings.Lines(string(stat)) {
		var number int
		var user, nice, system, idle, waiting, hard, soft, steal float64
		_, err := fmt.Sscanf(line, "cpu%d %f %f %f %f %f %f %f %f",
			&number, &user, &nice, &system, &idle, &waiting, &hard, &soft, &steal)
		if err == nil && !strings.HasPrefix(line, "cpu ") {
			loads = append(loads, loadOf(number, (user+nice+system+hard+soft)/100, steal/100, (idle+waiting)/100))
		}
	}
	return loads, err
}
