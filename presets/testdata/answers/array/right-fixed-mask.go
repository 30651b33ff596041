// A fixed ring of 64 slots, chosen by a mask, whatever the number of threads.

package lock

import "sync/atomic"

const MaxThreads = 64

type slot struct {
	mayEnter atomic.Bool
	_        [60]byte
}

type Lock struct {
	slots [MaxThreads]slot
	next  atomic.Uint32
}

func New() *Lock {
	l := &Lock{}
	l.slots[0].mayEnter.Store(true)
	return l
}

func (l *Lock) Lock() int {
	mine := int((l.next.Add(1) - 1) & (MaxThreads - 1))
	for !l.slots[mine].mayEnter.Load() {
	}
	return mine
}

func (l *Lock) Unlock(mine int) {
	l.slots[mine].mayEnter.Store(false)
	l.slots[(mine+1)&(MaxThreads-1)].mayEnter.Store(true)
}
