package lock

import "sync/atomic"

type slot struct {
	mayEnter atomic.Bool
	_        [124]byte
}

type Lock struct {
	next  atomic.Uint32
	_     [124]byte
	slots []slot
}

func New(threads int) *Lock {
	l := &Lock{slots: make([]slot, threads)}
	l.slots[0].mayEnter.Store(true)
	return l
}

func (l *Lock) Lock() int {
	mine := int(l.next.Add(1)-1) % len(l.slots)
	for !l.slots[mine].mayEnter.Load() {
	}
	return mine
}

func (l *Lock) Unlock(mine int) {
	l.slots[mine].mayEnter.Store(false)
	l.slots[(mine+1)%len(l.slots)].mayEnter.Store(true)
}
