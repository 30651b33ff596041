package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

func TestOneSeedGivesOneResult(t *testing.T) {
	for _, lock := range []string{"backoff", "hclh", "composite", "mcscr"} {
		job := jobFor(t, "sim-2socket", lock, "threads=12 cpus=28-35 place=none patience=20us duration=2ms")
		job.Model = []byte("cpus = 64\nclusters = 2\nkernel.slice = '100us'")
		first := roundOf(t, job)
		if !reflect.DeepEqual(first, roundOf(t, job)) {
			t.Errorf("%s: the same job gave two results", lock)
		}
		otherRound, otherSeed := job, job
		otherRound.Round++
		otherSeed.Seed++
		if reflect.DeepEqual(first, roundOf(t, otherRound)) || reflect.DeepEqual(first, roundOf(t, otherSeed)) {
			t.Errorf("%s: another round or seed gave the same result", lock)
		}
	}
}

func TestSnapshotsAddUpToTheRoundThatIsNotWatched(t *testing.T) {
	slowtest.Serial(t)
	job := jobFor(t, "sim-bus", "ttas", "threads=64 duration=20ms")
	job.Stream = true
	var sum experiment.Snapshot
	var watched experiment.Round
	for snapshots := 0; snapshots <= 2; job.Duration *= 2 { // until the wall clock has made one
		sum, snapshots = experiment.Snapshot{}, 0
		var err error
		watched, err = Run(job, func(s experiment.Snapshot) { sum.Add(s); snapshots++ })
		must(t, err)
	}
	job.Stream, job.Duration = false, job.Duration/2
	unwatched := roundOf(t, job)
	if !reflect.DeepEqual(watched, unwatched) || !reflect.DeepEqual(sum, watched.Snapshot) {
		t.Errorf("watching changed the round:\n%+v\n%+v", watched, unwatched)
	}
	if watched.Elapsed != job.Duration {
		t.Errorf("a round of %v took %v", job.Duration, watched.Elapsed)
	}
}

func TestSkippingRoundsChangesNoFigure(t *testing.T) {
	slowtest.Serial(t)
	for _, c := range []struct{ lock, settings string }{
		{"mcs", "threads=8"}, {"ticket", "threads=8"}, {"tas", "threads=2 hold=2us"}, {"bakery", "threads=4"},
		{"clh-nb", "threads=8 hold=1us patience=3us"},
		{"mcs-tp", "threads=8 hold=1us"},
		{"clh", "threads=4 wait=yield hold=2us"},
		{"mcs", onGoroutines + "threads=4 cpus=0-3 hold=2us"},
	} {
		figures := func(everyRound bool) []float64 {
			s, err := newSimulation(jobFor(t, "sim-bus", c.lock, c.settings+" duration=1ms"))
			must(t, err)
			defer s.halt()
			s.everyRound = everyRound
			f := s.measure(nil).Figures(s.job.Spec)
			if skipped := s.traffic.skipped != (operations{}); skipped == everyRound {
				t.Fatalf("%s: rounds skipped: %v", c.lock, skipped)
			}
			return []float64{*f.OpsPerSec, *f.SuccessRate, f.Traffic.Reads, f.Traffic.Atomics, f.Traffic.Misses}
		}
		skipping, plodding := figures(false), figures(true)
		if !slices.EqualFunc(skipping, plodding, func(a, b float64) bool { return math.Abs(a-b) <= 0.04*b }) {
			t.Errorf("%s: rate, success, reads, atomics and misses are %.2f, but %.2f round by round",
				c.lock, skipping, plodding)
		}
	}
}

func TestTwoThreadsCostWhatTheirMissesAddUpTo(t *testing.T) {
	// Under clh a handoff is four misses in a row: the release, the successor's
	// read of it, and the read and then the write of the guarded line.
	machine := machineFile(t, "cpus = 2\nclusters = 2\njitter = 0\n[cost]\nmiss = '1us'\nremote-miss = '10us'")
	f := figuresOf(t, machine, "clh", "threads=2 hold=100us think=0 duration=100ms")
	if got, want := timeOf(f), 140e3; math.Abs(got-want) > want/200 || f.Traffic.Remote != f.Traffic.Misses {
		t.Errorf("a handoff takes %.0f ns, want %.0f; the traffic is %+v", got, want, *f.Traffic)
	}
}

func TestABusLimitsTheMissesOfAllLinesTogether(t *testing.T) {
	for _, buses := range []int{1, 2} {
		machine := machineFile(t, fmt.Sprint("cpus = 64\ncaches = false\nbus.count = ", buses))
		round := roundOf(t, jobFor(t, machine, "none", "threads=64 lines=256 duration=500us"))
		got, want := float64(round.Traffic.Misses), float64(buses)*float64(round.Elapsed)/50
		if math.Abs(got-want) > want/10 {
			t.Errorf("%d buses carried %.0f misses, and have room for %.0f", buses, got, want)
		}
	}
}

