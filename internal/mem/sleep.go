package mem

import "time"

// Punctuality says how much it matters when a sleep ends.
type Punctuality bool

// An idle Go scheduler rounds a sleep up to whole milliseconds. Promptly prevents that, on Linux, at the
// cost of a system call.
const (
	Roughly  Punctuality = false
	Promptly Punctuality = true
)

// Sleep leaves the CPU for about the given time, and returns how long the thread slept. That includes
// the lateness of the timer. Any more is taken for a wait for a CPU, and is left out.
func (t *Thread) Sleep(length time.Duration, punctuality Punctuality) (slept time.Duration) {
	const latestPrompt, latestRough = 200 * time.Microsecond, 1300 * time.Microsecond
	start, latest := Now(), latestRough
	switch {
	case t.Policy != Cooperate && t.Policy != Gosched:
		Nap(length)
	case punctuality == Promptly && sleepWithAlarm(length):
		latest = latestPrompt
	default:
		time.Sleep(length)
	}
	return min(Now().Sub(start), length+latest)
}
