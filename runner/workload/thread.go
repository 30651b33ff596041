package workload

import (
	"math/rand/v2"
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
)

// thread is one contender. The meter reads its counters while it runs.
type thread struct {
	loop.Thread
	checks, wrong   mem.Counter
	heldUp          mem.Counter // failures that waited on past their deadline
	heldUpFor, busy mem.Counter // nanoseconds

	run   *Run
	id    int
	ports []port
	// handle and core are those of the port in use. Only the thread itself may read them.
	handle locks.Handle
	core   *mem.Thread
	// operate does one operation, or as many as it takes to reach Due.
	operate func()
	log     *recorder

	tuner     tuner
	sampler   sampler
	waits     [loop.Roles]*histogram
	overshoot *histogram
}

func newThread(r *Run, id int, ports []port) *thread {
	t := mem.New[thread]()
	t.run, t.id, t.ports, t.GaveUp = r, id, ports, t.gaveUp
	t.turnTo(0)
	t.Stamp, t.Patience = loop.StampOf(id, r.job.Layout.Seats[id].Cluster), time.Duration(r.job.Patience)
	t.setBusywork(r.job.Calibration.StepsPerNanosecond)
	t.ReadShare = uint64(r.job.Reads)
	if id < r.job.Readers {
		t.ReadShare = 100
	}
	t.Draws = *rand.NewPCG(t.core.Seed, t.ReadShare)
	t.Prepare()
	t.sampler = newSampler(r.job, r.running, id)
	t.waits, t.overshoot = [loop.Roles]*histogram{newHistogram(), newHistogram()}, newHistogram()
	return t
}

// work alternates a batch of operations that are only counted with one that is
// also timed. Each sample of the meter cuts a batch short, so that the sampler
// notices when operations have become slow.
func (t *thread) work() {
	for t.run.stop.Load() == 0 {
		t.tune()
		if t.batch(t.sampler.nextBatch(t.Attempts())) {
			t.timedAttempt()
		}
	}
}

// batch makes n attempts, and reports whether it was left to finish.
func (t *thread) batch(n int) (whole bool) {
	due := t.Attempts() + uint64(n)
	t.Due.Set(due)
	for t.Attempts() < t.Due.Load() {
		t.operate()
	}
	return t.Due.Load() == due
}

func (t *thread) timedAttempt() {
	if wait := t.Time(t.operate); wait.As != loop.Idle {
		t.waits[wait.As].add(wait.Took-t.sampler.clockCost, t.sampler.weight)
	}
}

func (t *thread) gaveUp(as loop.Role) {
	// Every failure is measured, or rare ones would leave no trace.
	late := max(mem.Now().Sub(t.core.MissedDeadline)-t.sampler.clockCost, 0)
	t.EndWait(as)
	if t.run.kind.Instrumented { // any other lock does not say when it was due
		t.overshoot.add(late, 1)
	}
	if t.core.WaitedSinceExpiry() {
		t.heldUp.Add(1)
		t.heldUpFor.Add(uint64(late))
	}
	t.Failures.Add(1)
}

// The methods below are what a workload is written with. An operation calls Acquire, write once, Unlock
// and think, and reports on its own answer with check. Only the counter workload is short enough to
// need the inlined loop.

// write is a writer's critical section, and counts one acquisition.
func (t *thread) write() {
	found := t.Section.Enter(t.Stamp)
	found.Fill(t.Lines)
	t.Chain = t.Hold.Do(t.Chain + found.Count)
	t.NoteOthers(found, t.Section.Leave(t.Stamp, found))
	t.Writes.Add(1)
}

func (t *thread) think() { t.Chain = t.Think.Do(t.Chain) }

// check records one comparison of the workload's answer with the right one.
func (t *thread) check(right bool) {
	t.checks.Add(1)
	if !right {
		t.wrong.Add(1)
	}
}
