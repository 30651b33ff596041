package topology

import (
	"fmt"
	"testing"
)

func TestAutoTakesThePerformanceCoresOfAMac(t *testing.T) {
	apple := func(fast, slow int) map[string]int {
		return map[string]int{
			"hw.ncpu": fast + slow, "hw.physicalcpu": fast + slow, "hw.nperflevels": 2,
			"hw.perflevel0.logicalcpu": fast, "hw.perflevel1.logicalcpu": slow,
		}
	}
	intel := func(cores, cpus int) map[string]int {
		return map[string]int{
			"hw.ncpu": cpus, "hw.physicalcpu": cores, "hw.nperflevels": 1, "hw.perflevel0.logicalcpu": cpus,
		}
	}
	for name, c := range map[string]struct {
		sysctl  map[string]int
		speeds  string
		threads int
	}{
		"M1":                   {apple(4, 4), "[4-7 0-3]", 4},
		"M2 Pro":               {apple(8, 4), "[4-11 0-3]", 8},
		"M3 Pro":               {apple(6, 6), "[6-11 0-5]", 6},
		"Intel with SMT":       {intel(6, 12), "[]", 6},
		"Intel without SMT":    {intel(4, 4), "[]", 4},
		"one core with SMT":    {intel(1, 2), "[]", 2},
		"one CPU":              {intel(1, 1), "[]", 1},
		"sysctl tells nothing": {map[string]int{"hw.ncpu": 8}, "[]", 8},
	} {
		m := readSysctl(upTo(c.sysctl["hw.ncpu"]), func(name string) int { return c.sysctl[name] })
		if got := m.AutoThreads(); got != len(m.CPUs) {
			t.Errorf("%s: with pinning, auto would be %d of %d CPUs", name, got, len(m.CPUs))
		}
		m.PinFailure = "it is a Mac"
		if speeds, got := fmt.Sprint(m.Speeds), m.AutoThreads(); speeds != c.speeds || got != c.threads {
			t.Errorf("%s: got the speeds %s and %d threads, want %s and %d", name, speeds, got, c.speeds, c.threads)
		}
	}
}
