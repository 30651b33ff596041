package search

import (
	"context"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// links lists, for each state, the states that some edges join it to.
type links struct {
	first, to []uint32
}

func newLinks(states int, edges []edge, link func(edge) (from, to uint32, wanted bool)) links {
	l := links{first: make([]uint32, states+1)}
	for _, e := range edges {
		from, _, wanted := link(e)
		l.first[from] += uint32(model.Bit(wanted))
	}
	for n := range states {
		l.first[n+1] += l.first[n]
	}
	l.to = make([]uint32, l.first[states])
	for _, e := range edges {
		if from, to, wanted := link(e); wanted {
			l.first[from]--
			l.to[l.first[from]] = to
		}
	}
	return l
}

// arrivalsBy leads backward along the wanted edges.
func (x *Search) arrivalsBy(wanted func(edge) bool) links {
	return newLinks(x.Covered.states, x.edges[:x.Covered.edges], func(e edge) (uint32, uint32, bool) {
		return e.to, e.from, wanted(e)
	})
}

// spread marks state n and all that the links lead to from it.
func (l links) spread(marked []bool, n uint32) {
	if marked[n] {
		return
	}
	marked[n] = true
	for stack := []uint32{n}; len(stack) > 0; {
		n, stack = stack[len(stack)-1], stack[:len(stack)-1]
		for _, to := range l.to[l.first[n]:l.first[n+1]] {
			if !marked[to] {
				marked[to], stack = true, append(stack, to)
			}
		}
	}
}

// findDeadlock looks for a state from which the calls under way cannot all end. A timeout
// is no way out, since patience may be endless. Nor is a new call, which may never come.
func (x *Search) findDeadlock(ctx context.Context) {
	if x.Subject.IsFunction() {
		x.findStuckGoroutines()
		return
	}
	ahead, noWayOut := x.Fork(), model.DidTimeOut
	if !x.Subject.IsProgram() {
		ahead.Attempts, noWayOut = []model.Attempt{model.AttemptQuit}, model.DidTimeOut|model.DidBegin
	}
	ways := x.arrivalsBy(func(e edge) bool { return !e.Has(noWayOut) })
	canFinish, before := make([]bool, x.Covered.states), x.canFinish
	x.canFinish = canFinish
	for n, v := range x.States[:len(canFinish)] {
		if n < len(before) && before[n] || v.finished || v.idle && !x.Subject.IsProgram() {
			ways.spread(canFinish, uint32(n))
		}
	}
	x.Doubt = ""
	for n := uint32(0); int(n) < len(canFinish) && ctx.Err() == nil; n++ {
		if canFinish[n] {
			continue
		}
		// The way out may lie past the bound on preemptions, so look again without it.
		x.seen.load(n, ahead.State)
		if !x.Subject.IsProgram() && ahead.ComesToRest() {
			ways.spread(canFinish, n)
			continue
		}
		ahead.Undo(0)
		switch further, prospect := runIntoTheGround(ahead); prospect {
		case Hopeless:
			steps := func() []model.RawStep { return append(x.stepsTo(n), further.Steps...) }
			x.note(&x.Subject, &further.Finding, steps)
			if x.Failure != nil {
				return
			}
		case unknown:
			x.Doubt = "it could not be told whether " + ahead.BusyThreads() + " can always get on"
			return
		}
		ways.spread(canFinish, n)
	}
}

// findBlockingTimeout looks for a state in which a thread cannot end its timed
// attempt by its own steps, even if its patience runs out.
func (x *Search) findBlockingTimeout(ctx context.Context) {
	if x.Threads > x.Subject.Threads || !slices.ContainsFunc(x.Attempts, model.Attempt.MayGiveUp) {
		return
	}
	for t := range uint8(x.Threads) {
		ways := x.arrivalsBy(func(e edge) bool { return e.thread == t })
		canEnd := make([]bool, x.Covered.states)
		for _, e := range x.edges[:x.Covered.edges] {
			if e.thread == t && e.Has(model.DidProgress) {
				ways.spread(canEnd, e.from)
			}
		}
		for n, v := range x.States[:x.Covered.states] {
			if canEnd[n] || x.Covered.moved[n]&threads(v.timed)&(1<<t) == 0 || x.Doubt != "" || ctx.Err() != nil {
				continue
			}
			x.seen.load(uint32(n), x.State)
			switch _, prospect := FindProgress(&x.Mover, int(t)); prospect {
			case Hopeless:
				x.Failure = &Failure{CannotGiveUp(int(t)), append(x.stepsTo(uint32(n)), x.Spin(int(t), true)...)}
				return
			case unknown:
				x.Doubt = "it could not be told whether " + model.ThreadName(int(t)) + " can always give up"
			}
			ways.spread(canEnd, uint32(n))
		}
	}
}
