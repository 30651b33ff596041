package sim

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Herlihy and Shavit draw these curves without figures. The lead of ttas over tas is fitted, through the shared reads
// of sim-bus. With so short a critical section both miss equally often, but two thirds of the misses of ttas are
// reads, which share a transfer. With four threads the two are level.
func TestOnABusTASIsWorstTTASBetterAndBackoffBetterStill(t *testing.T) {
	slowtest.Serial(t)
	var before [3]float64
	for _, threads := range []int{8, 16, 32, 64} {
		var times [3]float64
		for i, lock := range []string{"backoff", "ttas", "tas"} {
			times[i] = timeOf(figuresOf(t, "sim-bus", lock, "threads=%d", threads))
			if times[i] <= before[i] || i > 0 && times[i] < 1.15*times[i-1] {
				t.Errorf("%s with %d threads: backoff, ttas and tas take %.0f ns, after %.0f",
					lock, threads, times, before)
			}
		}
		before = times
	}
}

func TestOnABusQueueLocksStayFlat(t *testing.T) {
	slowtest.Serial(t)
	for _, lock := range []string{"alock", "clh", "mcs"} {
		var times []float64
		for _, threads := range []int{8, 16, 32, 64} {
			times = append(times, timeOf(figuresOf(t, "sim-bus", lock, "threads=%d", threads)))
		}
		if slices.Max(times) > 1.5*slices.Min(times) {
			t.Errorf("%s takes %.0f ns with 8 to 64 threads", lock, times)
		}
	}
}

// The price of false sharing is fitted, through the way that sim-bus splits a miss into a request and a transfer.
// With four threads alock-unpadded is the faster one, since its release writes one line and not two.
func TestFalseSharingSlowsALockUntilLinesAreSmall(t *testing.T) {
	slowdown := func(machine experiment.Machine) float64 {
		packed := timeOf(figuresOf(t, machine, "alock-unpadded", "threads=32"))
		return packed / timeOf(figuresOf(t, machine, "alock", "threads=32"))
	}
	if got := slowdown("sim-bus"); got < 1.25 {
		t.Errorf("alock-unpadded takes only %.2f times as long as alock", got)
	}
	if got := slowdown(machineFile(t, "cpus = 32\nline-size = 8")); got > 1.1 {
		t.Errorf("with two flags to a line, alock-unpadded still takes %.2f times as long", got)
	}
}

func TestQuiescenceGrowsLinearlyForTTASAndNotForMCS(t *testing.T) {
	quiescence := func(lock string, threads int) float64 {
		return *figuresOf(t, "sim-bus", lock, "threads=%d hold=20us duration=1ms", threads).Traffic.Quiescence
	}
	q8, q16, q32, q64 := quiescence("ttas", 8), quiescence("ttas", 16), quiescence("ttas", 32), quiescence("ttas", 64)
	slopes := []float64{(q16 - q8) / 8, (q32 - q16) / 16, (q64 - q32) / 32}
	if slices.Min(slopes) < 50 || slices.Max(slopes) > 1.1*slices.Min(slopes) {
		t.Errorf("each further ttas thread adds %.0f ns; want a miss or more, and the same throughout", slopes)
	}
	if few, many := quiescence("mcs", 8), quiescence("mcs", 64); many > 1.1*few || many > q8 {
		t.Errorf("mcs takes %.0f ns to fall quiet with 8 threads, and %.0f ns with 64", few, many)
	}
}

// A CLH waiter polls another thread's memory, and an MCS waiter polls its own. No figures are published. mcs is only
// 1.1 times as fast here, because the polls spread over 64 memory banks.
func TestWithoutCachesOnlyCLHPollsRemoteMemory(t *testing.T) {
	remote := func(lock string, threads int) float64 {
		return figuresOf(t, "sim-nocache", lock, "threads=%d duration=1ms", threads).Traffic.Remote
	}
	if clh, mcs := remote("clh", 8), remote("mcs", 8); clh < 4*mcs {
		t.Errorf("clh makes %.1f remote references for each acquisition, and mcs %.1f", clh, mcs)
	}
	if few, many := remote("mcs", 8), remote("mcs", 64); many > 1.05*few {
		t.Errorf("mcs makes %.1f remote references with 8 threads, and %.1f with 64", few, many)
	}
}

