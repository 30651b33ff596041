// Yields and counts to a growing limit after each lost race.

package lock

import (
	"runtime"
	"sync/atomic"
)

type Counter struct{ value atomic.Int64 }

func (c *Counter) FetchAndAdd(n int64) int64 {
	for limit := 64; ; limit *= 2 {
		if old := c.value.Load(); c.value.CompareAndSwap(old, old+n) {
			return old
		}
		for range limit {
			runtime.Gosched()
		}
	}
}
