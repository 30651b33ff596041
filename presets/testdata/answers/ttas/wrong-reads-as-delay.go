// Lacks a test that guards the swap: 300 loads pass the time, and then it swaps a held lock.

package lock

import "sync/atomic"

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	for l.held.Swap(true) {
		for range 300 {
			l.held.Load()
		}
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
