// One loop, whose condition reads and then makes a compare-and-swap.

package lock

import "sync/atomic"

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	for l.held.Load() || !l.held.CompareAndSwap(false, true) {
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
