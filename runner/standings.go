package runner

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/stats"
	"github.com/locklab/locklab/internal/text/words"
	"github.com/locklab/locklab/runner/experiment"
)

// fewestToRank is the number of rounds from which a result gets a standing.
const fewestToRank = 5

// Differ reports whether two sets of rounds that did not take turns differ by more
// than noise: by a Mann-Whitney test, at p < 0.01. If there are too few rounds for
// any difference to be that sure, canTell is false.
func Differ(a, b []float64) (differ, canTell bool) { return stats.Differ(a, b) }

// Rank gives each result its place among those of equal settings, whose rounds of
// one number make a block. If the machine changed meanwhile, it says so, and the
// places are those of the state with the most blocks.
func Rank(results []experiment.Result) {
	for _, point := range experiment.Points(results) {
		var measured []*experiment.Result
		for _, i := range point {
			r := &results[i]
			r.Rank, r.Placing, r.States = nil, experiment.Placing{}, nil
			r.Warnings = slices.DeleteFunc(slices.Clone(r.Warnings), func(w experiment.Warning) bool {
				return w.Code == experiment.WarnMachineChanged
			})
			if len(r.Rounds) >= fewestToRank && r.Status != experiment.StatusViolated && !r.MostlyStalled() {
				measured = append(measured, r)
			}
		}
		if measured != nil {
			rankPoint(measured)
		}
	}
}

func rankPoint(results []*experiment.Result) {
	blocks := len(slices.MinFunc(results, func(a, b *experiment.Result) int { return len(a.Rounds) - len(b.Rounds) }).Rounds)
	states := statesOf(results, blocks)
	for _, state := range states {
		for i, row := range placesIn(state, results) {
			results[i].States = append(results[i].States, row)
		}
	}
	var deciding stats.State
	for block := range blocks {
		deciding = append(deciding, block)
	}
	if states != nil && len(states[0]) > 1 {
		deciding = states[0]
	}
	for i, row := range placesIn(deciding, results) {
		r := results[i]
		r.Rank, r.Placing = row.Rank, row.Placing
		if states != nil {
			r.Warnings = append(r.Warnings, machineChanged(r.States, len(deciding), blocks))
		}
	}
}

func statesOf(results []*experiment.Result, blocks int) []stats.State {
	var costs, rates [][]float64
	for _, r := range results {
		rates = append(rates, r.Rounds)
		if known := lineCostsOf(r); slices.ContainsFunc(known, func(cost float64) bool { return cost > 0 }) {
			costs = append(costs, known)
		}
	}
	switch {
	case results[0].Simulated:
		return nil
	case costs == nil:
		return stats.StatesByRate(rates, blocks)
	}
	return stats.StatesByCost(costs, blocks)
}

// lineCostsOf has 0 for a cost that is not known.
func lineCostsOf(r *experiment.Result) []float64 {
	costs := make([]float64, len(r.LineCosts))
	for i, cost := range r.LineCosts {
		if cost != nil {
			costs[i] = *cost
		}
	}
	return costs
}

func machineChanged(states []experiment.State, deciding, blocks int) experiment.Warning {
	var costs []string
	for _, state := range states {
		if state.LineCost != nil {
			costs = append(costs, fmt.Sprintf("%.0fns", *state.LineCost))
		}
	}
	sign := "the locks' speeds jumped together"
	if len(costs) == len(states) {
		sign = "a cache line took " + words.And(costs) + " at different times"
	}
	return experiment.Warning{
		Code: experiment.WarnMachineChanged, Severity: experiment.SeverityCaution, Extent: 1 - float64(deciding)/float64(blocks),
		Text: fmt.Sprintf("the machine changed during the run: %s; the ranks hold for %d of the %d blocks", sign, deciding, blocks),
	}
}

// contender is one result's rounds in the blocks of a state.
type contender struct {
	rates []float64
	*experiment.State
}

func (c contender) over(other contender) experiment.Ratio {
	ratio := stats.Paired(c.rates, other.rates)
	return experiment.Ratio{Ratio: ratio.Center, Low: ratio.Low, High: ratio.High}
}

// placesIn returns a row for each result. What is broken on purpose, or takes no lock,
// is held against the best and gets no rank.
func placesIn(state stats.State, results []*experiment.Result) []experiment.State {
	rows := make([]experiment.State, len(results))
	var all, sound []contender
	var costs []float64
	for _, r := range results {
		costs = append(costs, slices.DeleteFunc(state.Of(lineCostsOf(r)), func(cost float64) bool { return cost <= 0 })...)
	}
	for i, r := range results {
		c := contender{state.Of(r.Rounds), &rows[i]}
		c.Blocks, c.OpsPerSec = state, stats.Median(c.rates)
		if len(costs) > 0 {
			c.LineCost = new(stats.Median(costs))
		}
		// A ratio needs a number above zero, so an empty round counts as half an acquisition.
		for n, rate := range c.rates {
			c.rates[n] = cmp.Or(rate, 0.5/cmp.Or(max(r.Duration, 0), time.Second).Seconds())
		}
		all = append(all, c)
		if !r.Broken && !r.IsLockFree() {
			sound = append(sound, c)
		}
	}
	if len(state) < 2 || sound == nil {
		return rows
	}
	best := leaderOf(sound)
	for _, c := range all {
		c.VsBest = new(c.over(best))
	}
	for _, c := range sound {
		c.Standing = new(c.VsBest.Standing())
	}
	best.Standing = new(experiment.StandingBest)
	assignRanks(sound)
	return rows
}

// leaderOf returns the contender that no other is ahead of, block by block. Ratios
// can go round in a circle, so the search is bounded.
func leaderOf(contenders []contender) contender {
	leader := slices.MaxFunc(contenders, func(a, b contender) int { return cmp.Compare(a.OpsPerSec, b.OpsPerSec) })
	for range min(len(contenders), 8) {
		ahead, most := leader, 1.0
		for _, c := range contenders {
			if ratio := c.over(leader).Ratio; ratio > most {
				ahead, most = c, ratio
			}
		}
		if ahead.State == leader.State {
			break
		}
		leader = ahead
	}
	return leader
}

// assignRanks gives a rank to the leader and to all that are not slower than it, and
// goes on with the rest.
func assignRanks(left []contender) {
	for rank := 1; len(left) > 0; rank++ {
		leader := leaderOf(left)
		left = slices.DeleteFunc(left, func(c contender) bool {
			standing := c.over(leader).Standing()
			if standing == experiment.StandingSlower {
				return false
			}
			c.Rank = new(rank)
			if c.State != leader.State {
				c.SharesRank = &standing
			}
			return true
		})
	}
}
