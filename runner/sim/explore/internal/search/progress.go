package search

import (
	"bytes"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// prospect says whether progress is possible.
type prospect uint8

// The prospects.
const (
	possible prospect = iota
	Hopeless
	unknown
)

// FindProgress returns the fewest moves after which some thread has entered, given
// up or finished a call. With alone at -1 all threads move, and none times out.
// Otherwise only that thread moves, and it may.
func FindProgress(m *model.Mover, alone int) ([]model.RawStep, prospect) {
	const mostToSee = 20_000
	ahead, wasCut := m.Fork(), false
	seen, origins := newStateSet(), []turn{{}}
	seen.add(ahead.State)
	var current turn
	var last []model.RawStep
	ahead.Visit = func(mv model.Move) {
		switch {
		case last != nil, mv.Has(model.DidTimeOut) && alone < 0:
		case mv.Has(model.DidProgress) || ahead.Finding != nil || ahead.Finished():
			last = slices.Clone(ahead.Steps)
		default:
			if _, isNew := seen.add(ahead.State); isNew {
				origins = append(origins, current)
			}
		}
	}
	for n := uint32(0); int(n) < seen.len(); n++ {
		for t := range m.Threads {
			if n > mostToSee {
				return nil, unknown
			}
			if alone >= 0 && t != alone {
				continue
			}
			current = turn{n, uint8(t)}
			seen.load(n, ahead.State)
			wasCut = wasCut || ahead.Place(t).Kind == model.EndCut
			ahead.Moves(t, model.Move{})
			if last != nil {
				return append(retrace(m, seen, n, func(n uint32) turn { return origins[n] }), last...), possible
			}
		}
	}
	if ahead.SkippedTimer {
		if steps := m.Fork().RunOutTimers(alone); steps != nil {
			return steps, possible
		}
	}
	if wasCut || ahead.SkippedDraw {
		return nil, unknown
	}
	return nil, Hopeless
}

// StuckAlone reports whether thread t can get nowhere by its own steps, even if it times out.
func StuckAlone(m *model.Mover, t int) bool {
	_, prospect := FindProgress(m, t)
	return prospect == Hopeless
}

// runIntoTheGround lets the threads progress until none can. If that is not because they have
// finished, it returns why.
func runIntoTheGround(m *model.Mover) (Failure, prospect) {
	var steps []model.RawStep
	for !m.Finished() {
		way, prospect := FindProgress(m, -1)
		switch prospect {
		case unknown:
			return Failure{}, unknown
		case Hopeless:
			for t := range m.Subject.Threads {
				steps = append(steps, m.Spin(t, false)...)
			}
			return Failure{Deadlock(m.State), steps}, Hopeless
		}
		for _, step := range way {
			m.Take(step)
		}
		m.Collect()
		steps = append(steps, way...)
		if m.Finding != nil {
			return Failure{*m.Finding, steps}, Hopeless
		}
	}
	return Failure{}, possible
}

// retrace finds again the steps from the first state of a set to state n.
func retrace(m *model.Mover, set *stateSet, n uint32, origin func(uint32) turn) []model.RawStep {
	var moves [][]model.RawStep
	for ; n != 0; n = origin(n).state {
		moves = append(moves, stepsAlong(m, set, origin(n), n))
	}
	slices.Reverse(moves)
	return slices.Concat(moves...)
}

// stepsAlong finds again the steps of a move.
func stepsAlong(m *model.Mover, set *stateSet, from turn, to uint32) (steps []model.RawStep) {
	again := m.Fork()
	again.Visit = func(model.Move) {
		if steps == nil && again.Finding == nil && bytes.Equal(set.pack(again.State), set.bytesOf(to)) {
			steps = slices.Clone(again.Steps)
		}
	}
	set.load(from.state, again.State)
	again.Moves(int(from.thread), model.Move{})
	return steps
}
