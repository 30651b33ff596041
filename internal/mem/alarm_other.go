//go:build !linux || portable

package mem

import "time"

// sleepWithAlarm does nothing. Only Linux's poller counts in milliseconds and has a way round that.
func sleepWithAlarm(time.Duration) (slept bool) { return false }
