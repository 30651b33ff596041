// Each thread keeps its limit between calls, and halves it when it arrives again.

package lock

import (
	"math/rand/v2"
	"sync/atomic"
	"time"
)

const (
	least = 2 * time.Microsecond
	most  = 64 * time.Microsecond
)

type thread struct {
	limit time.Duration
	_     [56]byte
}

type Lock struct {
	held    atomic.Bool
	_       [60]byte
	threads []thread
}

func New(threads int) *Lock { return &Lock{threads: make([]thread, threads)} }

func (l *Lock) Lock(me int) {
	t := &l.threads[me]
	t.limit = max(t.limit/2, least)
	for {
		for l.held.Load() {
		}
		if !l.held.Swap(true) {
			return
		}
		t.limit = min(2*t.limit, most)
		pause(rand.N(t.limit))
	}
}

func (l *Lock) Unlock(me int) {
	l.held.Store(false)
}

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
