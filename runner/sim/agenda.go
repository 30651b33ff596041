package sim

import (
	"math"
	"time"
)

// never is later than any event. All times count from the start of the run.
const never time.Duration = math.MaxInt64

// agenda is a heap of the threads that have something due, earliest first and
// in order of entry among equals. It is written out because container/heap's
// indirect calls would be a large part of every simulated operation.
type agenda struct {
	events  []event
	entered uint64
}

type event struct {
	at     time.Duration
	serial uint64
	thread *thread
}

// offAgenda is the place of a thread that has nothing due.
const offAgenda = -1

func (e event) before(other event) bool {
	return e.at < other.at || e.at == other.at && e.serial < other.serial
}

func (a *agenda) earliest() time.Duration {
	if len(a.events) == 0 {
		return never
	}
	return a.events[0].at
}

// enter makes t due at the given time, unless it is due sooner.
func (a *agenda) enter(t *thread, at time.Duration) {
	if t.place == offAgenda {
		t.place, a.events = len(a.events), append(a.events, event{})
	} else if a.events[t.place].at <= at {
		return
	}
	a.entered++
	a.raise(t.place, event{at, a.entered, t})
}

func (a *agenda) pop() event {
	end := len(a.events) - 1
	first, last := a.events[0], a.events[end]
	a.events = a.events[:end]
	if end > 0 {
		// The last event belongs near the bottom, so take the hole all the way down.
		hole := 0
		for child := 1; child < end; child = 2*hole + 1 {
			if child+1 < end && a.events[child+1].before(a.events[child]) {
				child++
			}
			a.put(hole, a.events[child])
			hole = child
		}
		a.raise(hole, last)
	}
	first.thread.place = offAgenda
	return first
}

func (a *agenda) raise(hole int, e event) {
	for hole > 0 && e.before(a.events[(hole-1)/2]) {
		a.put(hole, a.events[(hole-1)/2])
		hole = (hole - 1) / 2
	}
	a.put(hole, e)
}

func (a *agenda) put(place int, e event) { a.events[place], e.thread.place = e, place }
