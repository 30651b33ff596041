// Tries the swap first, and reads only after it has failed.

package lock

import "sync/atomic"

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	for l.held.Swap(true) {
		for l.held.Load() {
		}
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
