package workload

import (
	"math/rand/v2"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// thread is one contender. Only it writes here; the meter reads the counters.
type thread struct {
	handle  locks.Handle
	section *section
	signals *signals
	stamp   stamp

	writes, reads, failures mem.Counter
	handoffs, crossings     mem.Counter
	intrusions              mem.Counter
	waiting                 mem.Counter // a role, or idle
	checks, wrong           mem.Counter
	heldUp                  mem.Counter // failures that waited on past their deadline
	heldUpFor, busy         mem.Counter // nanoseconds

	run         *Run
	id          int
	core        *mem.Thread       // inside handle
	timed       locks.TimedHandle // nil unless attempts can give up
	shared      locks.RWHandle    // nil unless readers can share the lock
	hold, think mem.Busywork
	chain       uint64 // from each piece of busywork to the next
	roleDraws   rand.PCG
	step        func()
	// bare says that step is a write and nothing else, so bareWrites can stand in.
	bare bool

	sampler   sampler
	waits     [roles]*histogram
	overshoot *histogram
}

// role is what an attempt wants the lock for.
type role uint64

const (
	writer role = iota
	reader
	roles
	idle = roles
)

func newThread(r *Run, id int, handle locks.Handle) *thread {
	t := mem.New[thread]()
	t.handle, t.section, t.signals = handle, r.section, r.signals
	t.stamp = stampOf(id, r.job.Layout.Seats[id].Cluster)
	t.run, t.id, t.core = r, id, mem.ThreadOf(handle)
	if r.job.GivesUp() {
		t.timed, _ = handle.(locks.TimedHandle)
	}
	t.shared, _ = handle.(locks.RWHandle)
	t.hold, t.think = r.busywork(r.job.Hold), r.busywork(r.job.Think)
	t.sampler = newSampler(r.job, r.running, id)
	t.waits, t.overshoot = [roles]*histogram{newHistogram(), newHistogram()}, newHistogram()
	t.waiting.Set(uint64(idle))
	return t
}

// work alternates a batch of operations that are only counted with one that is
// also timed. A tick of the meter cuts a batch short, so that the sampler
// notices when operations have become slow.
func (t *thread) work() {
	batch := t.steps
	if t.bare {
		batch = t.bareWrites
	}
	for {
		tick := t.signals.tick.Load()
		if t.signals.stop.Load() != 0 {
			t.waiting.Set(uint64(idle))
			return
		}
		batch(t.sampler.nextBatch(t.attempts()), tick)
		if t.signals.tick.Load() == tick {
			t.timedStep()
		}
	}
}

func (t *thread) timedStep() {
	t.sampler.timing = true
	t.step()
	t.sampler.timing = false
}

// steps does n operations, or fewer if the tick moves on.
func (t *thread) steps(n int, tick uint64) {
	for ; n > 0 && t.signals.tick.Load() == tick; n-- {
		t.step()
	}
}

// bareWrites is steps for the counter workload with no busywork, where a single
// extra call would cost a tenth as much as the lock. It counts and checks all
// the same.
func (t *thread) bareWrites(n int, tick uint64) {
	t.waiting.Set(uint64(writer))
	for end := t.writes.Load() + uint64(n); t.writes.Load() != end && t.signals.tick.Load() == tick; {
		t.handle.Lock()
		if previous, undisturbed := t.section.increment(t.stamp); !undisturbed || previous != t.stamp {
			t.noteOthers(previous, undisturbed)
		}
		t.handle.Unlock()
		t.writes.Add(1)
	}
}

func (t *thread) attempts() uint64 { return t.writes.Load() + t.reads.Load() + t.failures.Load() }

// acquire makes one attempt, and reports whether it holds the lock.
func (t *thread) acquire(as role) (acquired bool) {
	t.beginWait(as)
	switch {
	case t.timed != nil:
		if !t.timed.TryLockFor(time.Duration(t.run.job.Patience)) {
			t.gaveUp(as)
			return false
		}
	case as == reader && t.shared != nil:
		t.shared.RLock()
	default:
		t.handle.Lock()
	}
	t.endWait(as)
	return true
}

func (t *thread) gaveUp(as role) {
	// Every failure is measured, or rare ones would leave no trace.
	late := max(mem.Now().Sub(t.core.MissedDeadline)-t.sampler.clockCost, 0)
	t.overshoot.add(late, 1)
	if t.core.WaitedSinceExpiry() {
		t.heldUp.Add(1)
		t.heldUpFor.Add(uint64(late))
	}
	t.endWait(as)
	t.failures.Add(1)
}

func (t *thread) beginWait(as role) {
	t.waiting.Set(uint64(as))
	if t.sampler.timing {
		t.sampler.start = mem.Now()
	}
}

func (t *thread) endWait(as role) {
	if t.sampler.timing {
		t.waits[as].add(t.sampler.waited(), t.sampler.weight)
	}
	t.waiting.Set(uint64(idle))
}

// write is a writer's critical section, and counts one acquisition.
func (t *thread) write() {
	found := t.section.enter(t.stamp)
	for i := range t.run.lines {
		t.run.lines[i].word.Store(found.count)
	}
	t.doHold(found)
	t.noteOthers(found.previous, t.section.leave(t.stamp, found))
	t.writes.Add(1)
}

// noteOthers counts what a critical section learnt of other threads.
func (t *thread) noteOthers(previous stamp, undisturbed bool) {
	if !undisturbed || previous&inside != 0 {
		t.intrusions.Add(1)
	}
	if previous &^= inside; previous != t.stamp && previous != 0 {
		t.handoffs.Add(1)
		if previous>>clusterShift != t.stamp>>clusterShift {
			t.crossings.Add(1)
		}
	}
}

// read is a reader's critical section, and counts one acquisition.
func (t *thread) read() {
	found := t.section.look()
	for i := range t.run.lines {
		t.run.lines[i].word.Reload()
	}
	t.doHold(found)
	if !t.section.unchanged(found) {
		t.intrusions.Add(1)
	}
	t.reads.Add(1)
}

// doHold works on the guarded data. Otherwise the CPU would get ahead with it
// while still fetching the lock, and some locks would hold for less than others.
func (t *thread) doHold(found visit) { t.chain = t.hold.Do(t.chain + found.count) }

func (t *thread) doThink() { t.chain = t.think.Do(t.chain) }

// check records one comparison of the workload's answer with the right one.
func (t *thread) check(right bool) {
	t.checks.Add(1)
	if !right {
		t.wrong.Add(1)
	}
}

// histogram is a thread's own experiment.Histogram, which the meter can read
// while it is written.
type histogram struct {
	end    mem.Counter // no bucket from here on is in use
	counts [experiment.Buckets]mem.Counter
}

// newHistogram touches the page that the meter reads. Among thousands of threads
// the meter gets little CPU time, and page faults would hold it up for seconds.
func newHistogram() *histogram {
	h := new(histogram)
	h.end.Set(1)
	return h
}

func (h *histogram) add(d time.Duration, weight uint64) {
	bucket := uint64(experiment.BucketOf(d))
	h.counts[bucket].Add(weight)
	if bucket >= h.end.Load() {
		h.end.Set(bucket + 1)
	}
}

func (h *histogram) addTo(sums *[experiment.Buckets]uint64) {
	for bucket := range h.end.Load() {
		sums[bucket] += h.counts[bucket].Load()
	}
}
