package picture

import (
	"fmt"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// cycle returns the first step of the shortest cycle that has just closed, or 0. In it something
// wanted happened and nothing unwanted, all threads that could move did, and each frame is kept.
func (f *frame) cycle(past []*frame, wanted, unwanted model.Effects, keep func(*frame) bool) int {
	var since model.Effects
	var ready, moved uint64
	for later, i := f, len(past)-1; i >= 0; later, i = past[i], i-1 {
		since, moved = since|later.did, moved|1<<later.event.step.Thread
		if since.Has(unwanted) || !keep(later) {
			return 0
		}
		for t := range f.threads() {
			canStep := (later.Place(t).Phase != model.PhaseOutside || f.isGoroutine(t)) && !later.Blocked(t)
			ready |= uint64(model.Bit(canStep || later.Buffer(t).Stores > 0)) << t
		}
		if since.Has(wanted) && ready&^moved == 0 && f.Equals(past[i].State) {
			return i + 1
		}
	}
	return 0
}

// byChance is what cannot be counted on to repeat.
const byChance = model.DidTimeOut | model.DidDraw | model.DidPoll

// repeats finds a cycle in which nobody progressed, though memory changed.
func (f *frame) repeats(past []*frame) int {
	return f.cycle(past, model.DidWrite, model.DidBegin|model.DidProgress|byChance, func(*frame) bool { return true })
}

// Starvation tells how the last steps could keep one thread out for ever while others enter,
// though it gets its turns. It is empty unless they have come back to an earlier state in that way.
func (s *Session) Starvation() string {
	for t := range s.model.Subject.Threads {
		waits := func(f *frame) bool { return f.Place(t).Phase == model.PhaseAcquiring }
		if from := s.now().cycle(s.frames[:s.at], model.DidEnter, byChance, waits); from > 0 {
			return fmt.Sprintf("steps %d to %d can repeat for ever, and %s never gets in though it keeps trying",
				from, s.at, model.ThreadName(t))
		}
	}
	return ""
}
