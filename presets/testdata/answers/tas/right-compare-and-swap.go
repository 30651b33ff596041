// Compare-and-swap in place of swap, behind a helper.

package lock

import "sync/atomic"

type Lock struct {
	held atomic.Bool
}

func (l *Lock) try() bool { return l.held.CompareAndSwap(false, true) }

func (l *Lock) Lock() {
	for !l.try() {
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
