// Gives up after three lost races, and then loses the addition.

package lock

import "sync/atomic"

type Counter struct{ value atomic.Int64 }

func (c *Counter) FetchAndAdd(n int64) (old int64) {
	for range 3 {
		old = c.value.Load()
		if c.value.CompareAndSwap(old, old+n) {
			break
		}
	}
	return old
}
