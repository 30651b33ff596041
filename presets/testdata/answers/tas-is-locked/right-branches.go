// Branches on the load, in a helper that asks the opposite question.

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

func (l *TAS) isFree() bool {
	if l.held.Load() {
		return false
	}
	return true
}

func (l *TAS) IsLocked() bool { return !l.isFree() }
