// Lacks a slot for each waiter: the ring has four, so a fifth waiter shares a word with the first.

package lock

import "sync/atomic"

type slot struct {
	turn atomic.Uint32
	_    [60]byte
}

type Lock struct {
	slots [4]slot
	next  atomic.Uint32
}

func (l *Lock) Lock() uint32 {
	ticket := l.next.Add(1) - 1
	for l.slots[ticket%4].turn.Load() != ticket {
	}
	return ticket
}

func (l *Lock) Unlock(ticket uint32) {
	l.slots[(ticket+1)%4].turn.Store(ticket + 1)
}
