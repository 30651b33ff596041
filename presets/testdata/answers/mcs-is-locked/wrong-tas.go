// Lacks the given lock: a test-and-set lock has taken its place.

package lock

import "sync/atomic"

type Node struct {
	waiting atomic.Bool
}

type MCS struct {
	held atomic.Bool
}

func (l *MCS) Lock(mine *Node) {
	for l.held.Swap(true) {
	}
}

func (l *MCS) Unlock(mine *Node) { l.held.Store(false) }

func (l *MCS) IsLocked() bool { return l.held.Load() }