// The backoff limits of hbo are fitted to this machine. hclh needs many threads to form batches: with four on each
// socket, a third of its acquisitions cross.
func TestOnTwoSocketsHierarchicalLocksStayOnOne(t *testing.T) {
	slowtest.Serial(t)
	clh := *figuresOf(t, "sim-2socket", "clh", "threads=64").CrossClusterRate
	mcs := timeOf(figuresOf(t, "sim-2socket", "mcs", "threads=64"))
	for _, lock := range []string{"hbo", "hclh"} {
		if f := figuresOf(t, "sim-2socket", lock, "threads=64"); *f.CrossClusterRate >= clh/2 || timeOf(f) > mcs {
			t.Errorf("%s crosses in %.2f of its acquisitions, and clh in %.2f; it takes %.0f ns, and mcs %.0f",
				lock, *f.CrossClusterRate, clh, timeOf(f), mcs)
		}
	}
}

func TestOnTwoSocketsCohortAndCNABeatMCSAndStarveNobody(t *testing.T) {
	slowtest.Serial(t)
	mcs := timeOf(figuresOf(t, "sim-2socket", "mcs", "threads=64"))
	for _, lock := range []string{"cohort", "cna"} {
		f := figuresOf(t, "sim-2socket", lock, "threads=64")
		if timeOf(f) > mcs/1.15 || slices.Min(f.PerThread) == 0 {
			t.Errorf("%s takes %.0f ns against the %.0f of mcs, and the threads got in %v times",
				lock, timeOf(f), mcs, f.PerThread)
		}
	}
}

// Table 1 of Scott, 2002, has the uncontended costs. The atomic operations agree with ours. Our locks keep private
// state in fields of the handle, which the simulator neither counts nor charges for, so we have fewer reads, writes
// and cycles. The paper gives only totals, so the last column is our reading of its algorithms.
//
// Each pair is the paper's figure and ours. Our cycles are at 466 MHz, less 24 ns for the guarded data.
//
//	           reads  writes  cycles  the paper's code also has
//	tas-b      0, 0   1, 1    19, 19  (fitted; tas-b-try is the same)
//	clh        3, 1   4, 2    35, 23  a read and a write of the pointers to its node and its predecessor's
//	clh-try    3, 1   3, 1    67, 38  the same
//	clh-nb     3, 1   4, 3    75, 42  a read of the pool's cursor, and a write and a read of the holder's node
//	mcs        2, 1   1, 1    59, 38  a read of the pointer to its node
//	mcs-try    2, 2   1, 1    59, 40
//	mcs-nb     3, 1   4, 4    91, 61  as clh-nb; our fourth write sets the node's status early
func TestScottsTable1(t *testing.T) {
	for lock, want := range map[string][3]float64{
		"tas-b": {1, 0, 1}, "tas-b-try": {1, 0, 1}, "clh": {1, 1, 2}, "clh-try": {2, 1, 1},
		"clh-nb": {2, 1, 3}, "mcs": {2, 1, 1}, "mcs-try": {2, 2, 1}, "mcs-nb": {3, 1, 4},
	} {
		for _, settings := range []string{"hold=0 think=0 patience=225us duration=77us", "duration=100us"} {
			c := figuresOf(t, "sim-e10000", lock, "threads=1 %s", settings).Traffic
			if got := [3]float64{c.LockAtomics, c.LockReads, c.LockWrites}; got != want {
				t.Errorf("%s, %s: atomics, reads and writes are %v, want %v", lock, settings, got, want)
			}
			// The critical section reads three times and writes three times.
			if c.Atomics != want[0] || c.Reads != want[1]+3 || c.Writes != want[2]+3 || c.Misses != 0 {
				t.Errorf("%s, %s: with the guarded data the traffic is %+v", lock, settings, *c)
			}
		}
	}
}

const figure5 = "threads=%d hold=229ns think=440ns patience=225us"

