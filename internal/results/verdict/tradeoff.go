package verdict

import (
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
)

const (
	// Tails are pooled over the rounds, so they have no interval. Two count as alike
	// unless one is this many times the other.
	tailMargin = 2
	// tailShare is the share of attempts that lie beyond the tail.
	tailShare = 0.001
	// longestInterrupt bounds the waits that any lock has on real cores. They come to
	// about one attempt in a thousand, and so fall in or out of the tail by chance.
	longestInterrupt = 50 * time.Microsecond
	// shortestWait is the least that the clock can tell from nothing.
	shortestWait = 50 * time.Nanosecond
)

// withShorterTail returns the first of the entries whose tail is surely shorter than e's.
func withShorterTail(entries arrange.Entries, e arrange.Entry) (other arrange.Entry, found bool) {
	longer := func(a, b time.Duration) bool { return a > tailMargin*max(b, shortestWait) }
	for _, other := range entries {
		if e.WaitTime == nil || !hasWholeTail(other) || !longer(e.WaitTime.P999, other.WaitTime.P999) {
			continue
		}
		if e.Simulated || e.WaitTime.P999 > longestInterrupt || longer(e.WaitTime.P99, other.WaitTime.P99) {
			return other, true
		}
	}
	return other, false
}

// hasWholeTail is false if the p99.9 wait is short only for what it leaves out: waits
// that were given up or had not ended, or the few long ones of a thread that starves.
func hasWholeTail(e arrange.Entry) bool {
	failed, _ := metric.TimedOut.Figure().Of(e.Result)
	return e.WaitTime != nil && !e.WaitTime.StillWaiting.P999 && failed.Number <= tailShare && isFair(e)
}

// timesOf is one rate over another, as a reader gets it from the table.
func timesOf(e, base arrange.Entry) string { return metric.Ratio.Format(e.Rate() / base.Rate()) }

// fairnessCost says whether the pick is fair, and if not, what a fair candidate would cost.
func fairnessCost(p arrange.Point, pick arrange.Entry) string {
	text, candidates := fairnessText(pick.Result), candidatesAt(p)
	switch fair := candidates.Where(isFair); {
	case !isUnfair(pick) || len(candidates) < 2:
		return text + "."
	case len(fair) > 0:
		return text + "; " + fair[0].ID + " is fair, at " + timesOf(fair[0], pick) + " the speed."
	}
	return text + ", and no other choice was fair."
}

func figureText(name metric.Name, e arrange.Entry) string {
	value, _ := name.Figure().Of(e.Result)
	return name.Figure().Unit.Text(value)
}

func tailCost(p arrange.Point, pick arrange.Entry) string {
	if pick.WaitTime == nil {
		return "no wait was timed."
	}
	text := "the p99.9 wait of " + pick.ID + " is " + figureText(metric.TailWait, pick)
	if isUnfair(pick) && pick.WaitTime.Max > pick.WaitTime.P999 {
		text += ", and its longest " + figureText(metric.Longest, pick)
	}
	if failed, _ := metric.TimedOut.Figure().Of(pick.Result); failed.Number > 0 {
		text += "; " + units.Percent(failed.Number) + " of its attempts timed out"
	}
	switch other, found := withShorterTail(candidatesAt(p), pick); {
	case found:
		tail := units.Time(other.WaitTime.P999)
		text += "; " + other.ID + " has " + tail + ", at " + timesOf(other, pick) + " the speed"
	case hasWholeTail(pick):
		text += ", and no fair lock's is clearly shorter"
	}
	return text + "."
}
