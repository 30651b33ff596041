package workload

import (
	"math"
	"reflect"
	"slices"
	"testing"
	"time"
	"unsafe"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// newRun returns a run whose threads the test steps by hand, one at a time.
// Threads 0 and 1 are in one cluster, and the others in another.
func newRun(t testing.TB, lock string, threads int, change func(*experiment.Job)) (*Run, *Meter) {
	t.Helper()
	job := experiment.Job{
		Spec: experiment.Spec{LockChoice: experiment.LockChoice{Lock: lock}, Settings: experiment.Defaults()},
	}
	job.Threads, job.Layout.Clusters = threads, 2
	for id := range threads {
		job.Layout.Seats = append(job.Layout.Seats, topology.Seat{Thread: id, CPU: id, Cluster: min(id/2, 1)})
	}
	if change != nil {
		change(&job)
	}
	run, err := New(job)
	for id := 0; id < threads && err == nil; id++ {
		err = run.Join(id)
	}
	if err != nil {
		t.Fatal(err)
	}
	return run, run.NewMeter()
}

// step makes one attempt that is not timed.
func (t *thread) step() { t.batch(1) }

func TestHandoffsAndCrossingsAreExact(t *testing.T) {
	run, meter := newRun(t, "clh", 3, nil)
	for _, id := range []int{0, 0, 1, 2, 2, 0, 0} {
		run.threads[id].step()
	}
	tally := meter.Take()
	run.Audit(&tally)
	if tally.Total().Acquisitions != 7 || tally.Handoffs != 3 || tally.Crossings != 2 ||
		tally.Violated() || tally.Checks != 1 {
		t.Errorf("counted %+v", tally)
	}
	if want := (experiment.NodeCounts{Live: 4}); tally.Nodes != want {
		t.Errorf("the nodes are %+v, want %+v", tally.Nodes, want)
	}
}

// A lock without its own copy of the loop would be measured 3 ns slower than the rest.
func TestEveryLockHasACopyOfTheLoopThatCountsTheSame(t *testing.T) {
	for _, entry := range experiment.Entries() {
		for _, change := range []func(*experiment.Job){
			func(j *experiment.Job) { j.Hold, j.Think = 0, 0 },
			func(j *experiment.Job) { j.Reads, j.Lines = 50, 3 },
			func(j *experiment.Job) { j.Reads, j.Patience = 50, 1000 },
			func(j *experiment.Job) { j.Reads, j.Stripes, j.Skew, j.Vary = 50, 4, 1, experiment.VaryExp },
		} {
			var counted [2]experiment.Tally
			for i := range counted {
				run, meter := newRun(t, entry.Name, 1, change)
				th := run.threads[0]
				if th.Inliner == nil {
					t.Fatalf("%s has no copy; run go generate ./...", entry.Name)
				}
				if i == 1 {
					th.operate = func() { loop.Count(&th.Thread) }
				}
				if entry.Flaw != locks.FlawDeadlock {
					th.batch(100)
				}
				counted[i] = meter.Take()
				run.Audit(&counted[i])
				counted[i].Elapsed = 0
				if entry.Name == "bravo" { // its bias comes back by the clock
					clear(counted[i].Events[:])
				}
			}
			if !reflect.DeepEqual(counted[0], counted[1]) || counted[0].Violated() {
				t.Errorf("the copy for %s counted %+v, and the loop itself %+v", entry.Name, counted[0], counted[1])
			}
		}
	}
}

func TestASampleEndsABatch(t *testing.T) {
	run, meter := newRun(t, "tas", 2, func(j *experiment.Job) { j.Patience = 0 })
	run.threads[0].Acquire()
	th := run.threads[1]
	th.GaveUp = func(as loop.Role) {
		th.gaveUp(as)
		if th.Attempts() == 3 {
			meter.Sample()
		}
	}
	if whole := th.batch(10); whole || th.Attempts() != 3 {
		t.Errorf("the batch made %d attempts, and was whole: %v", th.Attempts(), whole)
	}
}

func TestAnIntruderIsSeenFromEverySide(t *testing.T) {
	run, meter := newRun(t, "none", 3, nil)
	holder, section := run.threads[0], run.stripes[0].section

	found := section.Enter(holder.Stamp)
	run.threads[1].Mode = loop.Reads
	run.threads[1].step()
	run.threads[2].step()
	holder.NoteOthers(found, section.Leave(holder.Stamp, found))
	holder.Writes.Add(1)

	if seen := run.read().intrusions; seen != 3 {
		t.Errorf("%d threads saw the intrusion, want all 3", seen)
	}

	// Not even the warm-up may hide it, though it then counts only once.
	meter.EndWarmUp()
	tally := meter.Take()
	run.Audit(&tally)
	if tally.Intrusions != 1 || tally.LostUpdates != 1 || tally.Total().Acquisitions != 0 {
		t.Errorf("counted %+v; want 1 intrusion and 1 lost update", tally)
	}

	seen := section.Look()
	holder.write()
	if section.Unchanged(seen) {
		t.Error("a reader missed a whole write")
	}
}

func TestTheWarmUpHidesNoRevocation(t *testing.T) {
	run, meter := newRun(t, "biased", 2, nil)
	run.threads[0].step()
	run.threads[1].step()
	meter.EndWarmUp()
	run.threads[0].step()
	if events := meter.Take().Figures(run.job.Spec).Events; events["revocations"] != 1 || events["fast_path"] != 0 {
		t.Errorf("the events are %v", events)
	}
}

func TestFailuresAndNodesAreCounted(t *testing.T) {
	run, meter := newRun(t, "tolock", 2, func(j *experiment.Job) { j.Patience = 1000 })
	run.threads[0].Acquire()
	run.threads[1].timedAttempt()
	tally := meter.Take()
	if tally.Total().Failures != 1 || tally.Overshoot.Total() != 1 || tally.AllWaits().Quantile(1) < 980 {
		t.Errorf("counted %+v; want one failure after 1µs", tally)
	}
	if want := (experiment.NodeCounts{Live: 1, Queued: 1}); tally.NodePeaks != want {
		t.Errorf("the nodes are %+v, want %+v", tally.NodePeaks, want)
	}
}

func TestOnlyWaitingPastTheDeadlineIsHeldUp(t *testing.T) {
	run, meter := newRun(t, "clh-nb", 2, func(j *experiment.Job) { j.Patience = 1000 })
	run.threads[0].Acquire()
	leaver := run.threads[1]
	leaver.step()
	if held := meter.Take().Figures(run.job.Spec).HeldUp; *held != (experiment.HeldUp{}) {
		t.Errorf("clh-nb was held up: %+v", held)
	}
	leaver.Core.Delay(time.Millisecond)
	leaver.gaveUp(loop.Writer)
	if tally := meter.Take(); tally.HeldUp != 1 || tally.HeldUpFor < time.Millisecond {
		t.Errorf("a wait of 1ms past the deadline counts as %d, for %v", tally.HeldUp, tally.HeldUpFor)
	}
}

func TestAWaitThatNeverEndsIsSeen(t *testing.T) {
	const waited = 5 * time.Millisecond
	run, meter := newRun(t, "tas", 2, nil)
	run.threads[1].Begin(loop.Reader)
	meter.Sample()
	time.Sleep(waited)
	tally := meter.Take()
	if tally.Readers.Open.Total() != 1 || tally.Readers.Longest < waited || tally.Writers.Open.Total() != 0 {
		t.Errorf("the readers have %+v and the writers %+v", tally.Readers, tally.Writers)
	}
}

// A CPU overlaps work that is independent: one thread with a hold of 100 ns and a
// think of 200 ns would then take 260 ns.
func TestBusyworkIsOneChainFromTheGuardedData(t *testing.T) {
	run, _ := newRun(t, "tas", 1, func(j *experiment.Job) {
		j.Hold = 1
		j.Think = 1
		j.Calibration.StepsPerNanosecond = 1
	})
	run.stripes[0].section.Count.Store(3)
	run.threads[0].step()
	if afterHold := uint64(3*3 + 1); run.threads[0].Chain != afterHold*afterHold+1 {
		t.Errorf("the chain ends at %d", run.threads[0].Chain)
	}
}

func TestSampledWeightsAddUpToTheAttempts(t *testing.T) {
	for _, weight := range []uint64{1, 2, 50, maxWeight} {
		s := sampler{weight: weight}
		const samples = 20_000
		attempts := 0
		for range samples {
			attempts += s.nextBatch(0, 0) + 1
		}
		if ratio := float64(samples*weight) / float64(attempts); math.Abs(ratio-1) > 0.03 {
			t.Errorf("at weight %d the samples stand for %.3f of the attempts", weight, ratio)
		}
	}
}

func TestReadsAreTheirShareOfAttempts(t *testing.T) {
	run, meter := newRun(t, "rw-reader", 2, func(j *experiment.Job) { j.Reads, j.Readers, j.Lines = 90, 1, 4 })
	for i := range 4000 {
		run.threads[i%2].step()
	}
	threads := meter.Take().Threads
	if threads[0].Reads != 2000 || threads[1].Reads < 1750 || threads[1].Reads > 1850 {
		t.Errorf("the threads counted %+v", threads)
	}
}

// TestEveryWorkloadChecksItsAnswer runs each one whole, and then sabotaged.
func TestEveryWorkloadChecksItsAnswer(t *testing.T) {
	repeatCandidates := func(r *Run) { r.task.(*primes).drawn.Store(0) }
	doubleAnItem := func(r *Run) { r.task.(*buffer).slots[1].Store(7) }
	sabotages := map[experiment.Workload]func(*Run){
		experiment.WorkloadCounter:      func(r *Run) { r.stripes[0].section.Count.Store(0) },
		experiment.WorkloadPrimes:       repeatCandidates,
		experiment.WorkloadPrimesStatic: func(r *Run) { r.task.(*primes).found.Store(1) },
		experiment.WorkloadPrimesAtomic: func(r *Run) { r.task.(*primes).added.Store(0) },
		experiment.WorkloadBuffer:       doubleAnItem,
		experiment.WorkloadBufferSpin:   doubleAnItem,
	}
	for workload := range tasks {
		if workload == experiment.WorkloadBarrier || workload == experiment.WorkloadBarrierFlags {
			continue // a barrier needs two threads, and is tried below
		}
		sabotage := sabotages[workload]
		if sabotage == nil {
			t.Fatalf("add a way to make the answer of %s wrong", workload)
		}
		for _, sabotaged := range []bool{false, true} {
			run, meter := newRun(t, "mcs", 1, func(j *experiment.Job) { j.Workload = workload })
			for i := range candidates + 10 {
				run.threads[0].step()
				if sabotaged && i == 1 {
					sabotage(run)
				}
			}
			tally := meter.Take()
			run.Audit(&tally)
			if tally.Checks == 0 || tally.Violated() != sabotaged {
				t.Errorf("%s, sabotaged %v: %d of %d checks failed", workload, sabotaged, tally.Wrong, tally.Checks)
			}
		}
	}

	run, meter := newRun(t, "mcs", 2, func(j *experiment.Job) { j.Workload = experiment.WorkloadBarrier })
	run.task.(*barrier).cross(run.threads[0], func() {})
	if meter.Take().Wrong != 1 {
		t.Error("a barrier that stops nobody was not noticed")
	}
}

func TestThreadsShareNoLines(t *testing.T) {
	run, _ := newRun(t, "mcs", 8, func(j *experiment.Job) { j.Lines = 3 })
	taken := map[uintptr]bool{}
	claim := func(p unsafe.Pointer, size uintptr) {
		for line := uintptr(p) / mem.Line; line <= (uintptr(p)+size-1)/mem.Line; line++ {
			if taken[line] {
				t.Fatalf("something else is on a line of the %d bytes at %p", size, p)
			}
			taken[line] = true
		}
	}
	claim(unsafe.Pointer(run.stripes[0].section), unsafe.Sizeof(*run.stripes[0].section))
	claim(unsafe.Pointer(run.stop), unsafe.Sizeof(*run.stop))
	for i := range run.stripes[0].lines {
		claim(unsafe.Pointer(&run.stripes[0].lines[i]), unsafe.Sizeof(run.stripes[0].lines[i]))
	}
	for _, th := range run.threads {
		claim(unsafe.Pointer(th), unsafe.Sizeof(*th))
		claim(unsafe.Pointer(th.Core), unsafe.Sizeof(*th.Core))
	}
}

func TestEachRowOfTheTableOfWorkloadsHasItsCode(t *testing.T) {
	settings := experiment.Table()
	i := slices.IndexFunc(settings, func(s experiment.Setting) bool { return s.Name == experiment.SettingWorkload })
	names := settings[i].Usual()
	for _, name := range names {
		if tasks[experiment.Workload(name)] == nil {
			t.Errorf("tasks in run.go has no %s", name)
		}
	}
	if len(names) != len(tasks) {
		t.Errorf("the table has the workloads %v, and tasks has %d", names, len(tasks))
	}
}

// A stale copy would run the lock as it was before the edit.
func TestAStaleBuildUsesNoCopyOfTheLoop(t *testing.T) {
	for _, stale := range [][]string{nil, {"locks/bakery.go"}} {
		run, _ := newRun(t, "ttas", 1, func(j *experiment.Job) { j.StaleFiles = stale })
		th := run.threads[0]
		isPlain := reflect.ValueOf(th.Loop).Pointer() == reflect.ValueOf(loop.Count).Pointer()
		if isPlain != (stale != nil) {
			t.Errorf("with the stale files %v, using loop.Count itself is %v", stale, isPlain)
		}
	}
}
