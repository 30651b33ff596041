package runner

import (
	"strings"
	"testing"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// mac has two slow and two fast cores, and cannot pin threads to them.
type mac struct{ Host }

func (mac) Topology() topology.Machine {
	all := []topology.CPUSet{{0, 1, 2, 3}}
	return topology.Machine{
		CPUs: all[0], Cores: []topology.CPUSet{{0}, {1}, {2}, {3}}, Sockets: all, Nodes: all, LLCs: all,
		Speeds: []topology.CPUSet{{2, 3}, {0, 1}}, PinFailure: "it is a Mac",
	}
}

func TestAMacGetsOnlyNotesUnlessTheSettingsAskTooMuch(t *testing.T) {
	const usual, crowded = "note unpinned; note mixed-cores", "caution mixed-cores: --threads 2 fits on the fastest"
	const inVain = "caution unpinned: --place and --cpus have no effect; note mixed-cores"
	for line, want := range map[string]string{
		"mcs":               usual,
		"mcs place=none":    usual,
		"mcs cpus=0-3":      usual,
		"mcs cpus=0-1":      inVain,
		"mcs place=scatter": inVain,
		"mcs threads=3":     "note unpinned; " + crowded,
		"mcs threads=8":     "caution oversubscribed: --threads 2 measures the lock alone; note unpinned; " + crowded,
		"futex":             usual + "; caution no-kernel-wait: a simulated --machine has one",
	} {
		var got []string
		for _, w := range jobsFor(t, mac{local(t)}, line)[0].Warnings(experiment.Conditions{NoKernelWait: true}) {
			got = append(got, strings.TrimSuffix(string(w.Severity)+" "+string(w.Code)+": "+w.Fix, ": "))
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}
