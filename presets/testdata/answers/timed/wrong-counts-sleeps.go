// Lacks a deadline: it counts its sleeps, so time lost between them is never charged.

package lock

import (
	"sync/atomic"
	"time"
)

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	for l.held.Load() || l.held.Swap(true) {
	}
}

func (l *Lock) TryLockFor(patience time.Duration) bool {

	const step = 2 * time.Microsecond
	for left := patience; l.held.Load() || l.held.Swap(true); left -= step {
		if left <= 0 {
			return false
		}
		time.Sleep(step)
	}
	return true
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
