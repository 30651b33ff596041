// Lacks waiting by reading: it counts to 8,000 between compare-and-swaps, and never loads.

package lock

import "sync/atomic"

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	for !l.held.CompareAndSwap(false, true) {
		for i := 0; i < 8000; i++ {
		}
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