// In the paper, MCS-NB passes the lock in 3.4 µs. With 64 threads TAS-B takes 45 µs, TAS-B try is over 6 times as
// slow as CLH-NB, and those two fail in 82% and 3.7% of their attempts. The TAS locks look fastest up to about 20
// threads (here 16), because they seldom hand off: in 30% of acquisitions at 20 threads, and in 50% above 36.
//
// sim-e10000 is fitted to all of that but the failures of CLH-NB. The paper's loop guards no data. Ours does, which
// adds two misses to each handoff, and the fitted latency absorbs them. Without the machine's hold-off, a CPU could
// lose each line before it has used it. docs/internals/simulator.md lists the results that disagree.
func TestScottsFigure5(t *testing.T) {
	slowtest.Serial(t)
	tas, clh := figuresOf(t, "sim-e10000", "tas-b-try", figure5, 64), figuresOf(t, "sim-e10000", "clh-nb", figure5, 64)
	if timeOf(tas) < 6*timeOf(clh) || *tas.SuccessRate >= 0.5 || *clh.SuccessRate <= 0.9 {
		t.Errorf(
			"with 64 threads tas-b-try takes %.0f ns and succeeds in %.2f; clh-nb takes %.0f ns and succeeds in %.2f",
			timeOf(tas), *tas.SuccessRate, timeOf(clh), *clh.SuccessRate)
	}
	tas = figuresOf(t, "sim-e10000", "tas-b", figure5, 64)
	if timeOf(tas) < 20_000 || math.Abs(*tas.HandoffRate-0.5) > 0.1 {
		t.Errorf("with 64 threads tas-b takes %.0f ns and hands off in %.2f", timeOf(tas), *tas.HandoffRate)
	}
	tas = figuresOf(t, "sim-e10000", "tas-b", figure5, 4)
	for _, lock := range []string{"clh", "clh-try", "clh-nb", "mcs", "mcs-try", "mcs-nb"} {
		queue := figuresOf(t, "sim-e10000", lock, figure5, 4)
		if timeOf(tas) >= timeOf(queue) || *tas.HandoffRate > 0.35 || *queue.HandoffRate < 0.99 {
			t.Errorf("with 4 threads tas-b takes %.0f ns and hands off in %.2f; %s takes %.0f ns and hands off in %.2f",
				timeOf(tas), *tas.HandoffRate, lock, timeOf(queue), *queue.HandoffRate)
		}
	}
}

const figure6 = "hold=305ns think=0 patience=15us threads="

// In the paper, success collapses beyond 8 threads. The time to give up is a small constant for the NB locks, and
// unbounded for the others. With 16 threads it saw at most 84 nodes; here clh-nb has 84 and mcs-nb 70. The success
// with 8 threads is fitted.
//
// With 16 threads clh-try stalls here, which the paper does not report. A thread that leaves freezes its
// predecessor's node while it waits for a preempted successor, so the holder almost never gets to release.
func TestScottsFigure6(t *testing.T) {
	slowtest.Serial(t)
	for lock, bounded := range map[string]bool{"clh-nb": true, "mcs-nb": true, "clh-try": false, "mcs-try": false} {
		alone := figuresOf(t, "sim-e4500", lock, figure6+"8 duration=2ms")
		crowded := figuresOf(t, "sim-e4500", lock, figure6+"12 place=none")
		if *alone.SuccessRate < 0.8 || *crowded.SuccessRate > 0.2 {
			t.Errorf("%s succeeds in %.2f with 8 threads and in %.2f with 12",
				lock, *alone.SuccessRate, *crowded.SuccessRate)
		}
		perAttempt := time.Duration(*crowded.CPUPerOp * *crowded.SuccessRate)
		late := perAttempt - 15*time.Microsecond
		if bounded && late > 4*time.Microsecond || !bounded && late < 6*time.Microsecond {
			t.Errorf("%s: the mean attempt keeps its CPU for %v beyond its patience", lock, late)
		}
	}
}

// longestToGiveUp runs twelve threads on eight CPUs, and times those that have a CPU
// to themselves. Whatever delays them is the work of the lock.
func longestToGiveUp(t *testing.T, name string, slice time.Duration) (longest time.Duration) {
	job := jobFor(t, "sim-e4500", name, figure6+"12")
	m, err := parseModel("sim-e4500", job.Model)
	must(t, err)
	m.kernel.slice = slice
	e := newEngine(m, job.Seed, 0)
	defer e.halt()
	mem.Reset(e)
	entry, _ := locks.Lookup(name)
	lock, err := entry.New(locks.Setup{Threads: job.Threads})
	must(t, err)
	for range job.Threads {
		handle, err := lock.NewHandle(locks.SpinOnly())
		must(t, err)
		e.spawn(func() {
			for {
				if handle.(locks.TimedHandle).TryLockFor(time.Duration(job.Patience)) {
					e.Work(job.Hold)
					handle.Unlock()
				} else if !e.current.queue.crowded {
					longest = max(longest, e.Now().Sub(mem.ThreadOf(handle).MissedDeadline))
				}
			}
		})
	}
	e.start(job)
	e.advance(10*slice, math.MaxInt)
	return longest
}

func TestScottsFigure7(t *testing.T) {
	slowtest.Serial(t)
	for lock, bounded := range map[string]bool{"clh-nb": true, "mcs-nb": true, "clh-try": false, "mcs-try": false} {
		for _, slice := range []time.Duration{500 * time.Microsecond, 5 * time.Millisecond} {
			longest := longestToGiveUp(t, lock, slice)
			t.Logf("%s takes up to %v to give up, with time slices of %v", lock, longest, slice)
			if longest == 0 || bounded && longest > 5*time.Microsecond || !bounded && longest < slice/2 {
				t.Errorf("%s: want a few microseconds if it is non-blocking, and about a slice if not", lock)
			}
		}
	}
}

