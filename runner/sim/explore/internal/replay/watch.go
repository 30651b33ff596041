package replay

import (
	"sync/atomic"
	"time"
)

// running is the replay that has the simulator now, if any.
var running atomic.Pointer[replay]

// Watch stores the result of work, unless some lock keeps the simulator to itself.
// It then returns that lock's name. Nothing can end such a loop but the process.
func Watch[R any](work func() R, result *R) (hung string) {
	const patience = 20 // seconds, where a replay takes microseconds
	done := make(chan R, 1)
	go func() { done <- work() }()
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for same := (*replay)(nil); ; {
		select {
		case *result = <-done:
			return ""
		case <-ticker.C:
		}
		// Counting ticks, and not reading the clock, is safe across a suspension.
		if now := running.Load(); now != same || now == nil {
			same = now
		} else if now.ticks.Add(1) >= patience {
			return now.lock
		}
	}
}
