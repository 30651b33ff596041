package locks

import (
	"fmt"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// Composite lets a few threads queue while the rest back off. The lock owns a
// handful of slots. A thread draws one at random, and backs off if it is taken.
// With a slot it joins a queue like that of [TOLock]: it watches the slot ahead
// until that is released, and moves past it if it is aborted. Whoever looks at a
// slot last frees it; a dead slot at the tail is taken over by whoever draws it.
//
// Guarantee: mutual exclusion, and some thread always gets in. Giving up needs
// no step from any other thread. Its space does not grow with the threads.
//
// Limit: a thread may never win a slot. Even alone it pays two CASes.
//
// Origin: Marathe, Moir and Shavit, "Composite Abortable Locks", IPDPS 2006.
type Composite struct {
	tail   mem.Enum64[compositeTail]
	_      mem.Pad
	slots  []compositeSlot
	limits BackoffLimits
}

type compositeSlot struct {
	state mem.Enum[slotState]
	prev  mem.Enum[slotNumber]
	_     [mem.Line - 8]byte
}

type slotState uint32

const (
	slotFree slotState = iota
	slotWaiting
	slotReleased
	slotAborted
)

func (s slotState) String() string { return [...]string{"free", "waiting", "released", "aborted"}[s] }

// slotNumber is an index into the slots plus one, or noSlot.
type slotNumber uint32

const noSlot slotNumber = 0

func (n slotNumber) String() string {
	if n == noSlot {
		return "nil"
	}
	return fmt.Sprintf("slots[%d]", uint32(n-1))
}

// Element is for the checker's pictures, which draw an arrow to it.
func (n slotNumber) Element() (name string, exists bool) { return n.String(), n != noSlot }

// compositeTail packs the last slot of the queue, the flag of [CompositeFast],
// and a stamp. Slots are reused, so without the stamp a CAS could mistake a
// later queue for the one it saw. The stamp is on top, where it can overflow.
type compositeTail uint64

const (
	tailSlot  compositeTail = 1<<8 - 1
	tailFast  compositeTail = 1 << 8
	tailStamp compositeTail = 1 << 9
)

func (t compositeTail) slot() slotNumber { return slotNumber(t & tailSlot) }

func (t compositeTail) Element() (name string, exists bool) { return t.slot().Element() }

func (t compositeTail) String() string {
	text := fmt.Sprintf("%v, stamp %d", t.slot(), uint64(t/tailStamp))
	if t&tailFast != 0 {
		text += ", fast"
	}
	return text
}

const (
	defaultCompositeSlots = 4
	mostCompositeSlots    = int(tailSlot)
)

const (
	compositeCollision mem.Event = iota
	compositeFastPath
)

// NewComposite returns a free lock. Zero slots means 4, and more than 255 means
// 255. The limits default to 100 ns and 20 µs.
func NewComposite(slots int, limits BackoffLimits) *Composite {
	l := mem.New[Composite]()
	l.init(slots, limits)
	return l
}

func (l *Composite) init(slots int, limits BackoffLimits) {
	l.slots = mem.NewArray[compositeSlot](min(orDefault(max(slots, 0), defaultCompositeSlots), mostCompositeSlots))
	l.limits = limits.or(defaultBackoffMin, defaultBackoffMax)
}

func (l *Composite) ownNodes() int { return len(l.slots) }

func (l *Composite) slot(n slotNumber) *compositeSlot { return &l.slots[n-1] }

// move makes n the last slot, if the tail is still as it was seen.
func (l *Composite) move(seen compositeTail, n slotNumber) bool {
	return l.tail.CAS(seen, (seen&^tailSlot|compositeTail(n))+tailStamp)
}

// IsLocked reports whether the lock is held. It is exact only while nobody is
// acquiring or releasing.
func (l *Composite) IsLocked() bool {
	n := l.tail.Load().slot()
	for range l.slots {
		if n == noSlot {
			break
		}
		if state := l.slot(n).state.Load(); state != slotAborted {
			return state == slotWaiting
		}
		n = l.slot(n).prev.Load()
	}
	return false
}

type compositeHandle struct {
	thread
	lock *Composite
	mine slotNumber
}

// NewHandle returns a handle for one goroutine.
func (l *Composite) NewHandle(options ...Option) TimedHandle {
	checkBuilt(l.slots != nil, "NewComposite")
	h := newHandle[compositeHandle](options)
	h.lock = l
	return h
}

func (h *compositeHandle) Lock() { h.TryLockFor(mem.Forever) }

func (h *compositeHandle) TryLockFor(patience time.Duration) (got bool) {
	h.checkLock()
	defer h.checkGot(&got)
	deadline := h.Deadline(patience)
	return h.acquire(&deadline)
}

func (h *compositeHandle) acquire(deadline *mem.Deadline) bool {
	if !h.findSlot(deadline) {
		return false
	}
	for {
		if tail := h.lock.tail.Load(); h.lock.move(tail, h.mine) {
			h.Enqueued()
			return h.waitBehind(tail.slot(), deadline)
		}
		if deadline.Expired() {
			h.lock.slot(h.mine).state.StoreRelease(slotFree)
			return false
		}
	}
}

func (h *compositeHandle) findSlot(deadline *mem.Deadline) bool {
	// Draw afresh each time: a dead slot under another stays dead on an idle lock.
	for limits := h.lock.limits; !h.claim(h.Random(len(h.lock.slots))); {
		h.Count(compositeCollision, 1)
		if deadline.Expired() {
			return h.claimAny()
		}
		deadline.Delay(h.Jitter(limits.next()))
	}
	return true
}

// claimAny is a last try, so that an unlucky draw cannot fail on an idle lock.
func (h *compositeHandle) claimAny() bool {
	for i := range h.lock.slots {
		if h.claim(i) {
			return true
		}
	}
	return false
}

// claim takes a slot that is free, or that is dead and last in the queue.
func (h *compositeHandle) claim(index int) bool {
	h.mine = slotNumber(index + 1)
	l, slot := h.lock, h.lock.slot(h.mine)
	if slot.state.CAS(slotFree, slotWaiting) {
		return true
	}
	tail := l.tail.Load()
	if tail.slot() != h.mine {
		return false
	}
	switch state := slot.state.Load(); {
	case state == slotReleased && l.move(tail, noSlot):
	case state == slotAborted && l.move(tail, slot.prev.Load()):
		h.Cleared()
	default:
		return false
	}
	slot.state.StoreRelease(slotWaiting)
	return true
}

func (h *compositeHandle) waitBehind(pred slotNumber, deadline *mem.Deadline) bool {
	for pred != noSlot {
		ahead := h.lock.slot(pred)
		switch state := ahead.state.Load(); {
		case state == slotReleased:
			ahead.state.StoreRelease(slotFree)
			return true
		case state == slotAborted:
			pred = ahead.prev.Load()
			h.Cleared()
			ahead.state.StoreRelease(slotFree)
		case deadline.Expired():
			mine := h.lock.slot(h.mine)
			mine.prev.StoreRelease(pred)
			h.Abandoned()
			mine.state.StoreRelease(slotAborted)
			return false
		default:
			h.Pause()
		}
	}
	return true
}

func (h *compositeHandle) Unlock() {
	h.checkUnlock()
	h.Dequeued()
	h.lock.slot(h.mine).state.StoreRelease(slotReleased)
}
