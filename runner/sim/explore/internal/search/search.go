package search

import (
	"context"
	"slices"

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
		moved                      []threads // by state: the threads whose moves are among the edges
	}
	canFinish []bool // by state, as far as that is known

	Findings
	Cut           *model.Finding // why some thread was followed no further
	Doubt         string         // why the search cannot vouch for what it has covered
	mostWork      int
	common        func(*model.Block) bool // those that it must not touch, if any
	touchedCommon bool
	onlyCovers    bool // its caller looks at the graph
	inOrder       bool // of the number of moves, whatever the preemptions
}

// visited is what a search keeps about a state.
type visited struct {
	parent    uint32
	mover     uint8
	timed     uint8 // the threads that must be able to give up by their own steps
	acquiring uint8
	finished  bool
	ready     actors  // that are in a call, and can move
	queued    threads // whose moves from here are queued or done
	living    threads // of a function
	idle      bool    // no thread is in a call
	// escapes says that a move from here ends in a lesser finding, or that a thread is followed no further.
	escapes bool
}

// threads has a bit for each.
type threads uint16

type edge struct {
	from, to uint32
	thread   uint8
	model.Effects
}

type turn struct {
	state  uint32
	thread uint8
}

// Outcome says why a search ended.
type Outcome uint8

// The outcomes.
const (
	Exhausted Outcome = iota
	Bounded           // it covered at least the preemptions that it had to
	Failed
	Outdated // it has to start again; see model.Learnt
	Stopped  // by the context, or for having too many states
	Full     // for want of memory
)

// MostStates keeps the numbers of states and edges within 32 bits.
const MostStates = 200_000_000

// Depth is how far a search goes.
type Depth struct {
	Required int // preemptions
	Most     int // states, at which it gives up on covering those
	Budget   int // states, up to which it goes on to more preemptions
	Work     int // steps, at which it gives up; 0 for no limit
}

func (x *Search) Run(ctx context.Context, d Depth) Outcome { return x.unlessOutdated(x.run(ctx, d)) }

// unlessOutdated does not trust even a deadlock, since the way out may be a switch that was not tried.
func (x *Search) unlessOutdated(end Outcome) Outcome {
	if x.Subject.Learnt.IsOutdated() {
		return Outdated
	}
	return end
}

func (x *Search) run(ctx context.Context, d Depth) Outcome {
	x.begin()
	x.mostWork = d.Work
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
		case !complete && level <= d.Required && x.memory() > x.Room:
			return Full
		case ctx.Err() != nil, !complete && level <= d.Required:
			return Stopped
		case !complete:
			return x.conclude(ctx, Bounded)
		}
		// An early look finds a deadlock by a schedule with few preemptions.
		x.cover()
		if level <= d.Required || x.Subject.IsFunction() {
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
	return x.unlessOutdated(x.runInOrder(ctx, most))
}

func (x *Search) runInOrder(ctx context.Context, most int) Outcome {
	const workEach = 100
	if x.Subject.Exact {
		x.mostWork = x.Work + workEach*most
	}
	x.inOrder = true
	x.begin()
	x.enqueueAll(0)
	complete := x.runLevel(ctx, most)
	x.cover()
	switch {
	case x.Failure != nil:
		return Failed
	case !complete, x.onlyCovers:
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
	for _, left := range x.queue {
		x.Covered.moved[left.state] &^= 1 << left.thread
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

// memory estimates the most memory that the search needs, with the garbage of growing
// and the work of concluding. It is the same on every machine.
func (x *Search) memory() int {
	return 2*len(x.seen.packed) + 130*len(x.States) + 50*len(x.edges) + x.Bytes()
}

// runLevel empties the queue, and reports whether it got to the end.
func (x *Search) runLevel(ctx context.Context, limit int) bool {
	var current turn
	x.Visit = func(mv model.Move) { x.arrived(current, mv) }
	i := 0
	defer func() { x.queue = slices.Delete(x.queue, 0, i) }()
	for i < len(x.queue) { // the queue grows meanwhile
		isSpent := x.mostWork != 0 && x.Work > x.mostWork
		if x.Subject.Learnt.IsOutdated() || x.isHopeless() || x.touchedCommon || isSpent {
			return false
		}
		if i%1024 == 0 {
			x.Tick(len(x.States))
			if x.Growing() != nil {
				return false
			}
		}
		if x.Failure != nil || len(x.States) >= limit || x.memory() > x.Room || ctx.Err() != nil {
			return false
		}
		current, i = x.queue[i], i+1
		x.seen.load(current.state, x.State)
		x.Moves(int(current.thread), model.Move{})
	}
	return true
}

// isHopeless reports whether a function's search has gone on for long enough, given that it cannot be complete.
func (x *Search) isHopeless() bool {
	const enough = 20_000 // states
	return x.Cut != nil && x.mostWork != 0 && len(x.States) > enough && x.Subject.IsFunction()
}

func (x *Search) arrived(from turn, mv model.Move) {
	t := int(from.thread)
	for _, step := range x.Steps {
		if step.Place != nil {
			step.Place.Ran = true
			c := step.Place.Cell
			x.touchedCommon = x.touchedCommon || x.common != nil && c != nil && x.common(c.Block)
		}
	}
	steps := func() []model.RawStep { return append(x.stepsTo(from.state), x.Steps...) }
	if !x.onlyCovers {
		x.note(&x.Subject, mv.Failed, steps)
		x.note(&x.Subject, x.Finding, steps)
	}
	if x.Finding != nil {
		x.States[from.state].escapes = true
		return
	}
	to := x.record(from.state, from.thread)
	x.edges = append(withRoom(x.edges, 1), edge{from.state, to, from.thread, mv.Effects})
	if x.Subject.Races && x.Lesser[model.DataRace] == nil && !x.onlyCovers {
		x.note(&x.Subject, x.Race(), steps)
	}
	isAboutToSleep := x.Place(t).Kind == model.AskSleep
	if x.inOrder || (mv.Looped || x.Blocked(t) || isAboutToSleep) && x.Buffer(t).Stores == 0 {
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
			isAtWork := p.Phase != model.PhaseOutside || t >= x.Subject.Threads
			canStep := actors(model.Bit(isAtWork && x.CanStep(t) && !x.AwaitsPatience(t)))
			v.living |= threads(model.Bit(!p.HasEnded())) << t
			canFlush := actors(model.Bit(x.Buffer(t).Stores > 0))
			v.ready |= canStep<<t | canFlush<<(t+model.MaxSearched)
			if p.Kind == model.EndCut {
				x.Cut, v.escapes = p.Finding, true
			}
		}
		x.States = append(withRoom(x.States, 1), v)
	}
	return n
}

func (x *Search) enqueue(n uint32, t uint8) {
	if x.States[n].queued&(1<<t) == 0 {
		x.States[n].queued |= 1 << t
		x.queue = append(withRoom(x.queue, 1), turn{n, t})
	}
}

func (x *Search) enqueueAll(n uint32) {
	for t := range x.Threads {
		if t < x.Subject.Threads || x.States[n].living&(1<<t) != 0 {
			x.enqueue(n, uint8(t))
		}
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
