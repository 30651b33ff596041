// Lacks service in order: it takes a number, and then races for a flag.

package lock

import "sync/atomic"

type Lock struct {
	next, serving atomic.Uint32
	held          atomic.Bool
}

func (l *Lock) Lock() {
	l.next.Add(1)
	for l.held.Load() || l.held.Swap(true) {
	}
}

func (l *Lock) Unlock() {
	l.serving.Add(1)
	l.held.Store(false)
}
