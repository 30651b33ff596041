package explore

import (
	"context"
)

// search visits the states of a model, in the order of the preemptions it takes to
// reach them. A preemption is a switch away from a thread that could go on, and is
// not just going round a waiting loop.
type search struct {
	mover
	tick func(states int)
	room int // bytes

	seen   *stateSet
	states []visited
	edges  []edge
	queue  []turn

	// covered is how much had been seen when the last level was complete.
	covered struct {
		preemptions, states, edges int
		moved                      []uint8 // by state: the threads whose moves are among the edges
	}
	canFinish []bool // by state, as far as that is known

	failure *failure
	race    *failure // the first; the search goes on as if its accesses were atomic
	cut     *Finding // why some thread was followed no further
	doubt   string   // why the search cannot vouch for what it has covered
	inOrder bool     // of the number of moves, whatever the preemptions
}

// visited is what a search keeps about a state.
type visited struct {
	parent    uint32
	mover     uint8
	queued    uint8 // the threads whose moves from here are queued or done
	timed     uint8 // the threads that must be able to give up by their own steps
	acquiring uint8
	ready     actors // that are in a call, and can move
	finished  bool
	idle      bool // no thread is in a call
}

type edge struct {
	from, to uint32
	thread   uint8
	did
}

type turn struct {
	state  uint32
	thread uint8
}

// failure is a finding, with the steps that lead to it.
type failure struct {
	Finding
	steps []rawStep
}

// outcome says why a search ended.
type outcome uint8

const (
	exhausted outcome = iota
	bounded           // it covered at least the preemptions that it had to
	failed
	stopped // by the context, or for having too many states
	full    // for want of memory
)

// mostStates keeps the numbers of states and edges within 32 bits.
const mostStates = 200_000_000

// depth is how far a search goes.
type depth struct {
	required int // preemptions
	most     int // states, at which it gives up on covering those
	budget   int // states, up to which it goes on to more preemptions
}

func (x *search) run(ctx context.Context, d depth) outcome {
	x.begin()
	for level, first := 0, 0; ; level++ {
		for n := first; n < len(x.states); n++ {
			x.enqueueAll(uint32(n))
		}
		if len(x.queue) == 0 && x.failure == nil {
			return x.conclude(ctx, exhausted)
		}
		first = len(x.states)
		limit := d.most
		if level > d.required {
			limit = d.budget
		}
		complete := x.runLevel(ctx, limit)
		switch {
		case x.failure != nil:
			return failed
		case !complete && level <= d.required && x.bytes() > x.room:
			return full
		case ctx.Err() != nil, !complete && level <= d.required:
			return stopped
		case !complete:
			return x.conclude(ctx, bounded)
		}
		// An early look finds a deadlock by a schedule with few preemptions.
		x.cover()
		if level <= d.required {
			x.findDeadlock(ctx)
		}
		if x.failure != nil {
			return failed
		}
		x.covered.preemptions = level
	}
}

// runInOrder finds each state by the fewest moves.
func (x *search) runInOrder(ctx context.Context, most int) outcome {
	x.inOrder = true
	x.begin()
	x.enqueueAll(0)
	complete := x.runLevel(ctx, most)
	x.cover()
	switch {
	case x.failure != nil:
		return failed
	case !complete:
		return stopped
	}
	return x.conclude(ctx, exhausted)
}

func (x *search) begin() {
	x.seen = newStateSet()
	x.covered.preemptions = -1
	if x.finding != nil {
		x.failure = &failure{Finding: *x.finding}
	}
	x.record(0, 0)
}

func (x *search) cover() {
	x.covered.states, x.covered.edges = len(x.states), len(x.edges)
	x.covered.moved = x.covered.moved[:0]
	for _, v := range x.states {
		x.covered.moved = append(x.covered.moved, v.queued)
	}
}

