package lock

import "sync/atomic"

type Lock struct {
	writer  atomic.Bool
	readers atomic.Int32
}

func (l *Lock) Lock() {
	for l.writer.Load() || l.writer.Swap(true) {
	}
	for l.readers.Load() > 0 {
	}
}

func (l *Lock) Unlock() {
	l.writer.Store(false)
}

func (l *Lock) RLock() {
	for {
		for l.writer.Load() {
		}
		l.readers.Add(1)
		if !l.writer.Load() {
			return
		}
		l.readers.Add(-1)
	}
}

func (l *Lock) RUnlock() {
	l.readers.Add(-1)
}
