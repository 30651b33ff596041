package runner

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/runner/experiment"
)

// fewestInState is the number of rounds that every result needs in the state that decides.
const fewestInState = 4

// blocksOf returns every block in which one of the results had a round.
func blocksOf(results []*experiment.Result) (blocks stats.State) {
	for _, r := range results {
		for place := range r.Rounds {
			blocks = append(blocks, r.BlockOf(place))
		}
	}
	slices.Sort(blocks)
	return slices.Compact(blocks)
}

// placesOf returns the places in a result's Rounds of those that ran in the given blocks.
func placesOf(blocks stats.State, r *experiment.Result) []int {
	places := make([]int, 0, len(r.Rounds))
	for place := range r.Rounds {
		if _, found := slices.BinarySearch(blocks, r.BlockOf(place)); found {
			places = append(places, place)
		}
	}
	return places
}

// statesOf sorts the blocks by the state that the machine was in. It returns nil if the
// machine did not change.
func statesOf(results []*experiment.Result, blocks stats.State) []stats.State {
	var states []stats.State
	switch {
	case results[0].Simulated:
	case lineCostIn(blocks, results) != nil:
		var costs [][]float64
		for _, r := range results {
			costs = append(costs, byBlock(blocks, r, lineCostsOf(r)))
		}
		states = stats.StatesByCost(costs, len(blocks))
	default:
		blocks = sharedBlocks(results)
		var rates [][]float64
		for _, r := range results {
			rates = append(rates, byBlock(blocks, r, r.Rounds))
		}
		states = stats.StatesByRate(rates, len(blocks))
	}
	for _, state := range states {
		for i, n := range state {
			state[i] = blocks[n]
		}
	}
	return states
}

// sharedBlocks returns the blocks in which every result had a round.
func sharedBlocks(results []*experiment.Result) stats.State {
	rounds := map[int]int{}
	for _, r := range results {
		for place := range r.Rounds {
			rounds[r.BlockOf(place)]++
		}
	}
	return slices.DeleteFunc(blocksOf(results), func(block int) bool { return rounds[block] < len(results) })
}

// byBlock spreads a value for each of a result's rounds over the blocks, with 0 where it had none.
func byBlock(blocks stats.State, r *experiment.Result, values []float64) []float64 {
	spread := make([]float64, len(blocks))
	for place, value := range values {
		if n, found := slices.BinarySearch(blocks, r.BlockOf(place)); found {
			spread[n] = value
		}
	}
	return spread
}

// putDecidingFirst finds the largest state in which every result has enough rounds to be ranked.
func putDecidingFirst(states []stats.State, results []*experiment.Result) (found bool) {
	for i, state := range states {
		tooFew := func(r *experiment.Result) bool { return len(placesOf(state, r)) < fewestInState }
		if !slices.ContainsFunc(results, tooFew) {
			copy(states[1:], states[:i])
			states[0] = state
			return true
		}
	}
	return false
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

// lineCostIn returns the median of the known costs, or nil if there are none.
func lineCostIn(state stats.State, results []*experiment.Result) *float64 {
	var costs []float64
	for _, r := range results {
		costs = append(costs, stats.State(placesOf(state, r)).Of(lineCostsOf(r))...)
	}
	costs = slices.DeleteFunc(costs, func(cost float64) bool { return cost <= 0 })
	if len(costs) == 0 {
		return nil
	}
	return new(stats.Median(costs))
}

func machineChanged(states []stats.State, separable bool, results []*experiment.Result) experiment.Warning {
	var costs []string
	for _, state := range states {
		if cost := lineCostIn(state, results); cost != nil {
			costs = append(costs, fmt.Sprintf("%.0fns", *cost))
		}
	}
	w := experiment.Warning{Code: experiment.WarnMachineChanged, Severity: experiment.SeverityCaution, Extent: 1}
	w.Text = "the machine changed speed during the run"
	if len(costs) == len(states) {
		w.Text = "the CPUs moved during the run (a cache line took " + words.And(costs) + ")"
	}
	if !separable {
		w.Text += ", and the figures mix both conditions"
		return w
	}
	share := float64(len(states[0])) / float64(len(blocksOf(results)))
	w.Extent = 1 - share
	if len(costs) == len(states) {
		w.Text += "; rates and ranks are those at " + costs[0]
	} else {
		w.Text += fmt.Sprintf("; rates and ranks are from the steady %.0f%% of it", 100*share)
	}
	return w
}
