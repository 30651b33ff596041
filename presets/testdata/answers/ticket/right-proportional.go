// Pauses between looks, in proportion to the number of threads ahead.

package lock

import (
	"sync/atomic"
	"time"
)

type Lock struct {
	next, serving atomic.Uint32
}

func (l *Lock) Lock() {
	mine := l.next.Add(1) - 1
	for {
		ahead := mine - l.serving.Load()
		if ahead == 0 {
			return
		}
		pause(time.Duration(ahead) * 150 * time.Nanosecond)
	}
}

func (l *Lock) Unlock() {
	l.serving.Add(1)
}

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
