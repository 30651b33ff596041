package explore

import (
	"bytes"
	"slices"
)

// prospect says whether progress is possible.
type prospect uint8

const (
	possible prospect = iota
	hopeless
	unknown
)

// findProgress returns the fewest moves after which some thread has entered, given
// up or finished a call. With alone at -1 all threads move, and none times out.
// Otherwise only that thread moves, and it may.
func findProgress(m *mover, alone int) ([]rawStep, prospect) {
	const mostToSee = 20_000
	ahead, wasCut := m.fork(), false
	seen, origins := newStateSet(), []turn{{}}
	seen.add(ahead.state)
	var current turn
	var last []rawStep
	ahead.visit = func(mv move) {
		switch {
		case last != nil, mv.has(didTimeOut) && alone < 0:
		case mv.has(didProgress) || ahead.finding != nil || ahead.finished():
			last = slices.Clone(ahead.steps)
		default:
			if _, isNew := seen.add(ahead.state); isNew {
				origins = append(origins, current)
			}
		}
	}
	for n := uint32(0); int(n) < seen.len(); n++ {
		for t := range m.threads {
			if n > mostToSee {
				return nil, unknown
			}
			if alone >= 0 && t != alone {
				continue
			}
			current = turn{n, uint8(t)}
			seen.load(n, ahead.state)
			wasCut = wasCut || ahead.place(t).kind == endCut
			ahead.moves(t, move{})
			if last != nil {
				return append(retrace(m, seen, n, func(n uint32) turn { return origins[n] }), last...), possible
			}
		}
	}
	if ahead.skippedTimer {
		if steps := m.fork().runOutTimers(alone); steps != nil {
			return steps, possible
		}
	}
	if wasCut || ahead.skippedDraw {
		return nil, unknown
	}
	return nil, hopeless
}

func stuckAlone(m *mover, t int) bool {
	_, prospect := findProgress(m, t)
	return prospect == hopeless
}

// runIntoTheGround lets the threads progress until none can. If that is not because they have
// finished, it returns why.
func runIntoTheGround(m *mover) (failure, prospect) {
	var steps []rawStep
	for !m.finished() {
		way, prospect := findProgress(m, -1)
		switch prospect {
		case unknown:
			return failure{}, unknown
		case hopeless:
			for t := range m.threads {
				steps = append(steps, m.spin(t, false)...)
			}
			return failure{m.deadlock(), steps}, hopeless
		}
		for _, step := range way {
			m.repeat(step)
			m.collect()
		}
		steps = append(steps, way...)
		if m.finding != nil {
			return failure{*m.finding, steps}, hopeless
		}
	}
	return failure{}, possible
}

// retrace finds again the steps from the first state of a set to state n.
func retrace(m *mover, set *stateSet, n uint32, origin func(uint32) turn) []rawStep {
	var moves [][]rawStep
	for ; n != 0; n = origin(n).state {
		moves = append(moves, stepsAlong(m, set, origin(n), n))
	}
	slices.Reverse(moves)
	return slices.Concat(moves...)
}

// stepsAlong finds again the steps of a move.
func stepsAlong(m *mover, set *stateSet, from turn, to uint32) (steps []rawStep) {
	again := m.fork()
	again.visit = func(move) {
		if steps == nil && again.finding == nil && bytes.Equal(set.pack(again.state), set.bytesOf(to)) {
			steps = slices.Clone(again.steps)
		}
	}
	set.load(from.state, again.state)
	again.moves(int(from.thread), move{})
	return steps
}
