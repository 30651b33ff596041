// The writer's bit and the count share a word, which readers raise by compare-and-swap.

package lock

import "sync/atomic"

const (
	writer = 1
	reader = 2
)

type Lock struct {
	state atomic.Int32
}

func (l *Lock) Lock() {
	for l.state.Load()&writer != 0 || l.state.Or(writer)&writer != 0 {
	}
	for l.state.Load() != writer {
	}
}

func (l *Lock) Unlock() { l.state.Store(0) }

func (l *Lock) RLock() {
	for {
		seen := l.state.Load()
		if seen&writer == 0 && l.state.CompareAndSwap(seen, seen+reader) {
			return
		}
	}
}

func (l *Lock) RUnlock() { l.state.Add(-reader) }
