// Each word has a cache line, the victim is a boolean, and every round loads both words.

package lock

import "sync/atomic"

const MaxThreads = 2

type word struct {
	atomic.Bool
	_ [60]byte
}

type Lock struct {
	wants       [2]word
	secondWaits word
}

func (l *Lock) Lock(me int) {
	second := me == 1
	l.wants[me].Store(true)
	l.secondWaits.Store(second)
	for {
		rival := l.wants[1-me].Load()
		victim := l.secondWaits.Load() == second
		if !rival || !victim {
			return
		}
	}
}

func (l *Lock) Unlock(me int) {
	l.wants[me].Store(false)
}
