package sim

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/runner/experiment"
)

// jobFor prepares a lock as the runner would. settings is like "threads=8 hold=1us".
func jobFor(t testing.TB, machine experiment.Machine, lock, settings string) experiment.Job {
	t.Helper()
	choice, err := experiment.ParseLock(lock)
	must(t, err)
	plan := experiment.NewPlan(choice)
	for setting := range strings.FieldsSeq(settings) {
		name, value, _ := strings.Cut(setting, "=")
		must(t, plan.Set(experiment.SettingName(name), value))
	}
	m, err := Load(machine)
	must(t, err)
	cpus, err := plan.Base.CPUs.Set()
	must(t, err)
	usable, err := m.Topology().Restrict(cpus)
	must(t, err)
	job := experiment.Job{Spec: experiment.Spec{LockChoice: choice, Settings: plan.Base}, Name: lock}
	job.CPUs = experiment.CPUList(usable.CPUs.String())
	job.Layout, err = usable.Arrange(job.Threads, job.Place, job.Clusters)
	must(t, err)
	return m.Complete(job)
}

func roundOf(t testing.TB, job experiment.Job) experiment.Round {
	t.Helper()
	round, err := Run(job, nil)
	must(t, err)
	return round
}

// figuresOf runs one round of a sound lock, with settings made as by Sprintf.
func figuresOf(t testing.TB, machine experiment.Machine, lock, settings string, args ...any) experiment.Figures {
	t.Helper()
	job := jobFor(t, machine, lock, fmt.Sprintf(settings, args...))
	round := roundOf(t, job)
	if round.Violated() {
		t.Fatalf("%s was violated on %s", lock, machine)
	}
	return round.Figures(job.Spec)
}

// timeOf returns the nanoseconds from one acquisition to the next.
func timeOf(f experiment.Figures) float64 { return 1e9 / *f.OpsPerSec }

func machineFile(t testing.TB, content string) experiment.Machine {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mine.toml")
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return experiment.Machine(path)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
