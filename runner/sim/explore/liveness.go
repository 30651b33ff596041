package explore

import (
	"context"
	"slices"
)

// links lists, for each state, the states that some edges join it to.
type links struct {
	first, to []uint32
}

func newLinks(states int, edges []edge, link func(edge) (from, to uint32, wanted bool)) links {
	l := links{first: make([]uint32, states+1)}
	for _, e := range edges {
		from, _, wanted := link(e)
		l.first[from] += uint32(bit(wanted))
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
func (x *search) arrivalsBy(wanted func(edge) bool) links {
	return newLinks(x.covered.states, x.edges[:x.covered.edges], func(e edge) (uint32, uint32, bool) { return e.to, e.from, wanted(e) })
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
func (x *search) findDeadlock(ctx context.Context) {
	ahead, noWayOut := x.fork(), didTimeOut
	if !x.subject.isProgram() {
		ahead.attempts, noWayOut = []attempt{attemptQuit}, didTimeOut|didBegin
	}
	ways := x.arrivalsBy(func(e edge) bool { return !e.has(noWayOut) })
	canFinish, before := make([]bool, x.covered.states), x.canFinish
	x.canFinish = canFinish
	for n, v := range x.states[:len(canFinish)] {
		if n < len(before) && before[n] || v.finished || v.idle && !x.subject.isProgram() {
			ways.spread(canFinish, uint32(n))
		}
	}
	x.doubt = ""
	for n := uint32(0); int(n) < len(canFinish) && ctx.Err() == nil; n++ {
		if canFinish[n] {
			continue
		}
		// The way out may lie past the bound on preemptions, so look again without it.
		x.seen.load(n, ahead.state)
		if !x.subject.isProgram() && ahead.comesToRest() {
			ways.spread(canFinish, n)
			continue
		}
		ahead.undo(0)
		switch further, prospect := runIntoTheGround(ahead); prospect {
		case hopeless:
			x.failure = &failure{further.Finding, append(x.stepsTo(n), further.steps...)}
			return
		case unknown:
			x.doubt = "it could not be told whether " + ahead.busyThreads() + " can always get on"
			return
		}
		ways.spread(canFinish, n)
	}
}

// findBlockingTimeout looks for a state in which a thread cannot end its timed
// attempt by its own steps, even if its patience runs out.
func (x *search) findBlockingTimeout(ctx context.Context) {
	for t := uint8(0); int(t) < x.threads && slices.ContainsFunc(x.attempts, attempt.mayGiveUp); t++ {
		ways := x.arrivalsBy(func(e edge) bool { return e.thread == t })
		canEnd := make([]bool, x.covered.states)
		for _, e := range x.edges[:x.covered.edges] {
			if e.thread == t && e.has(didProgress) {
				ways.spread(canEnd, e.from)
			}
		}
		for n, v := range x.states[:x.covered.states] {
			if canEnd[n] || x.covered.moved[n]&v.timed&(1<<t) == 0 || x.doubt != "" || ctx.Err() != nil {
				continue
			}
			x.seen.load(uint32(n), x.state)
			switch _, prospect := findProgress(&x.mover, int(t)); prospect {
			case hopeless:
				x.failure = &failure{blockingTimeout(int(t)), append(x.stepsTo(uint32(n)), x.spin(int(t), true)...)}
				return
			case unknown:
				x.doubt = "it could not be told whether " + threadName(int(t)) + " can always give up"
			}
			ways.spread(canEnd, uint32(n))
		}
	}
}
