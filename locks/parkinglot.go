package locks

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// ParkingLock is two bits: whether it is held, and whether anybody sleeps for it.
// The sleepers themselves queue in a [ParkingLot], which many locks can share. A
// release usually frees the lock and lets the woken thread compete. Now and then it
// hands the lock straight over, which is called eventual fairness.
//
// Guarantee: mutual exclusion, and some thread always gets in.
//
// Limit: a thread may be overtaken, many times. Locks that share a queue of the lot
// slow each other's sleeping and waking. Sleepers occupy threads, as with [Futex].
//
// Origin: Pizlo, "Locking in WebKit", 2016; as in d'Antras's parking_lot for Rust.
type ParkingLock struct {
	state mem.Enum[parkingBits]
	_     mem.Pad
	key   uint32
	queue *lotQueue
	spin  time.Duration
}

type parkingBits uint32

const (
	bitHeld parkingBits = 1 << iota
	bitParked
)

func (b parkingBits) String() string { return [...]string{"free", "held", "parked", "held, parked"}[b] }

const (
	defaultParkingSpin = 2 * time.Microsecond
	// fairEvery is how often a queue of the lot hands a lock over.
	fairEvery = 500 * time.Microsecond
)

const parkingHandedOver = eventParked + 1

// NewParkingLock returns a free lock whose waiters spin for the given time, and then sleep
// in the lot. Zero means 2 µs, and a negative time no spinning.
func NewParkingLock(lot *ParkingLot, spin time.Duration) *ParkingLock {
	l := mem.New[ParkingLock]()
	l.key, l.queue = lot.admit()
	l.spin = orDefault(spin, defaultParkingSpin)
	return l
}

// IsLocked reports whether the lock is held at this moment.
func (l *ParkingLock) IsLocked() bool { return l.state.Load()&bitHeld != 0 }

type parkingHandle struct {
	thread
	lock *ParkingLock
	node *lotSleeper
}

// NewHandle returns a handle for one goroutine.
func (l *ParkingLock) NewHandle(options ...Option) Handle {
	checkBuilt(l.queue != nil, "NewParkingLock")
	h := newHandle[parkingHandle](options)
	h.lock, h.node = l, mem.New[lotSleeper]()
	h.node.key = l.key
	return h
}

func (h *parkingHandle) Lock() {
	h.checkLock()
	if !h.lock.state.CAS(0, bitHeld) {
		for !h.spinFor() && !h.park() {
		}
	}
}

// spinFor reports whether it got the lock. If not, it has seen to it that bitParked is set.
func (h *parkingHandle) spinFor() bool {
	for state, budget := &h.lock.state, h.Deadline(h.lock.spin); ; {
		switch seen := state.Load(); {
		case seen&bitHeld == 0:
			if state.CAS(seen, seen|bitHeld) {
				return true
			}
		case seen&bitParked != 0: // others have given up spinning already
			return false
		case !budget.Expired():
			h.Pause()
		case state.CAS(seen, seen|bitParked):
			return false
		}
	}
}

// park reports whether it woke as the holder.
func (h *parkingHandle) park() bool {
	queue := h.lock.queue
	queue.guard.take()
	// A release needs the guard to clear these bits, so it cannot miss us.
	if h.lock.state.Load() != bitHeld|bitParked {
		queue.guard.give()
		return false
	}
	queue.add(h.node)
	queue.guard.give()
	h.Count(eventParked, 1)
	return h.node.sleep() == wokenAsHolder
}

func (h *parkingHandle) Unlock() {
	h.checkUnlock()
	if !h.lock.state.CAS(bitHeld, 0) {
		h.unparkOne()
	}
}

func (h *parkingHandle) unparkOne() {
	l := h.lock
	l.queue.guard.take()
	first, more := l.queue.remove(l.key)
	state, news := parkingBits(0), wokenToCompete
	if more {
		state = bitParked
	}
	if first != nil && mem.Passed(mem.Instant(l.queue.fairAt.Load())) {
		l.queue.fairAt.StoreRelease(uint64(mem.Now().Add(fairEvery)))
		state, news = state|bitHeld, wokenAsHolder
		h.Count(parkingHandedOver, 1)
	}
	l.state.StoreRelease(state)
	l.queue.guard.give()
	if first != nil {
		first.wake(news)
	}
}
