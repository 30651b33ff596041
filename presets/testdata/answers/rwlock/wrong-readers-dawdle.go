// Lacks a bar to new readers: they pause for a waiting writer, and then go in ahead of it anyway.

package lock

import (
	"sync/atomic"
	"time"
)

type Lock struct {
	state   atomic.Int32 // the number of readers, or -1 for a writer
	writers atomic.Int32
}

func (l *Lock) Lock() {
	l.writers.Add(1)
	for l.state.Load() != 0 || !l.state.CompareAndSwap(0, -1) {
	}
	l.writers.Add(-1)
}

func (l *Lock) Unlock() { l.state.Store(0) }

func (l *Lock) RLock() {
	if l.writers.Load() > 0 {
		pause(4 * time.Microsecond)
	}
	for {
		seen := l.state.Load()
		if seen >= 0 && l.state.CompareAndSwap(seen, seen+1) {
			return
		}
	}
}

func (l *Lock) RUnlock() { l.state.Add(-1) }

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
