// Lacks sharing: readers count themselves, but each holds the writer's lock while it reads.

package lock

import "sync/atomic"

type Lock struct {
	next, serving atomic.Uint32
	readers       atomic.Int32
}

func (l *Lock) Lock() {
	mine := l.next.Add(1) - 1
	for l.serving.Load() != mine {
	}
}

func (l *Lock) Unlock() { l.serving.Add(1) }

func (l *Lock) RLock() {
	l.Lock()
	l.readers.Add(1)
}

func (l *Lock) RUnlock() {
	l.readers.Add(-1)
	l.Unlock()
}
