// Gives the turn to the other thread, with integers and the old atomic functions.

package lock

import "sync/atomic"

const MaxThreads = 2

type Lock struct {
	flag [2]int32
	turn int32
}

func (l *Lock) Lock(me int) {
	other := int32(1 - me)
	atomic.StoreInt32(&l.flag[me], 1)
	atomic.StoreInt32(&l.turn, other)
	for atomic.LoadInt32(&l.flag[other]) == 1 && atomic.LoadInt32(&l.turn) == other {
	}
}

func (l *Lock) Unlock(me int) {
	atomic.StoreInt32(&l.flag[me], 0)
}
