// Sleeps for a random and growing time after each lost race.

package lock

import (
	"math/rand/v2"
	"sync/atomic"
	"time"
)

type Counter struct{ value atomic.Int64 }

func (c *Counter) FetchAndAdd(n int64) int64 {
	for limit := time.Microsecond; ; limit = min(2*limit, time.Millisecond) {
		if old := c.value.Load(); c.value.CompareAndSwap(old, old+n) {
			return old
		}
		time.Sleep(rand.N(limit))
	}
}
