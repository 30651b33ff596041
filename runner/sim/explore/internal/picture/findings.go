package picture

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/search"
)

// judge looks for the broken promises that no single step shows.
func (f *frame) judge(past []*frame) {
	if f.Finding == nil && f.Finished() {
		f.CheckLeaks()
	}
	if f.Finding != nil {
		return
	}
	if f.Subject.Races {
		f.stuck = f.Race()
	}
	if from := f.repeats(past); from > 0 {
		f.stuck = new(f.Livelock(fmt.Sprintf("steps %d to %d", from, f.event.Number)))
	}
	m := model.Mover{State: f.State, Attempts: f.Subject.Attempts}
	waiting, busy := false, false
	for t := range f.Subject.Threads {
		p := f.Place(t)
		waits := f.history[t].waited || f.WouldBlock(t)
		waiting = waiting || p.Phase != model.PhaseOutside && waits
		busy = busy || p.Phase != model.PhaseOutside && !waits
		if waits {
			f.stuck = cmp.Or(f.blockedTimeout(&m, t), f.stuck)
		}
	}
	if waiting && !busy {
		if _, prospect := search.FindProgress(&m, -1); prospect == search.Hopeless {
			f.stuck = f.deadlock(&m)
		}
	}
	if t := f.event.step.Thread; f.Blocked(t) && f.missesContext(t) {
		f.then("sleeps on even if its context is cancelled now")
	}
}

// spinsOn returns the words that thread t keeps looking at, if it is in a waiting
// loop that it would never leave by itself.
func (f *frame) spinsOn(t int) (watched []*model.Cell) {
	if !f.history[t].waited || !f.history[t].looping {
		return nil
	}
	ahead := f.Clone()
	for n, draws := 0, 0; n < model.LookAhead; {
		p := ahead.Place(t)
		draws += int(model.Bit(p.Kind == model.AskDraw))
		n += int(model.Bit(!p.Silent() || p.Kind == model.TellPause))
		switch {
		case p.Kind == model.AskSleep:
		case p.Kind == model.AskTry && !p.Admits(ahead.Value(p.Cell)):
			watched = append(watched, p.Cell)
		case p.Kind == model.AskAccess && p.Op.Writes() &&
			(ahead.Buffer(t).Stores > 0 || p.After(ahead.Value(p.Cell)) != ahead.Value(p.Cell)):
			return nil
		case p.Kind == model.AskAccess && (!p.Silent() || !p.Cell.Hidden):
			watched = append(watched, p.Cell)
		case p.Kind == model.AskAccess:
		case p.Kind == model.AskTry || p.Changes(0):
			return nil
		}
		ahead.Step(t, ahead.UsualChoice(t, draws), false)
	}
	watched = append([]*model.Cell{}, watched[len(watched)/2:]...)
	slices.SortFunc(watched, func(a, b *model.Cell) int { return a.Index - b.Index })
	return slices.Compact(watched)
}
