package lock

import "sync/atomic"

type TAS struct {
	held atomic.Bool
}

func (l *TAS) Lock() {
	for l.held.Swap(true) {
	}
}

func (l *TAS) Unlock() { l.held.Store(false) }

// IsLocked reports whether some thread holds the lock. It must not wait.
func (l *TAS) IsLocked() bool {
	return l.held.Load()
}
