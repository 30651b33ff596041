package conduct

import (
	"slices"

	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// wait is a point in the judged file at which a goroutine of a test could not go on by itself.
type wait struct {
	at interp.Line
	// A goroutine that does not spin is asleep in the call, if that is a method of package sync.
	spins bool
	call  string
}

func (o *observer) neverWaits() error {
	waits, err := o.findWaits()
	if len(waits) == 0 {
		return err
	}
	return breachAt(waits[0].at, "if one thread is stopped in the middle of a call, another waits for it at %v, "+
		"as it would for a lock", waits[0].at)
}

func (o *observer) waitsInAMonitor() error {
	waits, err := o.findWaits()
	for _, w := range waits {
		switch {
		case w.spins:
			return breachAt(w.at, "a thread that has to wait keeps running, round the loop at %v; "+
				"have it sleep in the Wait method of a sync.Cond", w.at)
		case !slices.Contains([]string{"Wait", "Lock", "RLock"}, w.call):
			return breachAt(w.at, "at %v a thread sleeps on a channel or the like, which does the monitor's work; "+
				"use a sync.Mutex and a sync.Cond", w.at)
		}
	}
	if err == nil && !slices.ContainsFunc(waits, func(w wait) bool { return w.call == "Wait" }) {
		return breach{text: "no thread ever sleeps in the Wait method of a sync.Cond"}
	}
	return err
}

// findWaits runs each test many times, and each time stops a goroutine at another of its steps in the judged file.
// It ends at the first goroutine that spins there, since no rule allows that.
func (o *observer) findWaits() (waits []wait, err error) {
	const mostStops = 200
	for _, program := range o.programs {
		for _, newestFirst := range []bool{false, true} {
			for stopAt, hasStopped := 1, true; hasStopped && stopAt <= mostStops; stopAt++ {
				p := preemption{machine: o.newMachine(program, 1), stepsLeft: stopAt, newestFirst: newestFirst}
				p.play()
				waits, hasStopped = append(waits, p.waits...), p.stepsLeft <= 0
				if p.err != nil || p.hasSpun() {
					return waits, p.err
				}
			}
		}
	}
	return waits, nil
}

// preemption is a run of a test in which each goroutine goes as far as it can, apart from one. That one
// is stopped until no other can go on.
type preemption struct {
	*machine
	newestFirst bool
	stepsLeft   int // in the judged file, until the stop
	stopped     *thread
	waits       []wait
}

func (p *preemption) hasSpun() bool {
	return slices.ContainsFunc(p.waits, func(w wait) bool { return w.spins })
}

func (p *preemption) play() {
	const mostRounds = 100 // for a test that itself spins
	for round := 0; round < mostRounds && !p.threads[0].hasEnded() && !p.hasSpun(); round++ {
		threads, hasMoved := slices.Clone(p.threads), false
		if p.newestFirst {
			slices.Reverse(threads)
		}
		for _, t := range threads {
			if t != p.stopped && p.canMove(t) && !p.awaitsTheClock(t) {
				hasMoved = p.run(t) || hasMoved
			}
		}
		switch i := slices.IndexFunc(threads, p.awaitsTheClock); {
		case hasMoved:
		case p.stopped != nil:
			p.stopped = nil
		case i >= 0:
			p.step(threads[i])
		}
	}
}

// awaitsTheClock reports whether a goroutine is in a sleep or a timer of the test's own, such as a watchdog.
// Those end only when nothing else can happen.
func (p *preemption) awaitsTheClock(t *thread) bool {
	isWaiting := t.next.Kind == interp.Sleep || t.next.Kind == interp.Nap && p.peek(t.next.Address, 4) == 0
	return isWaiting && !p.isJudged(t.next.Site.Line())
}

// run moves a goroutine until it ends, waits or is stopped. It reports false if the goroutine only spins.
func (p *preemption) run(t *thread) (hasMoved bool) {
	const spinning = 2000 // steps, which is far more than a test that can be searched makes
	for range spinning {
		if !p.canMove(t) {
			if p.isAsleep(t) {
				p.noteWait(t)
			}
			return true
		}
		if p.awaitsTheClock(t) {
			return true
		}
		if t.next.Site != nil && p.isJudged(t.next.Site.Line()) {
			if p.stepsLeft--; p.stepsLeft == 0 {
				p.stopped = t
				return true
			}
		}
		p.step(t)
	}
	p.noteWait(t)
	return false
}

func (p *preemption) noteWait(t *thread) {
	if at := t.next.Site.Line(); p.isJudged(at) {
		p.waits = append(p.waits, wait{at, !p.isAsleep(t), t.next.Site.Call})
	}
}
