package workload

import (
	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// barrier has all threads think and then meet, round after round. A thread that
// has passed checks that another, a different one each time, has arrived.
type barrier struct {
	counter *locks.CounterBarrier
	flags   *locks.FlagBarrier
	// Counters, so that the simulator does not charge the check to the barrier.
	arrivals []arrival
}

type arrival struct {
	round mem.Counter
	_     [mem.Line - 8]byte
}

func newBarrier(job experiment.Job) task {
	b := &barrier{arrivals: mem.NewArray[arrival](job.Threads)}
	if job.Workload == experiment.WorkloadBarrierFlags {
		b.flags = locks.NewFlagBarrier(job.Threads)
	} else {
		b.counter = locks.NewCounterBarrier(job.Threads)
	}
	return b
}

func (b *barrier) join(t *thread) (func(), error) {
	wait := func() { b.counter.Wait(t.handle) }
	if b.flags != nil {
		handle, err := b.flags.NewHandle(t.run.configure(t.id, 0, t.log))
		if err != nil {
			return nil, err
		}
		wait = handle.Wait
	}
	return func() { b.cross(t, wait) }, nil
}

func (b *barrier) cross(t *thread, wait func()) {
	round := t.Writes.Load() + 1
	t.think()
	b.arrivals[t.id].round.Set(round)
	t.BeginWrite()
	t.log.begin()
	wait()
	t.log.endEmpty(held)
	t.EndWait(loop.Writer)
	other := (uint64(t.id) + round) % uint64(len(b.arrivals))
	t.check(b.arrivals[other].round.Load() >= round)
	t.Writes.Add(1)
}
