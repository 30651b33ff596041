// Looks a second time before it says free.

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

func (l *TAS) IsLocked() bool {
	return l.held.Load() || l.held.Load()
}
