package stats

import (
	"cmp"
	"slices"
)

// State is the blocks, by number, in which the machine was the same.
type State []int

// Apart is the factor between two states. Rounds in one scatter by a tenth or two.
const Apart = 1.5

// StatesByCost sorts blocks by what a cache line took in them. costs has a series
// for each lock, with 0 where the cost is not known. It returns the state with the
// most blocks first, or nil if there was only one. A block in which the machine
// changed belongs to none.
func StatesByCost(costs [][]float64, blocks int) []State {
	type steady struct {
		block, rounds int
		cost          float64
	}
	var all []steady
	for block := range blocks {
		var known []float64
		for _, series := range costs {
			if block < len(series) && series[block] > 0 {
				known = append(known, series[block])
			}
		}
		if known != nil && slices.Max(known) < Apart*slices.Min(known) {
			all = append(all, steady{block, len(known), Median(known)})
		}
	}
	slices.SortFunc(all, func(a, b steady) int { return cmp.Compare(a.cost, b.cost) })

	// Fewer rounds than this may be disturbed readings, and make no state.
	const fewestRounds = 3
	var states []State
	var state State
	rounds := 0
	for i, s := range all {
		state, rounds = append(state, s.block), rounds+s.rounds
		if i+1 < len(all) && all[i+1].cost < Apart*s.cost {
			continue
		}
		if rounds >= fewestRounds {
			states = append(states, state)
		}
		state, rounds = nil, 0
	}
	return inOrder(states)
}

// StatesByRate is StatesByCost without the costs. It finds two states if most locks
// have two distinct speeds, and move between them together.
func StatesByRate(rates [][]float64, blocks int) []State {
	movers, fast := 0, make([]int, blocks)
	for _, series := range rates {
		line, distinct := divide(series[:blocks])
		if !distinct {
			continue
		}
		movers++
		for block := range fast {
			if series[block] > line {
				fast[block]++
			}
		}
	}
	if movers < 2 || 2*movers <= len(rates) {
		return nil
	}
	states := make([]State, 2)
	for block, n := range fast {
		if n%movers == 0 {
			states[n/movers] = append(states[n/movers], block)
		}
	}
	slower, faster := len(states[0]), len(states[1])
	if min(slower, faster) < 2 || 4*(slower+faster) < 3*blocks {
		return nil
	}
	return inOrder(states)
}

// divide finds a gap with two values or more on each side, wider than either side.
func divide(values []float64) (line float64, distinct bool) {
	sorted := slices.Sorted(slices.Values(values))
	last := len(sorted) - 1
	for i := 1; i+1 < last && sorted[0] > 0; i++ {
		if gap := sorted[i+1] / sorted[i]; gap >= max(0.9*Apart, sorted[i]/sorted[0], sorted[last]/sorted[i+1]) {
			return sorted[i], true
		}
	}
	return 0, false
}

func inOrder(states []State) []State {
	if len(states) < 2 {
		return nil
	}
	for _, state := range states {
		slices.Sort(state)
	}
	slices.SortFunc(states, func(a, b State) int { return cmp.Or(len(b)-len(a), a[0]-b[0]) })
	return states
}

// Of returns the values of a series in the state's blocks.
func (s State) Of(series []float64) []float64 {
	values := make([]float64, 0, len(s))
	for _, block := range s {
		if block < len(series) {
			values = append(values, series[block])
		}
	}
	return values
}
