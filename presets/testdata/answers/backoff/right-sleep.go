// A helper object sleeps for a random time between half its limit and the whole, and triples the limit.

package lock

import (
	"math/rand/v2"
	"sync/atomic"
	"time"
)

type backoff struct {
	limit time.Duration
}

func (b *backoff) wait() {
	time.Sleep(b.limit/2 + rand.N(b.limit/2))
	if b.limit < 30*time.Microsecond {
		b.limit *= 3
	}
}

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	b := backoff{limit: 4 * time.Microsecond}
	for {
		for l.held.Load() {
		}
		if !l.held.Swap(true) {
			return
		}
		b.wait()
	}
}

func (l *Lock) Unlock() {
	l.held.Store(false)
}
