package locks

import (
	"cmp"
	"time"
)

// BackoffLimits bound a delay that doubles with every failure. The best values
// depend on the machine and the number of threads. A field left at zero takes
// the lock's default, and Max is raised to Min if it is lower.
type BackoffLimits struct {
	Min, Max time.Duration
}

const (
	defaultBackoffMin = 100 * time.Nanosecond
	defaultBackoffMax = 20 * time.Microsecond
)

func (b BackoffLimits) or(defaultMin, defaultMax time.Duration) BackoffLimits {
	b.Min = cmp.Or(max(b.Min, 0), defaultMin)
	b.Max = max(cmp.Or(max(b.Max, 0), defaultMax), b.Min)
	return b
}

// next returns the current limit and doubles it, up to Max. An attempt calls it
// on its own copy.
func (b *BackoffLimits) next() time.Duration {
	limit := b.Min
	b.Min += min(limit, b.Max-limit)
	return limit
}
