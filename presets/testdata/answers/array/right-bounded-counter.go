// Takes the ring's size off the counter once a lap, and remembers each thread's slot for it.

package lock

import "sync/atomic"

type slot struct {
	mayEnter atomic.Bool
	_        [60]byte
}

type place struct {
	slot int
	_    [56]byte
}

type Lock struct {
	next   atomic.Int32
	_      [60]byte
	slots  []slot
	places []place
}

func New(threads int) *Lock {
	l := &Lock{slots: make([]slot, threads), places: make([]place, threads)}
	l.slots[0].mayEnter.Store(true)
	return l
}

func (l *Lock) Lock(me int) {
	size := int32(len(l.slots))
	ticket := l.next.Add(1) - 1
	if ticket == size {
		l.next.Add(-size)
	}
	mine := int(ticket % size)
	for !l.slots[mine].mayEnter.Load() {
	}
	l.places[me].slot = mine
}

func (l *Lock) Unlock(me int) {
	mine := l.places[me].slot
	l.slots[mine].mayEnter.Store(false)
	l.slots[(mine+1)%len(l.slots)].mayEnter.Store(true)
}
