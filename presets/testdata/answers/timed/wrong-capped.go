// Lacks waiting for the whole patience: it gives up after 200 µs, however long it was asked to wait.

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
	start := time.Now()
	for l.held.Load() || l.held.Swap(true) {
		if time.Since(start) >= min(patience, 200*time.Microsecond) {
			return false
		}
	}
	return true
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
