// Slots are allocated one by one, each points to the next, and their flags say wait.

package lock

import "sync/atomic"

type slot struct {
	mustWait atomic.Bool
	after    *slot
	_        [48]byte
}

type Lock struct {
	next  atomic.Uint64
	_     [56]byte
	slots []*slot
}

func New(threads int) *Lock {
	l := &Lock{}
	for i := range threads {
		s := &slot{}
		s.mustWait.Store(i > 0)
		l.slots = append(l.slots, s)
	}
	for i, s := range l.slots {
		s.after = l.slots[(i+1)%threads]
	}
	return l
}

func (l *Lock) Lock() *slot {
	mine := l.slots[(l.next.Add(1)-1)%uint64(len(l.slots))]
	for mine.mustWait.Load() {
	}
	return mine
}

func (l *Lock) Unlock(mine *slot) {
	mine.mustWait.Store(true)
	mine.after.mustWait.Store(false)
}
