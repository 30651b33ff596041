// Lacks waiting by reading: it loads before each swap, and swaps whatever it saw.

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
		l.held.Load()
		if !l.held.Swap(true) {
			return
		}
		pause(8 * time.Microsecond)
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
