package mem

import "time"

// IdleUntil waits for the thread's next request, which is due at end. It spins only if it is told that
// no other thread wants its CPU. It may return early, so that a thread notices the end of a run.
func (t *Thread) IdleUntil(end Instant, hasOwnCPU bool) {
	const longestSpin, longestSleep = time.Millisecond, 5 * time.Millisecond
	switch now := Now(); {
	case hasOwnCPU:
		for end = min(end, now.Add(longestSpin)); !Passed(end); {
			spinHint()
		}
	case t.Policy == Cooperate || t.Policy == Gosched:
		time.Sleep(end.Sub(now)) // thousands of goroutines must not wake for nothing
	default:
		Nap(min(end.Sub(now), longestSleep))
	}
}
