package search

import (
	"context"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// A function's goroutine is stuck if no schedule lets it get on. For the function itself, only returning counts.
// Any other gets on when it changes memory, sleeps or ends, so a ticker is not stuck and a spinner is. Most
// such goroutines are stranded, which one state shows. This finds the others in the graph.

// canGetOn marks the states from which thread t can get on, or from which the search cannot tell.
func (x *Search) canGetOn(t uint8, arrivals links, waysOut model.Effects) []bool {
	can := make([]bool, x.Covered.states)
	for n, v := range x.States[:len(can)] {
		if v.living&(1<<t) == 0 || v.escapes || v.living&^x.Covered.moved[n] != 0 {
			arrivals.spread(can, uint32(n))
		}
	}
	for _, e := range x.edges[:x.Covered.edges] {
		if e.Has(waysOut) || t != 0 && e.thread == t && e.Has(model.DidWrite|model.DidFire|model.DidExit) {
			arrivals.spread(can, e.from)
		}
	}
	return can
}

// stuckIn returns, by state, the threads that are stuck. Moves with one of the effects count as a way out.
func (x *Search) stuckIn(waysOut model.Effects) (stuck []threads, isAnyMinded bool) {
	arrivals := x.arrivalsBy(func(edge) bool { return true })
	stuck = make([]threads, x.Covered.states)
	for t := range uint8(x.Threads) {
		for n, can := range x.canGetOn(t, arrivals, waysOut) {
			stuck[n] |= threads(model.Bit(!can)) << t
			isAnyMinded = isAnyMinded || !can && x.Minds(int(t))
		}
	}
	return stuck, isAnyMinded
}

func (all threads) list() (list []int) {
	for t := range model.MaxSearched {
		if all&(1<<t) != 0 {
			list = append(list, t)
		}
	}
	return list
}

func (x *Search) findStuckGoroutines() {
	x.Doubt = ""
	if _, seemsStuck := x.stuckIn(0); !seemsStuck {
		return
	}
	stuck, isStuck := x.stuckIn(model.DidSkip)
	if !isStuck {
		x.Doubt = "a goroutine may never go on, unless by a random draw or a time that was not tried"
		return
	}
	// The first such state may be long before the goroutine waits. In a part that nothing leaves, it does.
	edges := x.edges[:x.Covered.edges]
	part := components(x.Covered.states, edges)
	isLeft := make([]bool, x.Covered.states+1)
	for _, e := range edges {
		isLeft[part[e.from]] = isLeft[part[e.from]] || part[e.from] != part[e.to]
	}
	for n, all := range stuck {
		if !isLeft[part[n]] && x.Minds(all.list()...) {
			x.Failure = &Failure{model.Stuck(all.list()), x.stepsTo(uint32(n))}
			return
		}
	}
}

// StuckFrom returns the goroutines that are stuck in a state, as far as searches of so many states can tell.
// It searches each group that shares memory by itself, since the others may run for ever.
func StuckFrom(ctx context.Context, s *model.State, most int) []int {
	if s.Threads > model.MaxSearched || s.Finding != nil {
		return nil
	}
	var stuck, searched threads
	needsAll := false
	for t := range s.Threads {
		if searched&(1<<t) != 0 || s.Place(t).HasEnded() {
			continue
		}
		group, common := s.Apart(t)
		x := searchFrom(ctx, group, most, common)
		searched |= x.States[0].living
		if needsAll = needsAll || x.touchedCommon; !x.touchedCommon {
			stuck |= x.stuckAtStart()
		}
	}
	if needsAll {
		stuck |= searchFrom(ctx, s, most, nil).stuckAtStart()
	}
	return stuck.list()
}

func (x *Search) stuckAtStart() threads {
	stuck, _ := x.stuckIn(model.DidSkip)
	return stuck[0]
}

// searchFrom stops early if a step touches a common block.
func searchFrom(ctx context.Context, s *model.State, most int, common func(*model.Block) bool) *Search {
	const room = 1 << 30
	subject, threads := s.Subject, s.Room
	s.Subject.IgnoresStranded, s.Room = true, model.MaxSearched
	defer func() { s.Subject, s.Room = subject, threads }()
	for {
		x := &Search{Mover: model.Mover{State: s.Clone()}, Room: room, Tick: func(int) {}}
		x.onlyCovers, x.common = true, common
		x.RunInOrder(ctx, most)
		if !s.Subject.Learnt.Revise() {
			return x
		}
	}
}

// StuckOrStranded returns all goroutines that can be shown never to go on.
func StuckOrStranded(ctx context.Context, s *model.State, most int) []int {
	all := append(s.Stranded(), StuckFrom(ctx, s, most)...)
	slices.Sort(all)
	return slices.Compact(all)
}
