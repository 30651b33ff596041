// Lacks a delay that grows: the limit doubles and is drawn from, but the pause ignores the draw.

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
	limit := 2 * time.Microsecond
	for {
		for l.held.Load() {
		}
		if !l.held.Swap(true) {
			return
		}
		_ = rand.N(limit)
		pause(20 * time.Microsecond)
		limit = min(2*limit, 64*time.Microsecond)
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
