package locks

import (
	"sync"

	"github.com/locklab/locklab/internal/mem"
)

// Cond is a condition variable for any lock in this package. It is a list of
// sleepers, guarded by that lock: every method needs the lock held, for writing.
// The zero value is ready to use.
//
// Guarantee: sleepers are woken in the order in which they came, and none wakes
// without a signal.
//
// Limit: the signaller keeps the lock, so the condition may be false again by
// the time a sleeper gets it back. Wait in a loop.
//
// Origin: Hoare, 1974, and Brinch Hansen, 1973, with the signal-and-continue rule
// of Lampson and Redell, 1980.
type Cond struct {
	_           [0]sync.Mutex // so that go vet flags a copy
	first, last *sleeper
	spare       *sleeper
}

type sleeper struct {
	next   *sleeper
	parker *mem.Parker
}

// nestable is a handle that can hold its lock several times over.
type nestable interface {
	unlockAll() (depth uint32)
	relock(depth uint32)
}

// stepAway is called before a long wait outside the lock. It matters to a handle
// that others may need an answer from even while it does not hold the lock.
func stepAway(h Handle) {
	if needed, ok := h.(interface{ detach() }); ok {
		needed.detach()
	}
}

// Wait releases the lock that h holds, sleeps until a signal, and takes the lock
// again. A reentrant lock is released at every level, and comes back as deep.
func (c *Cond) Wait(h Handle) {
	h.checkState("Cond.Wait", stateWriting)
	// Join the list before the release, or a signal could come in between.
	me := c.join()
	if nested, ok := h.(nestable); ok {
		depth := nested.unlockAll()
		me.parker.Park()
		nested.relock(depth)
	} else {
		h.Unlock()
		stepAway(h)
		me.parker.Park()
		h.Lock()
	}
	me.next, c.spare = c.spare, me
}

func (c *Cond) join() *sleeper {
	me := c.spare
	if me == nil {
		me = &sleeper{parker: mem.NewParker()}
	}
	c.spare, me.next = me.next, nil
	if c.first == nil {
		c.first = me
	} else {
		c.last.next = me
	}
	c.last = me
	return me
}

// Signal wakes the longest sleeper, if there is one.
func (c *Cond) Signal() {
	if woken := c.first; woken != nil {
		c.first = woken.next
		woken.parker.Unpark()
	}
}

// Broadcast wakes every sleeper.
func (c *Cond) Broadcast() {
	for c.first != nil {
		c.Signal()
	}
}
