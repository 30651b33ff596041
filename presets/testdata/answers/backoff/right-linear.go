// The delay grows by the same step at each loss, without a cap.

package lock

import (
	"sync/atomic"
	"time"
)

type Lock struct {
	held atomic.Bool
}

func (l *Lock) Lock() {
	for losses := 1; ; losses++ {
		for l.held.Load() {
		}
		if l.held.CompareAndSwap(false, true) {
			return
		}
		pause(time.Duration(losses) * 4 * time.Microsecond)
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
