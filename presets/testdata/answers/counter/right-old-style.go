// Old-style atomic functions on an ordinary int64.

package lock

import "sync/atomic"

type Counter struct{ value int64 }

func (c *Counter) FetchAndAdd(n int64) int64 {
	old := atomic.LoadInt64(&c.value)
	for !atomic.CompareAndSwapInt64(&c.value, old, old+n) {
		old = atomic.LoadInt64(&c.value)
	}
	return old
}
