// Is not lock-free: it adds under a spin lock, although it writes only by compare-and-swap.

package lock

import "sync/atomic"

type Counter struct {
	held  atomic.Bool
	value atomic.Int64
}

func (c *Counter) FetchAndAdd(n int64) int64 {
	for !c.held.CompareAndSwap(false, true) {
	}
	old := c.value.Load()
	c.value.CompareAndSwap(old, old+n)
	c.held.CompareAndSwap(true, false)
	return old
}
