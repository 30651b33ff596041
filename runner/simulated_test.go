package runner

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/runner/experiment"
)

// simulatedJobs prepares locks under settings such as "machine=sim-bus threads=1-8".
func simulatedJobs(tb testing.TB, host Host, locks, settings string) []experiment.Job {
	tb.Helper()
	plan := experiment.NewPlan()
	for lock := range strings.FieldsSeq(locks) {
		plan.Locks = append(plan.Locks, experiment.LockChoice{Lock: lock})
	}
	var failure error
	for setting := range strings.FieldsSeq(settings) {
		name, value, _ := strings.Cut(setting, "=")
		failure = errors.Join(failure, plan.Set(experiment.SettingName(name), value))
	}
	specs, planErr := plan.Specs()
	jobs, err := Prepare(host, specs...)
	if err = errors.Join(failure, planErr, err); err != nil {
		tb.Fatal(err)
	}
	return jobs
}

func TestASimulatedComparisonIsLabelledRankedAndRepeatable(t *testing.T) {
	host := local(t)
	jobs := simulatedJobs(t, host, "tas mcs mutex", "machine=SIM-Bus threads=16 place=none")
	first, err := Compare(t.Context(), host, jobs, nil)
	if err != nil {
		t.Fatal(err)
	}
	if second, _ := Compare(t.Context(), host, jobs, nil); !reflect.DeepEqual(first.Results, second.Results) {
		t.Error("the same seed gave two results")
	}
	for i, rank := range []int{3, 1} {
		r := first.Results[i]
		hasItsRank := r.Rank != nil && *r.Rank == rank
		if !r.Simulated || r.Machine != "sim-bus" || r.Traffic == nil || !hasItsRank || len(r.Warnings) > 0 {
			t.Errorf("%s: want a simulated result of rank %d with traffic and no warning, got %+v", r.Name, rank, r)
		}
	}
	r := first.Results[2]
	if r.ModelOf != experiment.ModelledGo || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0].Text, r.ModelOf) {
		t.Errorf("Go's mutex is a model of %q, with the warnings %v", r.ModelOf, r.Warnings)
	}
}

func TestARoundTooShortForEveryThreadSaysSo(t *testing.T) {
	host := local(t)
	jobs := simulatedJobs(t, host, "mcs", "machine=sim-bus duration=30us repeat=1")
	record, err := Compare(t.Context(), host, jobs, nil)
	warnings := record.Results[0].Warnings
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0].Text, "fairness") {
		t.Errorf("got %v and the warnings %v", err, warnings)
	}
}

func TestASimulationThatFailsNamesItsLock(t *testing.T) {
	host := local(t)
	jobs := simulatedJobs(t, host, "tas mcs", "machine=sim-bus threads=2")
	jobs[1].Model = []byte("cpus = 0")
	_, err := Compare(t.Context(), host, jobs, nil)
	if err == nil || !strings.HasPrefix(err.Error(), "mcs: sim-bus:1: cpus") {
		t.Errorf("got the error %v", err)
	}
}

func TestALongSimulationCanBeInterrupted(t *testing.T) {
	host := local(t)
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	record, err := Compare(ctx, host, simulatedJobs(t, host, "tas mcs", "machine=sim-bus duration=1h"), nil)
	if !errors.Is(err, context.DeadlineExceeded) || record.Results[0].Status != experiment.StatusInterrupted {
		t.Errorf("got %v and the status %s", err, record.Results[0].Status)
	}
}

func TestSimulatedLocksStreamAloneAndInTurns(t *testing.T) {
	host := local(t)
	for _, locks := range []string{"tas", "tas mcs"} {
		jobs := simulatedJobs(t, host, locks, "machine=sim-bus duration=1h")
		live := StartLive(host, jobs, 0)
		defer live.Stop()
		snapshots := make([]int, len(jobs))
		for snapshots[0] < 2 || snapshots[len(jobs)-1] < 2 {
			for _, u := range live.Next() {
				switch {
				case u.Err != nil, u.Round != nil && len(jobs) == 1:
					t.Fatalf("%s: got %+v", locks, u)
				case u.Snapshot != nil && u.Snapshot.Traffic.Misses > 0:
					snapshots[u.Index]++
				}
			}
		}
		live.Stop()
	}
}

// BenchmarkSimulatedSweep runs 512 results of five rounds each, as compare does.
func BenchmarkSimulatedSweep(b *testing.B) {
	host := local(b)
	const spinLocks = "tas ttas backoff ticket alock alock-unpadded clh mcs"
	jobs := simulatedJobs(b, host, spinLocks, "machine=sim-bus threads=1-64")
	for b.Loop() {
		if _, err := Compare(b.Context(), host, jobs, nil); err != nil {
			b.Fatal(err)
		}
	}
}

func TestViolationsAreCountedOverTheSameTimeAsAcquisitions(t *testing.T) {
	host := local(t)
	jobs := jobsFor(t, host, "none machine=sim-bus threads=16 duration=100us repeat=1")
	record, err := Compare(t.Context(), host, jobs, nil)
	if err != nil {
		t.Fatal(err)
	}
	r := record.Results[0]
	if *r.Violations > *r.Acquisitions || *r.Violations < *r.Acquisitions/2 || *r.LostUpdates < *r.Acquisitions/2 {
		t.Errorf("%d violations and %d lost updates in %d acquisitions", *r.Violations, *r.LostUpdates, *r.Acquisitions)
	}
}
