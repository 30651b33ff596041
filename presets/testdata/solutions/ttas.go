package lock

import "sync/atomic"

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	for {
		for l.held.Load() {
		}
		if !l.held.Swap(true) {
			return
		}
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
