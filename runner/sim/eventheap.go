package sim

import (
	"math/bits"
	"time"
)

// eventHeap is the part of the agenda that lies far ahead. It is written out because
// container/heap would make an indirect call for each comparison.
type eventHeap struct {
	events  []event
	entered uint64
}

type event struct {
	at     time.Duration
	serial uint64
	thread *thread
}

// precedes is 1 if e is due before other, and else 0. It subtracts, since a branch here
// would be mispredicted half the time.
func (e *event) precedes(other *event) int {
	_, borrow := bits.Sub64(e.serial, other.serial, 0)
	_, borrow = bits.Sub64(uint64(e.at), uint64(other.at), borrow)
	return int(borrow)
}

func (h *eventHeap) earliest() time.Duration {
	if len(h.events) == 0 {
		return never
	}
	return h.events[0].at
}

func (h *eventHeap) push(t *thread) {
	h.entered++
	h.events = append(h.events, event{})
	h.raise(len(h.events)-1, event{t.at, h.entered, t})
}

func (h *eventHeap) remove(t *thread) {
	events, end := h.events, len(h.events)-1
	hole, last := t.place, events[end]
	h.events = events[:end]
	if hole == end {
		return
	}
	// The last event belongs near the bottom, so take the hole all the way down.
	events[end].at = never // so that a lone child needs no test
	for child := 2*hole + 1; child < end; child = 2*hole + 1 {
		child += events[child+1].precedes(&events[child])
		h.put(hole, events[child])
		hole = child
	}
	h.raise(hole, last)
}

func (h *eventHeap) raise(hole int, e event) {
	for hole > 0 && e.precedes(&h.events[(hole-1)/2]) == 1 {
		h.put(hole, h.events[(hole-1)/2])
		hole = (hole - 1) / 2
	}
	h.put(hole, e)
}

func (h *eventHeap) put(place int, e event) { h.events[place], e.thread.place = e, place }
