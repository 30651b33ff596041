package workload

import (
	"math/bits"
	"sync"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// stripe is one lock, and the data that it guards.
type stripe struct {
	lock    locks.Instance
	joinOwn func(int, *mem.Thread) sync.Locker // nil but for a user's lock
	section *loop.Section
	lines   []loop.Line // written inside the lock, besides the section's own
}

func newStripe(job experiment.Job, entry locks.Entry) (s stripe, err error) {
	s.lock, err = entry.New(locks.Setup{Threads: job.Threads, Clusters: job.Layout.Clusters, Knobs: job.Knobs, AllowBroken: true})
	s.section, s.lines = mem.New[loop.Section](), mem.NewArray[loop.Line](job.Lines-1)
	if job.Own != nil {
		s.joinOwn = loop.BuildOwn(job.Threads)
	}
	return s, err
}

// way is one thread's way to one stripe.
type way struct {
	handle     locks.Handle
	core       *mem.Thread // inside handle
	timed      loop.TimedLocker
	shared     loop.ReadLocker
	optimistic loop.OptimisticLocker
}

func (r *Run) newWay(s stripe, id int, configure locks.Option) (w way, err error) {
	if w.handle, err = s.lock.NewHandle(configure); err != nil {
		return w, err
	}
	w.core = mem.ThreadOf(w.handle)
	if s.joinOwn != nil {
		w.handle = &ownHandle{w.handle, s.joinOwn(id, w.core)}
	}
	if r.job.GivesUp() {
		w.timed, _ = w.handle.(loop.TimedLocker)
	} else if r.job.Entry().Readers {
		w.shared, _ = w.handle.(loop.ReadLocker)
	} else if r.entry.Optimistic && r.job.HasReaders() {
		w.optimistic = w.handle.(loop.OptimisticLocker)
	}
	return w, nil
}

// turnTo makes a stripe that of the next attempt.
func (t *thread) turnTo(i int) {
	w, s := &t.ways[i], &t.run.stripes[i]
	t.handle, t.core = w.handle, w.core
	t.Lock, t.Timed, t.Shared, t.Optimistic = w.handle, w.timed, w.shared, w.optimistic
	t.Section, t.Lines = s.section, s.lines
}

// oneOf turns a random draw into a number below n.
func oneOf(n int, draw uint64) int {
	i, _ := bits.Mul64(draw, uint64(n))
	return int(i)
}
