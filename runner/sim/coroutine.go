package sim

import "iter"

// troupe is a set of coroutines, of which one runs at a time. Each can switch straight to any other.
//
// Go's own coroutines, those of iter.Pull, only switch between a caller and a callee. Going through a
// central loop would take two switches for most simulated operations, and they are its largest cost. So
// this leans on how iter.Pull is built: its next and its yield both put the calling goroutine to sleep
// in place of the one that last called either, and run that one. Any goroutine may call them, as long
// as they alternate. Each iter.Pull so serves as a berth with one sleeper in it, and the sleepers move
// from berth to berth. When a coroutine ends, Go wakes whoever is in the berth that it started in.
type troupe struct {
	outside coroutine // the goroutine that made the others
	members []*coroutine
	halting bool
	failure any // what a member panicked with
}

type coroutine struct {
	berth *berth // in which it sleeps
	ended bool
}

type berth struct {
	next      func() (struct{}, bool)
	yield     func(struct{}) bool
	yieldsNow bool
}

// halted unwinds a coroutine that is still under way when its troupe halts.
type halted struct{}

// add makes c a coroutine that runs body at the first switch to it. body must never return.
func (tr *troupe) add(c *coroutine, body func()) {
	first := new(berth)
	first.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		first.yield = yield
		tr.play(c, body)
		c.ended = true
	})
	c.berth = first
	tr.members = append(tr.members, c)
}

func (tr *troupe) play(c *coroutine, body func()) {
	defer func() {
		if cause := recover(); cause != nil && !tr.halting {
			tr.failure = cause
			c.swap(&tr.outside)
		}
	}()
	if !tr.halting {
		body()
	}
}

// swap runs another coroutine, and returns when c is woken.
func (c *coroutine) swap(to *coroutine) {
	b := to.berth
	c.berth = b
	b.yieldsNow = !b.yieldsNow
	if b.yieldsNow {
		b.next()
	} else {
		b.yield(struct{}{})
	}
}

// enter runs a member, and returns when any member switches to the outside. It passes on a member's panic.
func (tr *troupe) enter(member *coroutine) {
	tr.outside.swap(member)
	if tr.failure != nil {
		panic(tr.failure)
	}
}

// pass switches from a member to another, or to the outside.
func (tr *troupe) pass(from, to *coroutine) {
	if !tr.halting {
		from.swap(to)
	}
	if tr.halting {
		panic(halted{})
	}
}

// halt ends all members. The end of each wakes another, or else the outside.
func (tr *troupe) halt() {
	tr.halting = true
	for _, member := range tr.members {
		if !member.ended {
			tr.outside.swap(member)
		}
	}
}
