package sim

import (
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// traffic counts what the threads ask of memory, from the start of the run.
type traffic struct {
	counts
	atRelease counts // as they stood when the latest release began
	taken     counts

	released time.Duration // when the latest release began
	quiet    time.Duration // when the last miss that followed from it will end
}

type counts struct {
	made, skipped  operations
	misses, remote uint64
	releases       uint64
	quiescence     time.Duration
}

// operations counts accesses: to the workload's data, and to the lock's memory.
type operations struct{ data, lock kinds }

type kinds struct{ atomics, reads, writes uint64 }

func (o *operations) count(op mem.Op, ofLock bool) {
	k := &o.data
	if ofLock {
		k = &o.lock
	}
	switch {
	case op.Atomic():
		k.atomics++
	case op.Writes():
		k.writes++
	default:
		k.reads++
	}
}

func (o *operations) add(more operations, times uint64) {
	o.data.add(more.data, times)
	o.lock.add(more.lock, times)
}

func (k *kinds) add(more kinds, times uint64) {
	k.atomics += more.atomics * times
	k.reads += more.reads * times
	k.writes += more.writes * times
}

// countAccess also finds the releases, of any lock: one begins when a thread
// turns from the guarded data to the lock's memory.
func (c *traffic) countAccess(t *thread) {
	op, ofLock := t.access.Op, t.line.ofLock
	if !ofLock {
		t.inSection = t.inSection || op == mem.PlainLoad
	} else if t.inSection {
		t.inSection = false
		c.releases++
		c.quiescence += max(min(c.quiet, t.now)-c.released, 0)
		c.released, c.quiet, c.atRelease = t.now, t.now, c.counts
	}
	c.made.count(op, ofLock)
	t.round.operations.count(op, ofLock)
}

func (c *traffic) countMiss(t *thread, remote bool) {
	c.misses++
	if remote {
		c.remote++
	}
	// A thread that came back from its busywork after the release is a new
	// arrival, so its miss does not count toward the time to quiescence.
	if t.line.ofLock && t.workEnded <= c.released {
		c.quiet = max(c.quiet, t.arrival)
	}
}

// takeTraffic returns the counts since it was last called.
func (e *engine) takeTraffic() experiment.TrafficCounts {
	for _, t := range e.threads {
		e.countSkipped(t)
	}
	now, then := e.traffic.counts, e.traffic.taken
	if len(e.threads) == 1 && now.releases > 0 {
		// An acquisition is counted as its release begins. Cutting the operations
		// at the same point makes a lone thread's counts exact.
		now = e.traffic.atRelease
	}
	e.traffic.taken = now
	all, lock := now.totals()
	allBefore, lockBefore := then.totals()
	return experiment.TrafficCounts{
		Atomics:     all.atomics - allBefore.atomics,
		Reads:       all.reads - allBefore.reads,
		Writes:      all.writes - allBefore.writes,
		Misses:      now.misses - then.misses,
		Remote:      now.remote - then.remote,
		LockAtomics: lock.atomics - lockBefore.atomics,
		LockReads:   lock.reads - lockBefore.reads,
		LockWrites:  lock.writes - lockBefore.writes,
		Releases:    now.releases - then.releases,
		Quiescence:  now.quiescence - then.quiescence,
	}
}

func (c counts) totals() (all, lock kinds) {
	c.made.add(c.skipped, 1)
	c.made.data.add(c.made.lock, 1)
	return c.made.data, c.made.lock
}
