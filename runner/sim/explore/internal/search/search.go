package search

import (
	"context"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// Search visits the states of a model, in the order of the preemptions it takes to
// reach them. A preemption is a switch away from a thread that could go on, and is
// not just going round a waiting loop.
//
// That order finds the simplest failure first, and lets a search that is too large to finish still say
// what it covered. A state is kept whole and not as a hash, so no state is ever passed over by mistake.
// A state's number is its place in the order of arrival, and its parent has a lower one. Findings about
// the whole graph, such as a deadlock, rest only on Covered, since a state beyond that may lack some of
// its edges.
type Search struct {
	model.Mover
	Tick func(states int)
	Room int // bytes

	seen   *stateSet
	States []visited
	edges  []edge
	queue  []turn

	// Covered is how much had been seen when the last level was complete.
	Covered struct {
		Preemptions, states, edges int
		moved                      []uint8 // by state: the threads whose moves are among the edges
	}
	canFinish []bool // by state, as far as that is known

	Failure *Failure
	Race    *Failure       // the first; the search goes on as if its accesses were atomic
	Cut     *model.Finding // why some thread was followed no further
	Doubt   string         // why the search cannot vouch for what it has covered
	inOrder bool           // of the number of moves, whatever the preemptions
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
	model.Effects
}

type turn struct {
	state  uint32
	thread uint8
}

// Failure is a finding, with the steps that lead to it.
type Failure struct {
	model.Finding
	Steps []model.RawStep
}

// Outcome says why a search ended.
type Outcome uint8

// The outcomes.
const (
	Exhausted Outcome = iota
	Bounded           // it covered at least the preemptions that it had to
	Failed
	Stopped // by the context, or for having too many states
	Full    // for want of memory
)

// MostStates keeps the numbers of states and edges within 32 bits.
const MostStates = 200_000_000

// Depth is how far a search goes.
type Depth struct {
	Required int // preemptions
	Most     int // states, at which it gives up on covering those
	Budget   int // states, up to which it goes on to more preemptions
}

func (x *Search) Run(ctx context.Context, d Depth) Outcome {
	x.begin()
	for level, first := 0, 0; ; level++ {
		for n := first; n < len(x.States); n++ {
			x.enqueueAll(uint32(n))
		}
		if len(x.queue) == 0 && x.Failure == nil {
			return x.conclude(ctx, Exhausted)
		}
		first = len(x.States)
		limit := d.Most
		if level > d.Required {
			limit = d.Budget
		}
		complete := x.runLevel(ctx, limit)
		switch {
		case x.Failure != nil:
			return Failed
		case !complete && level <= d.Required && x.bytes() > x.Room:
			return Full
		case ctx.Err() != nil, !complete && level <= d.Required:
			return Stopped
		case !complete:
			return x.conclude(ctx, Bounded)
		}
		// An early look finds a deadlock by a schedule with few preemptions.
		x.cover()
		if level <= d.Required {
			x.findDeadlock(ctx)
		}
		if x.Failure != nil {
			return Failed
		}
		x.Covered.Preemptions = level
	}
}

// RunInOrder finds each state by the fewest moves.
func (x *Search) RunInOrder(ctx context.Context, most int) Outcome {
	x.inOrder = true
	x.begin()
	x.enqueueAll(0)
	complete := x.runLevel(ctx, most)
	x.cover()
	switch {
	case x.Failure != nil:
		return Failed
	case !complete:
		return Stopped
	}
	return x.conclude(ctx, Exhausted)
}

func (x *Search) begin() {
	x.seen = newStateSet()
	x.Covered.Preemptions = -1
	if x.Finding != nil {
		x.Failure = &Failure{Finding: *x.Finding}
	}
	x.record(0, 0)
}

func (x *Search) cover() {
	x.Covered.states, x.Covered.edges = len(x.States), len(x.edges)
	x.Covered.moved = x.Covered.moved[:0]
	for _, v := range x.States {
		x.Covered.moved = append(x.Covered.moved, v.queued)
	}
}

// conclude looks for the broken promises that no single state shows.
func (x *Search) conclude(ctx context.Context, otherwise Outcome) Outcome {
	for _, find := range []func(){
		func() { x.findDeadlock(ctx) }, func() { x.findBlockingTimeout(ctx) }, x.findLivelock,
	} {
		find()
		if x.Failure != nil {
			return Failed
		}
		if ctx.Err() != nil {
			return Stopped
		}
	}
	if x.Cut != nil {
		x.Doubt = x.Cut.Text
	}
	return otherwise
}

// bytes estimates the most memory that the search needs, with the garbage of growing
// and the work of concluding. It is the same on every machine.
func (x *Search) bytes() int {
	return 2*len(x.seen.packed) + 130*len(x.States) + 50*len(x.edges) + 700*len(x.Places) + 400*x.Width
}

// runLevel empties the queue, and reports whether it got to the end.
func (x *Search) runLevel(ctx context.Context, limit int) bool {
	var current turn
	x.Visit = func(mv model.Move) { x.arrived(current, mv) }
	for i := 0; i < len(x.queue); { // the queue grows meanwhile
		if i%1024 == 0 {
			x.Tick(len(x.States))
			if x.Growing() != nil {
				return false
			}
		}
		if x.Failure != nil || len(x.States) >= limit || x.bytes() > x.Room || ctx.Err() != nil {
			return false
		}
		current, i = x.queue[i], i+1
		x.seen.load(current.state, x.State)
		x.Moves(int(current.thread), model.Move{})
	}
	x.queue = x.queue[:0]
	return true
}

func (x *Search) arrived(from turn, mv model.Move) {
	t := int(from.thread)
	for _, step := range x.Steps {
		if step.Place != nil {
			step.Place.Ran = true
		}
	}
	if x.Finding != nil {
		if x.Failure == nil {
			x.Failure = &Failure{*x.Finding, append(x.stepsTo(from.state), x.Steps...)}
		}
		return
	}
	to := x.record(from.state, from.thread)
	x.edges = append(x.edges, edge{from.state, to, from.thread, mv.Effects})
	if x.Race == nil && x.Subject.Races {
		if race := x.State.Race(); race != nil {
			x.Race = &Failure{*race, append(x.stepsTo(from.state), x.Steps...)}
		}
	}
	if x.inOrder || (mv.Looped || x.Blocked(t)) && x.Buffer(t).Stores == 0 {
		x.enqueueAll(to)
	} else {
		x.enqueue(to, from.thread)
	}
}

// record returns the number of the current state.
func (x *Search) record(parent uint32, mover uint8) uint32 {
	n, isNew := x.seen.add(x.State)
	if isNew {
		v := visited{parent: parent, mover: mover, finished: x.Finished(), idle: true}
		for t := range x.Threads {
			p := x.Place(t)
			v.idle = v.idle && p.Phase == model.PhaseOutside
			v.acquiring |= model.Bit(p.Phase == model.PhaseAcquiring) << t
			v.timed |= model.Bit(p.Phase == model.PhaseAcquiring && p.Attempt.MayGiveUp() && x.MustGiveUpAlone(t)) << t
			canStep := actors(model.Bit(p.Phase != model.PhaseOutside && x.CanStep(t)))
			canFlush := actors(model.Bit(x.Buffer(t).Stores > 0))
			v.ready |= canStep<<t | canFlush<<(t+model.MaxThreads)
			if p.Kind == model.EndCut {
				x.Cut = p.Finding
			}
		}
		x.States = append(x.States, v)
	}
	return n
}

func (x *Search) enqueue(n uint32, t uint8) {
	if x.States[n].queued&(1<<t) == 0 {
		x.States[n].queued |= 1 << t
		x.queue = append(x.queue, turn{n, t})
	}
}

func (x *Search) enqueueAll(n uint32) {
	for t := range x.Threads {
		x.enqueue(n, uint8(t))
	}
}

// Schedules counts the schedules that were followed, each to its end or to a known state.
func (x *Search) Schedules() int {
	count := 1 - len(x.States)
	for _, e := range x.edges {
		count += int(model.Bit(e.from != e.to))
	}
	for _, v := range x.States {
		count += int(model.Bit(v.finished))
	}
	return max(count, 1)
}

func (x *Search) stepsTo(n uint32) []model.RawStep {
	return retrace(&x.Mover, x.seen, n, func(n uint32) turn { return turn{x.States[n].parent, x.States[n].mover} })
}
