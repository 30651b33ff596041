// Lacks a counter to draw from: it is the Bakery lock, which has a number for each thread.
package lock

import "sync/atomic"

type Lock struct {
	choosing []atomic.Bool
	number   []atomic.Int32
}

func New(threads int) *Lock {
	return &Lock{choosing: make([]atomic.Bool, threads), number: make([]atomic.Int32, threads)}
}

func (l *Lock) Lock(me int) {
	l.choosing[me].Store(true)
	mine := int32(1)
	for other := range l.number {
		mine = max(mine, l.number[other].Load()+1)
	}
	l.number[me].Store(mine)
	l.choosing[me].Store(false)
	for other := range l.number {
		for l.choosing[other].Load() {
		}
		for {
			theirs := l.number[other].Load()
			if theirs == 0 || theirs > mine || theirs == mine && other >= me {
				break
			}
		}
	}
}

func (l *Lock) Unlock(me int) { l.number[me].Store(0) }
