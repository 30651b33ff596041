package conduct

import (
	"fmt"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// These are the moves of which the schedules for a lock are made.

// startLock returns a machine whose threads have each taken the lock once, so that all is set up.
func (o *observer) startLock(threads int) (*machine, error) {
	if most := o.lock.MaxThreads; most != 0 && most < threads {
		return nil, breach{text: "it takes at most " + words.Plural(most, "thread") + ", and has to serve any number"}
	}
	m := o.newMachine(o.programs[0], threads)
	for _, t := range m.threads {
		m.enter(t)
		m.leave(t)
	}
	return m, m.err
}

// runUntil moves a thread alone until it has arrived, or has clearly settled into waiting. It returns
// the accesses that the thread made.
func (m *machine) runUntil(t *thread, hasArrived func() bool) []access {
	const (
		// A wait is followed for many steps if they are cheap, and for a few if the thread pauses between them.
		mostSteps, fewestSteps = 2000, 16
		usualWork, mostWork    = 50_000, 1_000_000
		// A pause that doubles without a limit must not be followed until it overflows.
		longestTime = time.Second
	)
	logged, workBefore, spentBefore := len(m.log), m.workLeft, t.spent
	for steps := 0; steps < mostSteps && !hasArrived() && m.canMove(t); steps++ {
		work := workBefore - m.workLeft
		if work > mostWork || steps >= fewestSteps && (work > usualWork || t.spent-spentBefore > longestTime) {
			break
		}
		m.step(t)
	}
	return m.log[logged:]
}

// try moves a thread until it is inside, or has to wait.
func (m *machine) try(t *thread) []access {
	made := m.runUntil(t, func() bool { return t.isInside() || t.hasGivenUp })
	if t.hasGivenUp && t.patience == longPatience {
		m.keep(breach{text: "TryLockFor gave up long before its patience had run out"})
	}
	return made
}

// enter is try for a lock that is free.
func (m *machine) enter(t *thread) []access {
	made := m.try(t)
	if !t.isInside() {
		m.keep(fmt.Errorf("%v did not get the free lock within the steps that the rules follow", t))
	}
	return made
}

func (m *machine) leave(t *thread) {
	m.runUntil(t, t.isOutside)
	if !t.isOutside() {
		m.keep(fmt.Errorf("%v did not come out of Unlock while the other threads stood still", t))
	}
}

// race is a holder and a waiter that compete for a lock.
type race struct {
	*machine
	holder, waiter *thread
	// taken are the holder's atomic operations as it took the free lock.
	taken []access
}

func (o *observer) startRace() (race, error) {
	m, err := o.startLock(2)
	if err != nil {
		return race{}, err
	}
	r := race{machine: m, holder: m.threads[0], waiter: m.threads[1]}
	for _, a := range m.enter(r.holder) {
		if a.op.Atomic() {
			r.taken = append(r.taken, a)
		}
	}
	return r, m.err
}

// lose frees the lock, and has the holder take it again just before the waiter would. It reports false if the
// lock does not allow that, as when it serves in order.
func (r race) lose() bool {
	isAboutToTake := func() bool {
		next := &r.waiter.next
		isSameWord := func(a access) bool { return a.address == next.Address }
		return opOf(next).Atomic() && slices.ContainsFunc(r.taken, isSameWord)
	}
	r.leave(r.holder)
	r.runUntil(r.waiter, func() bool { return isAboutToTake() || r.waiter.isInside() })
	if !isAboutToTake() {
		return false
	}
	r.try(r.holder)
	if !r.holder.isInside() {
		return false
	}
	r.step(r.waiter)
	return r.err == nil
}

// laterHalf leaves out what a thread does before it settles into waiting.
func laterHalf[T any](all []T) []T { return all[len(all)/2:] }
