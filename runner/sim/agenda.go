package sim

import (
	"math"
	"math/bits"
	"time"
)

// never is later than any event. All times count from the start of the run.
const never time.Duration = math.MaxInt64

// agenda holds the threads that have something due, earliest first and in order of entry among equals.
//
// Nearly every simulated operation enters a thread and pops one, and most are due within microseconds.
// Those go on a wheel with a slot for each nanosecond, which takes the same time however many there are.
// The rest go on a heap. Of two threads that are due at the same time, one on the heap was entered
// before one on the wheel, since the time was then further off.
type agenda struct {
	earliest time.Duration
	popped   time.Duration // when the latest event was due; the wheel covers the time from there

	// slots holds the last thread of each slot's ring, whose follower is the first.
	slots   [wheelSlots]*thread
	filled  [wheelSlots / 64]uint64 // a bit for each slot that has a thread
	onWheel int
	later   eventHeap
}

const wheelSlots = 1 << 13

// booking is a thread's entry on the agenda.
type booking struct {
	at       time.Duration
	place    int     // the index on the heap, or one of the constants below
	follower *thread // in its slot of the wheel
}

const (
	offAgenda = -1
	onWheel   = -2
)

func slotAt(at time.Duration) uint { return uint(at) % wheelSlots }

// enter makes t due at the given time, unless it is due sooner.
func (a *agenda) enter(t *thread, at time.Duration) {
	if t.place != offAgenda {
		if t.at <= at {
			return
		}
		a.remove(t)
	}
	t.at, a.earliest = at, min(a.earliest, at)
	if at-a.popped >= wheelSlots {
		a.later.push(t)
		return
	}
	slot := slotAt(at)
	if last := a.slots[slot]; last == nil {
		t.follower = t
		a.filled[slot/64] |= 1 << (slot % 64)
	} else {
		t.follower, last.follower = last.follower, t
	}
	a.slots[slot], t.place = t, onWheel
	a.onWheel++
}

// pop takes off the thread that is due first.
func (a *agenda) pop() (t *thread) {
	a.popped = a.earliest
	if a.later.earliest() == a.popped {
		t = a.later.events[0].thread
	} else {
		t = a.slots[slotAt(a.popped)].follower
	}
	a.remove(t)
	a.earliest = min(a.earliestOnWheel(), a.later.earliest())
	return t
}

// cancel takes t off, if it is on.
func (a *agenda) cancel(t *thread) {
	if t.place != offAgenda {
		a.remove(t)
		a.earliest = min(a.earliestOnWheel(), a.later.earliest())
	}
}

// remove leaves earliest to its caller.
func (a *agenda) remove(t *thread) {
	if t.place != onWheel {
		a.later.remove(t)
		t.place = offAgenda
		return
	}
	t.place = offAgenda
	a.onWheel--
	slot := slotAt(t.at)
	if t.follower == t {
		a.slots[slot] = nil
		a.filled[slot/64] &^= 1 << (slot % 64)
		return
	}
	before := a.slots[slot]
	for before.follower != t {
		before = before.follower
	}
	before.follower = t.follower
	if a.slots[slot] == t {
		a.slots[slot] = before
	}
}

func (a *agenda) earliestOnWheel() time.Duration {
	if a.onWheel == 0 {
		return never
	}
	for at := a.popped; ; {
		slot := slotAt(at)
		if ahead := a.filled[slot/64] >> (slot % 64); ahead != 0 {
			return at + time.Duration(bits.TrailingZeros64(ahead))
		}
		at += time.Duration(64 - slot%64)
	}
}