// conclude looks for the broken promises that no single state shows.
func (x *search) conclude(ctx context.Context, otherwise outcome) outcome {
	for _, find := range []func(){func() { x.findDeadlock(ctx) }, func() { x.findBlockingTimeout(ctx) }, x.findLivelock} {
		find()
		if x.failure != nil {
			return failed
		}
		if ctx.Err() != nil {
			return stopped
		}
	}
	if x.cut != nil {
		x.doubt = x.cut.Text
	}
	return otherwise
}

// bytes estimates the most memory that the search needs, with the garbage of growing
// and the work of concluding. It is the same on every machine.
func (x *search) bytes() int {
	return 2*len(x.seen.packed) + 130*len(x.states) + 50*len(x.edges) + 700*len(x.places) + 400*x.width
}

// runLevel empties the queue, and reports whether it got to the end.
func (x *search) runLevel(ctx context.Context, limit int) bool {
	var current turn
	x.visit = func(mv move) { x.arrived(current, mv) }
	for i := 0; i < len(x.queue); { // the queue grows meanwhile
		if i%1024 == 0 {
			x.tick(len(x.states))
			if x.growing() != nil {
				return false
			}
		}
		if x.failure != nil || len(x.states) >= limit || x.bytes() > x.room || ctx.Err() != nil {
			return false
		}
		current, i = x.queue[i], i+1
		x.seen.load(current.state, x.state)
		x.moves(int(current.thread), move{})
	}
	x.queue = x.queue[:0]
	return true
}

func (x *search) arrived(from turn, mv move) {
	t := int(from.thread)
	for _, step := range x.steps {
		if step.place != nil {
			step.place.ran = true
		}
	}
	if x.finding != nil {
		if x.failure == nil {
			x.failure = &failure{*x.finding, append(x.stepsTo(from.state), x.steps...)}
		}
		return
	}
	to := x.record(from.state, from.thread)
	x.edges = append(x.edges, edge{from.state, to, from.thread, mv.did})
	if x.race == nil && x.subject.races {
		if race := x.state.race(); race != nil {
			x.race = &failure{*race, append(x.stepsTo(from.state), x.steps...)}
		}
	}
	if x.inOrder || (mv.looped || x.blocked(t)) && x.buffer(t).stores == 0 {
		x.enqueueAll(to)
	} else {
		x.enqueue(to, from.thread)
	}
}

// record returns the number of the current state.
func (x *search) record(parent uint32, mover uint8) uint32 {
	n, isNew := x.seen.add(x.state)
	if isNew {
		v := visited{parent: parent, mover: mover, finished: x.finished(), idle: true}
		for t := range x.threads {
			p := x.place(t)
			v.idle = v.idle && p.phase == phaseOutside
			v.acquiring |= bit(p.phase == phaseAcquiring) << t
			v.timed |= bit(p.phase == phaseAcquiring && p.attempt.mayGiveUp() && x.mustGiveUpAlone(t)) << t
			v.ready |= actors(bit(p.phase != phaseOutside && x.canStep(t)))<<t | actors(bit(x.buffer(t).stores > 0))<<(t+MaxThreads)
			if p.kind == endCut {
				x.cut = p.finding
			}
		}
		x.states = append(x.states, v)
	}
	return n
}

func (x *search) enqueue(n uint32, t uint8) {
	if x.states[n].queued&(1<<t) == 0 {
		x.states[n].queued |= 1 << t
		x.queue = append(x.queue, turn{n, t})
	}
}

func (x *search) enqueueAll(n uint32) {
	for t := range x.threads {
		x.enqueue(n, uint8(t))
	}
}

// schedules counts those that were followed, each to its end or to a known state.
func (x *search) schedules() int {
	count := 1 - len(x.states)
	for _, e := range x.edges {
		count += int(bit(e.from != e.to))
	}
	for _, v := range x.states {
		count += int(bit(v.finished))
	}
	return max(count, 1)
}

func (x *search) stepsTo(n uint32) []rawStep {
	return retrace(&x.mover, x.seen, n, func(n uint32) turn { return turn{x.states[n].parent, x.states[n].mover} })
}
