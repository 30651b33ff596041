// Everybody takes a ticket, and a reader calls the next one as soon as it has counted itself.

package lock

import "sync/atomic"

type Lock struct {
	next, serving atomic.Uint32
	_             [56]byte
	readers       atomic.Int32
}

func (l *Lock) queue() {
	mine := l.next.Add(1) - 1
	for l.serving.Load() != mine {
	}
}

func (l *Lock) Lock() {
	l.queue()
	for l.readers.Load() != 0 {
	}
}

func (l *Lock) Unlock() { l.serving.Add(1) }

func (l *Lock) RLock() {
	l.queue()
	l.readers.Add(1)
	l.serving.Add(1)
}

func (l *Lock) RUnlock() { l.readers.Add(-1) }
