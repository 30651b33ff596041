package mem

import "time"

// Nap sleeps. Windows has no way round Go's scheduler.
func Nap(d time.Duration) { time.Sleep(d) }
