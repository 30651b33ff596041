package workload

import (
	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// buffer is a bounded buffer, as a monitor. Even threads put and odd threads
// get. Items are numbered, so one that is lost or doubled shows at once.
type buffer struct {
	slots             [bufferSize]mem.Plain // 0 when empty
	put, got          mem.Plain
	notFull, notEmpty locks.Cond
	// spin says to poll instead of sleeping on a condition.
	spin bool
}

const bufferSize = 8

func newBuffer(job experiment.Job) task {
	b := mem.New[buffer]()
	// The sleepers' list is guarded by the lock, and would not survive a breach.
	entry, _ := locks.Lookup(job.Lock)
	b.spin = !job.Workload.Sleeps() || entry.Flaw == locks.FlawExclusion
	return b
}

func (b *buffer) join(t *thread) (func(), error) {
	// A thread that is alone has to play both parts.
	alone := t.run.job.Threads == 1
	return func() {
		turn := uint64(t.id)
		if alone {
			turn = t.Writes.Load()
		}
		if turn%2 == 0 {
			b.produce(t)
		} else {
			b.consume(t)
		}
		t.think()
	}, nil
}

func (b *buffer) full() bool  { return b.put.Reload()-b.got.Reload() == bufferSize }
func (b *buffer) empty() bool { return b.put.Reload() == b.got.Reload() }

func (b *buffer) produce(t *thread) {
	b.lockUnless(t, b.full, &b.notFull)
	n := b.put.Load()
	slot := &b.slots[n%bufferSize]
	t.check(slot.Load() == 0)
	t.write()
	slot.Store(n + 1)
	b.put.Store(n + 1)
	b.notEmpty.Signal()
	t.Lock.Unlock()
}

func (b *buffer) consume(t *thread) {
	b.lockUnless(t, b.empty, &b.notEmpty)
	n := b.got.Load()
	slot := &b.slots[n%bufferSize]
	t.check(slot.Load() == n+1)
	t.write()
	slot.Store(0)
	b.got.Store(n + 1)
	b.notFull.Signal()
	t.Lock.Unlock()
}

// lockUnless returns with the lock held and blocked false.
func (b *buffer) lockUnless(t *thread, blocked func() bool, changed *locks.Cond) {
	t.BeginWrite()
	t.log.begin()
	t.handle.Lock()
	for blocked() {
		if b.spin {
			t.handle.Unlock()
			t.Core.Delay(0)
			t.handle.Lock()
		} else {
			changed.Wait(t.handle)
		}
	}
	t.log.endWait(held)
	t.EndWait(loop.Writer)
}
