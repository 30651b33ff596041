package lock

import "sync/atomic"

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	for l.held.Swap(true) {
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
