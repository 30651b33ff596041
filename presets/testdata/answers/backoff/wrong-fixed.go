// Lacks a delay that grows: every loss costs the same time.

package lock

import (
	"sync/atomic"
	"time"
)

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	for {
		for l.held.Load() {
		}
		if !l.held.Swap(true) {
			return
		}
		pause(16 * time.Microsecond)
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
