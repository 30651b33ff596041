// A slot holds the ticket that may enter, so nobody has to clear it.

package lock

import "sync/atomic"

type slot struct {
	turn atomic.Uint64
	_    [56]byte
}

type Lock struct {
	next  atomic.Uint64
	_     [56]byte
	slots []slot
}

func New(threads int) *Lock { return &Lock{slots: make([]slot, threads)} }

func (l *Lock) slot(ticket uint64) *slot { return &l.slots[ticket%uint64(len(l.slots))] }

func (l *Lock) Lock() uint64 {
	ticket := l.next.Add(1) - 1
	for s := l.slot(ticket); s.turn.Load() != ticket; {
	}
	return ticket
}

func (l *Lock) Unlock(ticket uint64) {
	l.slot(ticket + 1).turn.Store(ticket + 1)
}
