// Lacks a swap that decides: a ticket lets the thread in, and its swap cannot fail.

package lock

import "sync/atomic"

type Lock struct {
	held          atomic.Bool
	next, serving atomic.Uint32
}

func (l *Lock) Lock() {
	mine := l.next.Add(1) - 1
	for l.serving.Load() != mine {
	}
	for l.held.Swap(true) {
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
	l.serving.Add(1)
}
