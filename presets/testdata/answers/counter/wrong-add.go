// Lacks the compare-and-swap: Add does the work.

package lock

import "sync/atomic"

type Counter struct{ value atomic.Int64 }

func (c *Counter) FetchAndAdd(n int64) int64 { return c.value.Add(n) - n }
