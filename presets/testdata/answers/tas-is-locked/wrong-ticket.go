// Lacks the given lock: a ticket lock has taken its place.

package lock

import "sync/atomic"

type TAS struct {
	next, serving atomic.Uint32
}

func (l *TAS) Lock() {
	mine := l.next.Add(1) - 1
	for l.serving.Load() != mine {
	}
}

func (l *TAS) Unlock() { l.serving.Store(l.serving.Load() + 1) }

func (l *TAS) IsLocked() bool { return l.serving.Load() != l.next.Load() }
