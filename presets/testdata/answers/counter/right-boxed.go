// Replaces a pointer to a value that never changes.

package lock

import "sync/atomic"

type Counter struct{ box atomic.Pointer[int64] }

func (c *Counter) FetchAndAdd(n int64) int64 {
	for {
		box, old := c.box.Load(), int64(0)
		if box != nil {
			old = *box
		}
		sum := old + n
		if c.box.CompareAndSwap(box, &sum) {
			return old
		}
	}
}