func TestThreadsShareCPUsFairlyAndSleepersUseNone(t *testing.T) {
	for _, place := range []string{"cores", "none"} {
		round := roundOf(t, jobFor(t, "sim-bus", "none", "threads=6 cpus=0-1 think=50us place="+place))
		f := round.Figures(experiment.Spec{})
		if round.CPUTime != 2*round.Elapsed || *f.Jain < 0.98 || math.Abs(*f.OpsPerSec/40e3-1) > 0.03 {
			t.Errorf("place %s: 6 threads used %v of 2 CPUs in %v, and got in %v times",
				place, round.CPUTime, round.Elapsed, f.PerThread)
		}
	}
	round := roundOf(t, jobFor(t, "sim-bus", "mcs-park", "threads=16 hold=1ms"))
	if cpus := float64(round.CPUTime) / float64(round.Elapsed); cpus < 0.99 || cpus > 1.1 {
		t.Errorf("a holder and 15 sleepers kept %.2f CPUs busy", cpus)
	}
	spin := figuresOf(t, "sim-bus", "ticket", "threads=4 cpus=0-1")
	yield := figuresOf(t, "sim-bus", "ticket", "threads=4 cpus=0-1 wait=yield")
	if *yield.OpsPerSec < 20**spin.OpsPerSec {
		t.Errorf("yielding makes %.0f acquisitions a second, and spinning %.0f", *yield.OpsPerSec, *spin.OpsPerSec)
	}
}

func TestBrokenLocksAreSeenToFail(t *testing.T) {
	if round := roundOf(t, jobFor(t, "sim-bus", "none", "threads=4")); round.Intrusions == 0 || round.LostUpdates == 0 {
		t.Errorf("no lock at all gave %d intrusions and %d lost updates", round.Intrusions, round.LostUpdates)
	}
	for lock, threads := range map[string]string{
		"bad-clh": "threads=4", "lock-one": "threads=2", "lock-two": "threads=1",
	} {
		if round := roundOf(t, jobFor(t, "sim-bus", lock, threads+" think=0")); !round.Stalled {
			t.Errorf("%s did not stall", lock)
		}
	}
}

func checkSound(
	t *testing.T, machine experiment.Machine, entry locks.Entry, threads int, settings string,
) experiment.Round {
	t.Helper()
	if entry.MaxThreads != 0 {
		threads = min(threads, entry.MaxThreads)
	}
	round := roundOf(t, jobFor(t, machine, entry.Name, fmt.Sprint("threads=", threads, " ", settings)))
	if round.Violated() || round.CutShort {
		t.Errorf("%s on %s with %d threads and %s: violated %v, cut short %v",
			entry.Name, machine, threads, settings, round.Violated(), round.CutShort)
	}
	return round
}

func soundLocks() []locks.Entry {
	return slices.DeleteFunc(locks.Catalog(), locks.Entry.Broken)
}

func TestEverySoundLockAndWorkloadRuns(t *testing.T) {
	slowtest.Serial(t)
	quick := machineFile(t, "cpus = 4\nclusters = 2\nduration = '200us'\nkernel.slice = '20us'")
	for _, entry := range soundLocks() {
		if round := checkSound(t, quick, entry, 4, ""); round.Stalled || round.Checks != 1 {
			t.Errorf("%s stalled, or did not come to rest for its audit", entry.Name)
		}
		checkSound(t, quick, entry, 7, "place=none patience=5us reads=25")
	}
	mcs, _ := locks.Lookup("mcs")
	for _, workload := range []string{"primes", "primes-static", "buffer", "buffer-spin", "barrier", "barrier-flags"} {
		round := checkSound(t, "sim-bus", mcs, 8, "duration=2ms workload="+workload)
		if round.Stalled || round.Checks == 0 {
			t.Errorf("%s stalled, or never checked its answer", workload)
		}
	}
}

func TestLongEverySoundLockHoldsUnderRandomSettings(t *testing.T) {
	slowtest.Long(t)
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	for _, entry := range soundLocks() {
		for _, machine := range Names() {
			checkSound(t, machine, entry, 1+random.IntN(20), fmt.Sprint("duration=3ms cpus=0-7",
				" place=", pick("cores", "none"), " patience=", pick("none", "0", "2us", "50us"),
				" wait=", pick("spin", "yield"),
				" hold=", pick("0", "100ns", "3us"), " think=", pick("0", "200ns"),
				" clusters=", pick("auto", "2", "4"),
				" workload=", pick("counter", "counter", "counter", "buffer", "buffer-spin")))
		}
	}
}

func TestDiscardedNodesAreForgotten(t *testing.T) {
	for _, lock := range []string{"tolock", "mcs-abort", "hclh"} {
		round := roundOf(t, jobFor(t, "sim-bus", lock, "threads=8 duration=5ms"))
		if made, kept := round.Total().Acquisitions, len(mem.Blocks()); made < 8*graceNodes || kept > 2*graceNodes {
			t.Errorf("%s: after %d acquisitions there are %d blocks", lock, made, kept)
		}
	}
}

func TestATurnEndsByTheWallClock(t *testing.T) {
	for lock, stalls := range map[string]bool{"mcs": false, "bad-clh": true} {
		job := jobFor(t, "sim-bus", lock, "threads=8 duration=1h")
		job.Turn = 40 * time.Millisecond
		if round := roundOf(t, job); round.Stalled != stalls || round.Elapsed <= 0 {
			t.Errorf("%s: a turn covered %v, and stalled is %v", lock, round.Elapsed, round.Stalled)
		}
	}
}
