// Lacks the ring that a ticket indexes: its slots are the nodes of a CLH queue, joined by a swap.

package lock

import "sync/atomic"

type slot struct {
	busy atomic.Bool
	_    [60]byte
}

type thread struct {
	mine, ahead int32
	_           [56]byte
}

type Lock struct {
	tail    atomic.Int32
	_       [60]byte
	slots   []slot
	threads []thread
}

func New(threads int) *Lock {
	l := &Lock{slots: make([]slot, threads+1), threads: make([]thread, threads)}
	for i := range l.threads {
		l.threads[i].mine = int32(i + 1)
	}
	return l
}

func (l *Lock) Lock(me int) {
	t := &l.threads[me]
	l.slots[t.mine].busy.Store(true)
	t.ahead = l.tail.Swap(t.mine)
	for l.slots[t.ahead].busy.Load() {
	}
}

func (l *Lock) Unlock(me int) {
	t := &l.threads[me]
	l.slots[t.mine].busy.Store(false)
	t.mine = t.ahead
}
