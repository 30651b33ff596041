//go:build !windows && !(linux && portable)

package mem

import "time"

var epoch = time.Now()

// Now reads the clock.
func Now() Instant { return Instant(time.Since(epoch)) }
