package verdict

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/runner/experiment"
)

// Difference is how one throughput compares with another that was measured apart. If both results have
// an arrival rate, which decides their throughput, it is of the p99 response.
type Difference struct {
	Change        float64 // as a share of the base
	Sure, CanTell bool
	OfTail        bool
}

// Loss returns the share of the speed that was lost. It is below 0 for a gain.
func (d Difference) Loss() float64 {
	if d.OfTail {
		return d.Change / (1 + d.Change)
	}
	return -d.Change
}

// DifferenceOf returns false if either result has no speed to speak of, or the two have none of one kind.
func DifferenceOf(base, other *experiment.Result) (d Difference, applies bool) {
	for _, r := range []*experiment.Result{base, other} {
		if r == nil || r.OpsPerSec == nil || OutcomeOf(r) == Violated || OutcomeOf(r) == Failed {
			return d, false
		}
	}
	if base.MostlyStalled() || *base.OpsPerSec == 0 {
		return d, false
	}
	if WhyIncomparable(base, other) != "" {
		return d, false
	}
	// The tail of a lock that is overloaded says how long the round was. Its throughput is its own.
	bothOverloaded := isOverloaded(base) && isOverloaded(other)
	if base.Response != nil && other.Response != nil && !bothOverloaded {
		return differenceOfTails(base, other), true
	}
	d.Change = *other.OpsPerSec / *base.OpsPerSec - 1
	d.Sure, d.CanTell = stats.Differ(decidingRounds(base).Values(), decidingRounds(other).Values())
	return d, true
}

// WhyIncomparable says what keeps a result from being set against an earlier one, in words that can follow
// the lock's name. It is empty if nothing does.
func WhyIncomparable(earlier, later *experiment.Result) string {
	switch {
	case earlier.HasRate() != later.HasRate():
		return "has an arrival rate in only one of the runs, so they cannot be compared"
	case shedsLoad(later):
		return givesUpTooOften + ", so its response times cannot be compared"
	case shedsLoad(earlier):
		return "gave up on over 1% of the requests before, so its response times cannot be compared"
	}
	return ""
}

func isOverloaded(r *experiment.Result) bool { return arrange.Entry{Result: r}.IsOverloaded() }

func differenceOfTails(base, other *experiment.Result) Difference {
	d := Difference{Change: tailOf(other)/tailOf(base) - 1, OfTail: true}
	d.Sure, d.CanTell = stats.Differ(base.RoundTails, other.RoundTails)
	// One bad round can move the pooled figure against all the other rounds.
	d.Sure = d.Sure && d.Change > 0 == (stats.Median(other.RoundTails) > stats.Median(base.RoundTails))
	return d
}

// MayBeTheMachine reports whether the cost of a cache line moved between the two results,
// by enough to explain the difference.
func (d Difference) MayBeTheMachine(a, b *experiment.Result) bool {
	var medians []float64
	for _, r := range []*experiment.Result{a, b} {
		var costs []float64
		deciding := decidingRounds(r)
		for place, cost := range r.LineCosts {
			if _, decides := deciding[r.BlockOf(place)]; decides && cost != nil {
				costs = append(costs, *cost)
			}
		}
		if costs != nil {
			medians = append(medians, stats.Median(costs))
		}
	}
	if len(medians) < 2 {
		return false
	}
	moved := slices.Max(medians) / slices.Min(medians)
	return moved >= stats.Apart && max(1+d.Change, 1/(1+d.Change)) <= moved
}

// String gives the size only if it is sure.
func (d Difference) String() string {
	switch {
	case !d.CanTell:
		return "?"
	case !d.Sure:
		return "~"
	}
	return d.Size()
}

// Size is a percentage, or from double on a ratio.
func (d Difference) Size() string {
	switch {
	case d.Change >= 1:
		return metric.Ratio.Format(d.Change + 1)
	case d.Change < -0.999 && d.Change > -1:
		return fmt.Sprintf("%+.2f%%", 100*max(d.Change, -0.9999))
	case d.Change > -0.0995 && d.Change < 0.0995, d.Change < -0.99:
		return fmt.Sprintf("%+.1f%%", 100*d.Change)
	}
	return fmt.Sprintf("%+.0f%%", 100*d.Change)
}

// decidingRounds returns the rates that a result's throughput is the median of.
func decidingRounds(r *experiment.Result) stats.Series {
	rates := stats.Series{}
	for place, rate := range r.Rounds {
		if r.States == nil || slices.Contains(r.States[0].Blocks, place) {
			rates[r.BlockOf(place)] = rate
		}
	}
	return rates
}

// Exceeds reports whether a's throughput is surely above factor times b's. Rounds that
// took turns are paired by block, as for the standings. If there are too few rounds
// for anything to be sure, canTell is false.
func Exceeds(a, b *experiment.Result, factor float64) (surely, canTell bool) {
	_, canTell = stats.Differ(a.Rounds, b.Rounds)
	if !canTell {
		return false, false
	}
	rates, scaled := decidingRounds(a), decidingRounds(b)
	for block := range scaled {
		scaled[block] *= factor
	}
	mine, theirs := rates.Values(), scaled.Values()
	if a.Settings == b.Settings && slices.Min(mine) > 0 && slices.Min(theirs) > 0 {
		return rates.Over(scaled).Low > 1, true
	}
	differ, canTell := stats.Differ(mine, theirs)
	return differ && stats.Median(mine) > stats.Median(theirs), canTell
}
