// Works out a deadline only after a first try has failed, and tries with compare-and-swap alone.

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
	if l.held.CompareAndSwap(false, true) {
		return true
	}
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		if l.held.CompareAndSwap(false, true) {
			return true
		}
	}
	return false
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
