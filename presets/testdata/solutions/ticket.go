package lock

import "sync/atomic"

type Lock struct {
	next    atomic.Uint32
	serving atomic.Uint32
}

func (l *Lock) Lock() {
	mine := l.next.Add(1) - 1
	for l.serving.Load() != mine {
	}
}

func (l *Lock) Unlock() {
	l.serving.Add(1)
}
