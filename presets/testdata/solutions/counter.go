package lock

import "sync/atomic"

type Counter struct {
	value atomic.Int64
}

func (c *Counter) FetchAndAdd(n int64) int64 {
	for {
		old := c.value.Load()
		if c.value.CompareAndSwap(old, old+n) {
			return old
		}
	}
}
