//go:build !linux

package mem

import "time"

// Nap sleeps. Only Linux has a way round Go's scheduler.
func Nap(d time.Duration) { time.Sleep(d) }
