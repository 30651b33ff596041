package runner

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/runner/experiment"
)

// fewestToRank is the number of rounds from which a result gets a standing.
const fewestToRank = 5

// Differ reports whether two sets of rounds that did not take turns differ by more
// than noise: by a Mann-Whitney test, at p < 0.01. If there are too few rounds for
// any difference to be that sure, canTell is false.
func Differ(a, b []float64) (differ, canTell bool) { return stats.Differ(a, b) }

// Rank gives each result its place among those of equal settings. If the machine changed
// meanwhile, it says so, and takes both the places and the throughputs from one state of
// the machine, so that they agree. Results with an arrival rate get no place, since the rate decides their throughput.
func Rank(results []experiment.Result) {
	for _, point := range experiment.Points(results) {
		var measured []*experiment.Result
		for _, i := range point {
			r := &results[i]
			if r.States != nil && len(r.Rounds) > 0 || !isMedianOfRounds(r) {
				summarize(r, r.Rounds)
			}
			r.Rank, r.Placing, r.States = nil, experiment.Placing{}, nil
			r.Warnings = slices.DeleteFunc(slices.Clone(r.Warnings), func(w experiment.Warning) bool {
				return w.Code == experiment.WarnMachineChanged
			})
			broke := r.Status == experiment.StatusViolated || r.Status == experiment.StatusFailed
			if len(r.Rounds) >= fewestToRank && !broke && !r.MostlyStalled() && !r.HasRate() {
				measured = append(measured, r)
			}
		}
		if measured != nil {
			rankPoint(measured)
		}
	}
}

// isMedianOfRounds is false only for a result whose rounds were edited after it was saved.
func isMedianOfRounds(r *experiment.Result) bool {
	const rounding = 1e-6
	if len(r.Rounds) == 0 {
		return true
	}
	return r.OpsPerSec != nil && math.Abs(*r.OpsPerSec-stats.Median(r.Rounds)) <= rounding**r.OpsPerSec
}

func rankPoint(results []*experiment.Result) {
	blocks := blocksOf(results)
	states := statesOf(results, blocks)
	separable := putDecidingFirst(states, results)
	deciding := blocks
	if separable {
		deciding = states[0]
		for _, state := range states {
			for i, row := range placesIn(state, results) {
				results[i].States = append(results[i].States, row)
			}
		}
	}
	for i, row := range placesIn(deciding, results) {
		r := results[i]
		r.Rank, r.Placing = row.Rank, row.Placing
		if separable {
			summarize(r, stats.State(row.Blocks).Of(r.Rounds))
		}
		if states != nil {
			r.Warnings = append(r.Warnings, machineChanged(states, separable, results))
		}
	}
}

// contender is one result's rounds in the blocks of a state.
type contender struct {
	rates stats.Series
	*experiment.State
}

func (c contender) over(other contender) experiment.Ratio {
	ratio := c.rates.Over(other.rates)
	return experiment.Ratio{Ratio: ratio.Center, Low: ratio.Low, High: ratio.High}
}

// placesIn returns a row for each result. What is broken on purpose, or takes no lock,
// is compared with the best and gets no rank.
func placesIn(state stats.State, results []*experiment.Result) []experiment.State {
	rows := make([]experiment.State, len(results))
	var all, sound []contender
	lineCost := lineCostIn(state, results)
	for i, r := range results {
		c := contender{stats.Series{}, &rows[i]}
		c.Blocks, c.LineCost = placesOf(state, r), lineCost
		for _, place := range c.Blocks {
			// A ratio needs a number above zero, so an empty round counts as half an acquisition.
			c.rates[r.BlockOf(place)] = cmp.Or(r.Rounds[place], 0.5/cmp.Or(max(r.Duration, 0), time.Second).Seconds())
		}
		if len(c.Blocks) > 0 {
			c.OpsPerSec = stats.Median(stats.State(c.Blocks).Of(r.Rounds))
		}
		if len(c.Blocks) < 2 {
			continue
		}
		all = append(all, c)
		if !r.Broken && r.Kind().IsLock {
			sound = append(sound, c)
		}
	}
	if sound == nil {
		return rows
	}
	slices.SortStableFunc(sound, func(a, b contender) int { return cmp.Compare(b.OpsPerSec, a.OpsPerSec) })
	best := sound[0]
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

// assignRanks takes the contenders with the fastest first. Those that follow a leader share its
// rank, until one is surely slower. So a faster lock never has a worse rank.
func assignRanks(contenders []contender) {
	leader := contenders[0]
	leader.Rank = new(1)
	for _, c := range contenders[1:] {
		if standing := c.over(leader).Standing(); standing == experiment.StandingSlower {
			c.Rank = new(*leader.Rank + 1)
			leader = c
		} else {
			c.Rank, c.SharesRank = new(*leader.Rank), &standing
		}
	}
}
