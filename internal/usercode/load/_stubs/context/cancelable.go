package context

import (
	"locklab/machine"
	"time"
	"unsafe"
)

type cancelable struct {
	parent     Context
	done       chan struct{}
	err, cause error

	above            *cancelable // which cancels it
	children, beside *cancelable

	timer     *machine.Timer // its own, or else that of an ancestor
	lateErr   error          // set if the timer is its own
	lateCause error

	mayHaveDeadline bool
}

// nearestCancelable is the key for which a cancelable gives itself.
type nearestCancelable struct{}

func derive(parent Context) *cancelable {
	done := make(chan struct{})
	c := &cancelable{parent: mustExist(parent), done: done}
	parentDone := parent.Done()
	if parentDone == nil {
		return c
	}
	above, _ := parent.Value(nearestCancelable{}).(*cancelable)
	if above == nil || above.done != parentDone {
		c.followForeign(parentDone)
		return c
	}
	machine.Turn()
	machine.Note("derives a context from that of %s", above.identity())
	if above.err != nil {
		c.end(above.err, above.cause)
		return c
	}
	c.above, c.beside, above.children = above, above.children, c
	c.timer = above.timer
	c.timer.Drive(machine.ChannelOf(done))
	return c
}

// followForeign is for a parent of the program's own type.
func (c *cancelable) followForeign(parentDone <-chan struct{}) {
	if err := c.parent.Err(); err != nil {
		c.end(err, nil)
		return
	}
	go func() {
		select {
		case <-parentDone:
			c.end(c.parent.Err(), nil)
		case <-c.done:
		}
	}()
}

func (c *cancelable) identity() unsafe.Pointer { return unsafe.Pointer(machine.ChannelOf(c.done)) }

func (c *cancelable) expireAfter(nanoseconds int64, err, cause error) {
	if c.err != nil {
		return
	}
	c.lateErr, c.lateCause = err, cause
	c.timer = &machine.Timer{Outer: c.timer, Owner: c}
	c.timer.Drive(machine.ChannelOf(c.done))
	c.timer.Start(nanoseconds, 0)
	if nanoseconds <= 0 {
		c.LocklabExpire()
	}
}

func (c *cancelable) LocklabExpire() { c.end(c.lateErr, c.lateCause) }

func (c *cancelable) cancelPlainly() { c.cancel(nil) }

func (c *cancelable) cancel(cause error) {
	machine.Turn()
	if t := c.timer.Earliest(); t != nil && t.Left() <= 0 {
		t.Poll()
	}
	machine.Note("cancels the context of %s", c.identity())
	c.endInSteps(Canceled, cause)
}

// endInSteps lets others see a context ended before its children are, as they can in Go.
func (c *cancelable) endInSteps(err, cause error) {
	c.close(err, cause)
	for c.children != nil {
		machine.Turn()
		if child := c.children; child != nil {
			machine.Note("cancels the context of %s", child.identity())
			child.endInSteps(c.err, c.cause)
		}
	}
	c.detach()
}

// end is for the inside of an atomic operation.
func (c *cancelable) end(err, cause error) {
	c.close(err, cause)
	for c.children != nil {
		c.children.end(c.err, c.cause)
	}
	c.detach()
}

func (c *cancelable) close(err, cause error) {
	if c.err != nil {
		return
	}
	c.err, c.cause = err, cause
	if c.lateErr != nil {
		c.timer.Stop()
	}
	machine.ChannelOf(c.done).CloseNow()
}

func (c *cancelable) detach() {
	if c.above != nil {
		link := &c.above.children
		for *link != c {
			link = &(*link).beside
		}
		*link, c.beside, c.above = c.beside, nil, nil
	}
}

func (c *cancelable) Done() <-chan struct{} { return c.done }

func (c *cancelable) Err() error {
	machine.Turn()
	if c.err == nil {
		c.timer.Poll()
	}
	if c.err == nil {
		machine.Note("%s: Err is nil", c.identity())
	} else {
		machine.Note("%s: Err is not nil", c.identity())
	}
	return c.err
}

func (c *cancelable) Deadline() (time.Time, bool) {
	if c.mayHaveDeadline { // a caller's context may be of either kind, which matters only from here on
		c.mayHaveDeadline = false
		if machine.Pick(2, "finds its context with no deadline (1) or with one (2): %d") == 1 {
			c.lateErr = DeadlineExceeded
		}
	}
	if c.lateErr != DeadlineExceeded {
		return c.parent.Deadline()
	}
	left := int64(0)
	if t := c.timer.Earliest(); t != nil {
		left = t.Left()
	}
	return time.Now().Add(time.Duration(left)), true
}

func (c *cancelable) Value(key any) any {
	if _, asks := key.(nearestCancelable); asks {
		return c
	}
	return c.parent.Value(key)
}
