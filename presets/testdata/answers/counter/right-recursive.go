// Tries again by calling itself.

package lock

import "sync/atomic"

type Counter struct{ value atomic.Int64 }

func (c *Counter) FetchAndAdd(n int64) int64 {
	if old := c.value.Load(); c.value.CompareAndSwap(old, old+n) {
		return old
	}
	return c.FetchAndAdd(n)
}
