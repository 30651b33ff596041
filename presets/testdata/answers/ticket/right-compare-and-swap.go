// Draws its number with a compare-and-swap loop.

package lock

import "sync/atomic"

type Lock struct {
	next, serving atomic.Uint32
}

func (l *Lock) Lock() {
	mine := l.next.Load()
	for !l.next.CompareAndSwap(mine, mine+1) {
		mine = l.next.Load()
	}
	for l.serving.Load() != mine {
	}
}

func (l *Lock) Unlock() {
	l.serving.Add(1)
}