func TestEachReaderWriterLockStarvesWhomItPromisesTo(t *testing.T) {
	for lock, want := range map[string][2]bool{
		"rw-reader":     {true, false},
		"rw-writer":     {false, true},
		"rw-phase-fair": {true, true},
	} {
		f := figuresOf(t, "sim-bus", lock, "threads=8 readers=4 hold=5us")
		reads, writes := f.ReadSide.OpsPerSec, f.WriteSide.OpsPerSec
		least := max(reads, writes) / 100
		if got := [2]bool{reads > least, writes > least}; got != want {
			t.Errorf("%s serves %.0f reads and %.0f writes a second", lock, reads, writes)
		}
	}
}

func TestThreeLocksSurviveFourThreadsToACPU(t *testing.T) {
	slowtest.Serial(t)
	const crowd = "cpus=0-3 threads=16"
	mcs := *figuresOf(t, "sim-bus", "mcs", crowd).OpsPerSec
	for lock, gain := range map[string]float64{"mcs-park": 20, "mcscr": 20, "mcs-tp": 100} {
		if got := *figuresOf(t, "sim-bus", lock, crowd+" duration=10ms").OpsPerSec; got < gain*mcs || mcs == 0 {
			t.Errorf("%s makes %.0f acquisitions a second, and mcs %.0f", lock, got, mcs)
		}
	}
	// It is the short attempts that let a waiter yield to a preempted holder.
	if got := *figuresOf(t, "sim-bus", "mcs-tp:attempt=1s", crowd).OpsPerSec; got > 20*mcs {
		t.Errorf("with endless attempts mcs-tp still makes %.0f acquisitions a second, and mcs %.0f", got, mcs)
	}
}

func TestQSpinLockPaysTheKernelsAtomicsAndTwoThreadsNeverQueue(t *testing.T) {
	for threads, path := range map[int]string{1: "fast_path", 2: "pending_path"} {
		f := figuresOf(t, "sim-bus", "qspinlock", "threads=%d think=0", threads)
		if math.Abs(f.Traffic.LockAtomics-float64(threads)) > 0.01 || f.Events[path] < 0.99 {
			t.Errorf("with %d threads it makes %.2f atomic operations, by the paths %v",
				threads, f.Traffic.LockAtomics, f.Events)
		}
	}
}

func TestHemlockHandsOverSoonerWhenItPollsWithAtomics(t *testing.T) {
	const settings = "threads=8 place=scatter"
	usual := figuresOf(t, "sim-2socket", "hemlock", settings)
	plain := figuresOf(t, "sim-2socket", "hemlock:plain=1", settings)
	if timeOf(plain) < 1.1*timeOf(usual) || plain.Traffic.LockAtomics > 2.01 {
		t.Errorf("it takes %.0f ns, and %.0f ns with %.1f atomics if plain",
			timeOf(usual), timeOf(plain), plain.Traffic.LockAtomics)
	}
}

// Each leaver tries the tail before it tells its successor. While that try queues
// behind the others', the successor's patience ends too: Luchangco's schedule.
func TestACrowdOfLeaversStrandsNodesUntilItThinksLonger(t *testing.T) {
	const settings = "threads=32 hold=229ns patience=10us duration=2ms think=%s"
	crowded := figuresOf(t, "sim-e10000", "clh-nb", settings, "440ns")
	calm := figuresOf(t, "sim-e10000", "clh-nb", settings, "60us")
	if crowded.Nodes.Abandoned < 1000 || crowded.Overshoot.P50 < 10*time.Microsecond ||
		calm.Nodes.Abandoned > 32 || *calm.SuccessRate < 0.3 {
		t.Errorf("the nodes are %+v in a crowd, and %+v with more to think", crowded.Nodes, calm.Nodes)
	}
}

func TestAJobSaysWhichKnobsTheMachineSet(t *testing.T) {
	for lock, want := range map[string]string{"tas-b": "min=5.4us,max=21us", "tas-b:min=1us": "max=21us", "mcs": ""} {
		job := jobFor(t, "sim-e10000", lock, "threads=2")
		warned := len(job.Warnings(experiment.Conditions{})) > 0
		if job.MachineKnobs != want || warned != (want != "") {
			t.Errorf("%s has %q, and is warned: %v", lock, job.MachineKnobs, warned)
		}
	}
}
