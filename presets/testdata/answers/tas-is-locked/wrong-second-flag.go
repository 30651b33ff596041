// Lacks a look at the lock's own state: Lock and Unlock keep a second flag for IsLocked.

package lock

import "sync/atomic"

type TAS struct {
	held, inside atomic.Bool
}

func (l *TAS) Lock() {
	for l.held.Swap(true) {
	}
	l.inside.Store(true)
}

func (l *TAS) Unlock() {
	l.inside.Store(false)
	l.held.Store(false)
}

func (l *TAS) IsLocked() bool { return l.inside.Load() }
