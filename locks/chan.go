//go:build simulated

package locks

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// goChan is the algorithm of a buffered channel, for the simulator. Real cores run Go's own (native.go).
// With room for one token it is a lock: a send acquires it, and a receive releases it.
//
// A channel is a count of tokens and a queue of sleepers, both under a lock of the runtime, the guard.
// A sender that finds no room goes to sleep at once. A receiver that finds a sleeping sender takes a
// token and puts the sender's in its place, so the channel stays full and no arrival can get in first.
// The sender thus holds the lock before it is awake, and everybody waits for its wake-up.
//
// Guarantee: mutual exclusion.
//
// Limit: nobody spins or barges, so under contention each acquisition costs a sleep and a wake-up.
//
// Origin: the Go language.
type goChan struct {
	tokens mem.Uint32
	room   uint32
	guard  mem.RuntimeLock
	// The sleepers are senders if the channel is full, and receivers if it is empty.
	first, last mem.Pointer[chanWaiter]
}

type chanWaiter struct {
	queued         mem.Bool
	previous, next mem.Pointer[chanWaiter]
	parker         *mem.Parker
}

// chanOperation is what an operation adds to the tokens.
type chanOperation int32

const (
	chanSend    chanOperation = +1
	chanReceive chanOperation = -1
)

func (c *goChan) mustWait(operation chanOperation, tokens uint32) bool {
	if operation == chanSend {
		return tokens == c.room
	}
	return tokens == 0
}

// do sends or receives, and reports whether that happened before the deadline.
func (c *goChan) do(t *mem.Thread, me *chanWaiter, operation chanOperation, deadline *mem.Deadline) bool {
	c.guard.Lock()
	tokens := c.tokens.Load()
	if c.mustWait(operation, tokens) {
		c.enqueue(me)
		c.guard.Unlock()
		t.Count(eventParked, 1)
		return deadline.ParkWhile(&me.queued, me.parker) || c.leave(me)
	}
	partner := c.first.Load()
	if partner == nil {
		c.tokens.StoreRelease(tokens + uint32(operation))
		c.guard.Unlock()
		return true
	}
	// The partner's operation and ours cancel out.
	c.unlink(partner)
	c.guard.Unlock()
	partner.parker.Unpark()
	return true
}

// doWithin needs no guard to see that an attempt without patience fails.
func (c *goChan) doWithin(t *mem.Thread, me *chanWaiter, operation chanOperation, patience time.Duration) bool {
	deadline := t.Deadline(patience)
	if patience != mem.Forever && c.mustWait(operation, c.tokens.Load()) && deadline.Expired() {
		return false
	}
	return c.do(t, me, operation, &deadline)
}

// leave follows a timeout. It reports whether a partner has served the waiter after all.
func (c *goChan) leave(me *chanWaiter) (wasServed bool) {
	c.guard.Lock()
	if me.queued.Load() {
		c.unlink(me)
		c.guard.Unlock()
		return false
	}
	c.guard.Unlock()
	me.parker.Park() // the partner's wake-up is on its way
	return true
}

// enqueue and unlink need the guard.
func (c *goChan) enqueue(w *chanWaiter) {
	last := c.last.Load()
	w.queued.StoreRelease(true)
	c.link(last, w)
	c.link(w, nil)
}

func (c *goChan) unlink(w *chanWaiter) {
	w.queued.StoreRelease(false)
	c.link(w.previous.Load(), w.next.Load())
}

// link makes two waiters neighbours. nil stands for an end of the queue.
func (c *goChan) link(front, back *chanWaiter) {
	if front == nil {
		c.first.StoreRelease(back)
	} else {
		front.next.StoreRelease(back)
	}
	if back == nil {
		c.last.StoreRelease(front)
	} else {
		back.previous.StoreRelease(front)
	}
}

func newChanWaiter() *chanWaiter {
	w := mem.New[chanWaiter]()
	w.parker = mem.NewParker()
	return w
}

func newGoChan() *goChan {
	c := mem.New[goChan]()
	c.room = 1
	return c
}

func (c *goChan) IsLocked() bool { return c.tokens.Load() > 0 }

type goChanHandle struct {
	thread
	lock *goChan
	node *chanWaiter
}

func (c *goChan) NewHandle(options ...Option) TimedHandle {
	h := newHandle[goChanHandle](options)
	h.lock, h.node = c, newChanWaiter()
	return h
}

func (h *goChanHandle) Lock() {
	h.checkLock()
	h.lock.doWithin(&h.Thread, h.node, chanSend, mem.Forever)
}

func (h *goChanHandle) TryLockFor(patience time.Duration) (got bool) {
	h.checkLock()
	defer h.checkGot(&got)
	return h.lock.doWithin(&h.Thread, h.node, chanSend, patience)
}

func (h *goChanHandle) Unlock() {
	h.checkUnlock()
	h.lock.doWithin(&h.Thread, h.node, chanReceive, mem.Forever)
}
