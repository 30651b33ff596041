// Lacks a delay that grows: it is random, below a limit that never changes.

package lock

import (
	"math/rand/v2"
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
		pause(rand.N(32 * time.Microsecond))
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
