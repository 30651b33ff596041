//go:build unix

package cli

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

func TestOnlyASoundLocksViolationFails(t *testing.T) {
	for lock, want := range map[string]int{"none": exitDone, "mcs": exitFailed} {
		result := experiment.Result{
			Name: lock, Broken: lock == "none", Status: experiment.StatusViolated, Rounds: []float64{1},
		}
		run := &hostRun{Source: report.Source{Record: experiment.Record{Results: []experiment.Result{result}}}}
		c := comparison{app: &app{}, shown: &shownFlags{}, runs: []*hostRun{run}}
		if got := exitStatus(c.conclude(context.Background(), output{report.JSON, os.DevNull})); got != want {
			t.Errorf("%s: status %d", lock, got)
		}
	}
}

type flatHost struct {
	runner.Host
	cpus int
}

func (h flatHost) Topology() (m topology.Machine) {
	for cpu := range h.cpus {
		m.CPUs, m.Cores = append(m.CPUs, cpu), append(m.Cores, topology.CPUSet{cpu})
	}
	all := []topology.CPUSet{m.CPUs}
	m.Sockets, m.Nodes, m.LLCs = all, all, all
	return m
}

func TestABareCompareIsPlannedWithinSixSeconds(t *testing.T) {
	for cpus, locks := range map[int]int{1: 7, 2: 7, 64: 8, 384: 5, 1024: 3} {
		c := comparison{plan: experiment.NewPlan(experiment.LockChoice{Lock: "ttas"}), quick: true, chooses: true}
		if cpus > 2 {
			c.plan.Base.Clusters = "2"
		}
		if err := c.addRun("", flatHost{cpus: cpus}); err != nil {
			t.Fatal(err)
		}
		jobs := c.runs[0].jobs
		if runner.Estimate(jobs) > 5*time.Second || len(jobs) < locks {
			t.Errorf("%d CPUs: %d locks in %v", cpus, len(jobs), runner.Estimate(jobs))
		}
	}
}

func TestTheDefaultLocksAnswerTheQuestion(t *testing.T) {
	for _, want := range []struct{ settings, has, lacks string }{
		{"", "ttas mcs mutex atomic-add sharded", "futex seqlock clh-nb"},
		{"reads=90", "rw-phase-fair rwmutex mutex seqlock bravo brlock", "futex clh-nb"},
		{"patience=15us", "clh-nb mcs-tp chan", "mcs seqlock"},
		{"threads=16", "futex parking-lot mutex", "ticket seqlock"},
		{"threads=2,16", "futex ttas", "seqlock"},
		{"threads=16 reads=50 patience=1us", "futex seqlock clh-nb", "ticket"},
		{"workload=primes", "ttas", "atomic-add sharded"},
		{"machine=sim-bus", "sharded mutex", "futex"},
	} {
		c := comparison{plan: experiment.NewPlan(experiment.LockChoice{Lock: "ttas"}), chooses: true}
		for setting := range strings.FieldsSeq(want.settings) {
			name, value, _ := strings.Cut(setting, "=")
			if err := c.plan.Set(experiment.SettingName(name), value); err != nil {
				t.Fatal(err)
			}
		}
		if err := c.addRun("", flatHost{cpus: 4}); err != nil {
			t.Fatal(err)
		}
		isChosen := func(name string) bool {
			return slices.ContainsFunc(c.plan.Locks, func(l experiment.LockChoice) bool { return l.Lock == name })
		}
		isLeftOut := func(name string) bool { return !isChosen(name) }
		missing := slices.ContainsFunc(strings.Fields(want.has), isLeftOut)
		if missing || slices.ContainsFunc(strings.Fields(want.lacks), isChosen) {
			t.Errorf("%q brings %v", want.settings, c.plan.Locks)
		}
	}
}
