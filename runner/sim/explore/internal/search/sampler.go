package search

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// Sampler follows random schedules of a function, where there are too many to search. It makes the same moves as
// a search, and has the same findings.
//
// Each goroutine has a random priority, and the highest that can move does. After a move its priority is drawn
// again, with a chance that differs from one schedule to the next. So some schedules switch all the time, and
// others hold a goroutine back for long, as in PCT (Burckhardt and others, ASPLOS 2010). Most schedules are
// kept short and start few goroutines at once, so that what they find is easy to read.
type Sampler struct {
	Findings
	Subject model.Subject
	Room    int // bytes

	Schedules int // followed so far
	Work      int // steps in those

	looking int // the part of Work that went into lookForStuck
	model   *model.Model
	random  *rand.Rand
}

// style is how one schedule is drawn.
type style struct {
	moves   int     // after which it ends
	crowd   int     // goroutines, beyond which a go statement waits for as long as others can move
	redraws float64 // the chance that a move changes its goroutine's priority
	timers  float64 // the chance that a sleeper's timer competes with those that can run
	stalls  bool    // a long wait may end while others can run
}

// Run samples until it has a Failure, or the totals reach one of the limits. The same limits give the same schedules.
func (x *Sampler) Run(ctx context.Context, schedules, work int) error {
	for x.Failure == nil && x.Schedules < schedules && x.Work < work && ctx.Err() == nil {
		if err := x.follow(ctx, x.nextStyle()); err != nil {
			return err
		}
	}
	return nil
}

// Shorten samples for so many steps more, and keeps the shortest schedule with a verdict.
func (x *Sampler) Shorten(ctx context.Context, verdict model.Verdict, work int) {
	best, found := x.Of(verdict), x.Findings
	for end := x.Work + work; x.Work < end && ctx.Err() == nil; {
		x.Findings = Findings{}
		s := x.nextStyle()
		s.moves = min(s.moves, visible(best.Steps))
		if x.follow(ctx, s) != nil {
			break
		}
		if other := x.Of(verdict); other != nil && visible(other.Steps) < visible(best.Steps) {
			*best = *other
		}
	}
	x.Findings = found
}

// visible counts the steps that a reader is shown.
func visible(steps []model.RawStep) (n int) {
	for _, raw := range steps {
		n += int(model.Bit(!raw.Place.Silent() && !raw.Place.IsPlain()))
	}
	return n
}

func (x *Sampler) nextStyle() style {
	if x.random == nil {
		x.random = rand.New(rand.NewPCG(1, 1))
	}
	// Each doubling of the length is half as common, so all lengths get about the same share of the work.
	const shortest, longest = 64, 1 << 16
	x.Schedules++
	moves := min(shortest*(x.Schedules&-x.Schedules), longest)
	crowds := []int{2, 3, 4, 6, 8, 12, 16, moves / 4}
	return style{
		moves:   moves,
		crowd:   crowds[x.random.IntN(len(crowds))],
		redraws: []float64{1, 0.5, 0.2, 0.05}[x.random.IntN(4)],
		timers:  []float64{1, 0.3, 0.05}[x.random.IntN(3)],
		stalls:  x.random.IntN(3) == 0,
	}
}

// walk is one schedule under way.
type walk struct {
	*Sampler
	model.Mover
	style
	priorities []float64
	last       model.Move
}

func (x *Sampler) follow(ctx context.Context, s style) (err error) {
	x.Subject.Learnt.Revise()
	// A model that once had many goroutines is slow for few.
	const mostBytes = 200 << 20
	if x.model == nil || x.model.Bytes() > min(x.Room/2, mostBytes) || x.model.Threads > model.MaxSearched {
		if x.model, err = model.New(x.Subject); err != nil {
			return err
		}
		x.model.Room = model.MaxGoroutines
	}
	w := &walk{Sampler: x, style: s, Mover: model.Mover{State: x.model.Start(), Pick: x.random.IntN}}
	w.Visit = func(mv model.Move) { w.last = mv }
	before := x.model.Work
	w.run(ctx)
	x.Work += x.model.Work - before + 1
	return nil
}

func (w *walk) run(ctx context.Context) {
	const checkEvery, stepsEach = 64, 200
	subject, steps := &w.Subject, func() []model.RawStep { return slices.Clone(w.Steps) }
	for moves := 1; w.Finding == nil; moves++ {
		t := w.choose()
		isOver := t < 0 || moves > w.moves || len(w.Steps) > stepsEach*w.moves ||
			moves%checkEvery == 0 && (ctx.Err() != nil || w.Bytes() > w.Room)
		if !isOver {
			w.move(t)
			w.note(subject, w.last.Failed, steps)
		}
		// A sweep of a large heap after every move would take most of the time.
		if isOver || moves%(1+w.Width/512) == 0 {
			w.Sweep()
		}
		if subject.Races && w.Finding == nil && w.Lesser[model.DataRace] == nil {
			w.note(subject, w.Race(), steps)
		}
		if isOver {
			w.lookForStuck(ctx, t)
			break
		}
	}
	w.note(subject, w.Finding, steps)
}

// lookForStuck follows a long schedule that did not end. Some goroutine may be stuck beside others that run for ever.
func (w *walk) lookForStuck(ctx context.Context, next int) {
	const longEnough, mostStates = 512, 2000
	if next < 0 || w.Finding != nil || w.moves < longEnough || w.looking > w.Work/4 {
		return
	}
	defer func(before int) { w.looking += w.model.Work - before }(w.model.Work)
	if stuck := StuckFrom(ctx, w.State, mostStates); w.Minds(stuck...) {
		w.Finding = new(model.Stuck(stuck))
	}
}

// choose returns the thread to move, or -1 if none can.
func (w *walk) choose() int {
	living := 0
	for t := range w.Threads {
		living += int(model.Bit(!w.Place(t).HasEnded()))
		if t == len(w.priorities) {
			w.priorities = append(w.priorities, w.random.Float64())
		}
	}
	// A thread is held back by lowering its rank by 1 or more, below every priority.
	best, bestRank, holdsTimers := -1, -100.0, w.random.Float64() >= w.timers
	for t, rank := range w.priorities {
		if !w.CanStep(t) {
			continue
		}
		switch p := w.Place(t); {
		case p.Kind == model.AskSpawn && living >= w.crowd:
			rank -= 2 + float64(model.Bit(t == 0))
		case !w.stalls && w.WouldStall(t):
			rank -= 4
		case holdsTimers && (p.Kind == model.AskSleep || w.Blocked(t)):
			rank--
		}
		if rank > bestRank {
			best, bestRank = t, rank
		}
	}
	return best
}

func (w *walk) move(t int) {
	const mostTries = 8
	wasStalled, steps := w.IsStalled(), len(w.Steps)
	for try := 1; ; try++ {
		w.Log = w.Log[:0]
		w.Moves(t, model.Move{})
		if w.stalls || wasStalled || !w.IsStalled() || try == mostTries {
			break
		}
		w.Undo(0)
		w.Steps = w.Steps[:steps]
	}
	mayBeWaiting := w.last.Has(model.DidFire|model.DidWait) || w.last.Looped && !w.last.Has(model.DidWrite)
	if mayBeWaiting || w.last.Has(model.DidExit) || w.random.Float64() < w.redraws {
		w.priorities[t] = w.random.Float64()
	}
}

// Model returns a model of the function.
func (x *Sampler) Model() *model.Model { return x.model }
