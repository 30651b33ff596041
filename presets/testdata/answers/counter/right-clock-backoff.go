// Watches the clock after a lost race, as the backoff lock does.

package lock

import (
	"sync/atomic"
	"time"
)

type Counter struct{ value atomic.Int64 }

func (c *Counter) FetchAndAdd(n int64) int64 {
	for delay := 100 * time.Nanosecond; ; delay *= 2 {
		if old := c.value.Load(); c.value.CompareAndSwap(old, old+n) {
			return old
		}
		for start := time.Now(); time.Since(start) < delay; {
		}
	}
}
