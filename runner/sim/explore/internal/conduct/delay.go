package conduct

import (
	"fmt"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
)

// lucks are where the random draws of a schedule fall in their range. Within one schedule they all fall alike,
// so a pause changes only if its limit does. They are irregular, so that a remainder of a draw is too.
var lucks = []uint64{0x1f83d9abfb41bd6b, 0x5be0cd19137e2179, 0x9b05688c2b3e6c1f, 0xdb0c2e0d64f98fa7}

// shortestPause is more than the few rounds of loops that any code makes between two accesses.
const shortestPause = 10 * time.Nanosecond

// delayGrows accepts a pause that grows with the races that a thread has lost, or with the length of its wait.
func (o *observer) delayGrows() error {
	afterLosses, err := o.meanPauses(race.pausesAfterLosses)
	if err != nil || grows(afterLosses) {
		return err
	}
	duringHold, err := o.meanPauses(race.pausesDuringAHold)
	if err != nil || grows(duringHold) {
		return err
	}
	const advice = "; make the pause longer after each failure, up to a limit"
	switch {
	case len(afterLosses) > 1:
		return breach{text: "its pause does not grow: " + firstAndLast(afterLosses, "lost race") + advice}
	case len(duringHold) > 1:
		return breach{text: "its pause does not grow: " + firstAndLast(duringHold, "failed try") + advice}
	}
	return breach{text: "a thread that fails tries again at once, without a pause"}
}

func firstAndLast(pauses []time.Duration, failure string) string {
	return fmt.Sprintf("it is about %s after the first %s, and about %s after %d more",
		units.Time(pauses[0]), failure, units.Time(pauses[len(pauses)-1]), len(pauses)-1)
}

// grows asks that most of the later pauses are clearly longer than the first.
func grows(pauses []time.Duration) bool {
	if len(pauses) < 2 {
		return false
	}
	later := slices.Sorted(slices.Values(laterHalf(pauses)))
	first, lowerQuartile := pauses[0], later[len(later)/4]
	return lowerQuartile >= first+max(first/4, shortestPause)
}

// meanPauses plays a schedule with each luck, and returns the mean of each pause that is worth the name.
func (o *observer) meanPauses(play func(race) []time.Duration) (means []time.Duration, err error) {
	var all [][]time.Duration
	for _, luck := range lucks {
		r, err := o.startRace()
		if err != nil {
			return nil, err
		}
		r.luck = luck
		all = append(all, play(r))
		if r.err != nil {
			return nil, r.err
		}
		if !r.hasLuck {
			break
		}
	}
	shortest := slices.MinFunc(all, func(a, b []time.Duration) int { return len(a) - len(b) })
	for i := range shortest {
		var sum time.Duration
		for _, pauses := range all {
			sum += pauses[i]
		}
		if mean := sum / time.Duration(len(all)); mean >= shortestPause {
			means = append(means, mean)
		}
	}
	return means, nil
}

// pausesAfterLosses returns the time from each lost race to the next.
func (r race) pausesAfterLosses() (pauses []time.Duration) {
	// The first steps take the waiter past a fast path, whose failure costs no pause.
	const firstSteps, races = 4, 12
	for range firstSteps {
		r.step(r.waiter)
	}
	var lostAt []time.Duration
	for len(lostAt) <= races && r.lose() {
		// The step that loses ends with the pause that follows it.
		lostAt = append(lostAt, r.waiter.spent-r.lastPause(r.waiter))
	}
	for i := 1; i < len(lostAt); i++ {
		pauses = append(pauses, lostAt[i]-lostAt[i-1])
	}
	return pauses
}

func (m *machine) lastPause(t *thread) time.Duration {
	for _, a := range slices.Backward(m.log) {
		if a.by == t {
			return a.pause
		}
	}
	return 0
}

// pausesDuringAHold returns the pause after each look at a lock that stays held.
func (r race) pausesDuringAHold() (pauses []time.Duration) {
	for _, a := range r.try(r.waiter) {
		pauses = append(pauses, a.pause)
	}
	return pauses
}
