// Lacks a look that only reads: it asks with a compare-and-swap that changes nothing.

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
	return l.held.CompareAndSwap(true, true)
}
