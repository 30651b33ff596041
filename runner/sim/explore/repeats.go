package explore

import "fmt"

// cycle returns the first step of the shortest cycle that has just closed, or 0. In it something
// wanted happened and nothing unwanted, all threads that could move did, and each frame is kept.
func (f *frame) cycle(past []*frame, wanted, unwanted did, keep func(*frame) bool) int {
	var since did
	var ready, moved uint8
	for later, i := f, len(past)-1; i >= 0; later, i = past[i], i-1 {
		since, moved = since|later.did, moved|1<<later.event.step.Thread
		if since.has(unwanted) || !keep(later) {
			return 0
		}
		for t := range f.threads {
			ready |= bit(later.place(t).phase != phaseOutside && !later.blocked(t) || later.buffer(t).stores > 0) << t
		}
		if since.has(wanted) && ready&^moved == 0 && f.equals(past[i].state) {
			return i + 1
		}
	}
	return 0
}

// byChance is what cannot be counted on to repeat.
const byChance = didTimeOut | didDraw | didPoll

// repeats finds a cycle in which nobody progressed, though memory changed.
func (f *frame) repeats(past []*frame) int {
	return f.cycle(past, didWrite, didBegin|didProgress|byChance, func(*frame) bool { return true })
}

// Starvation tells how the last steps could keep one thread out for ever while others enter,
// though it gets its turns. It is empty unless they have come back to an earlier state in that way.
func (s *Session) Starvation() string {
	for t := range s.model.threads {
		waits := func(f *frame) bool { return f.place(t).phase == phaseAcquiring }
		if from := s.now().cycle(s.frames[:s.at], didEnter, byChance, waits); from > 0 {
			return fmt.Sprintf("steps %d to %d can repeat for ever, and %s never gets in though it keeps trying", from, s.at, threadName(t))
		}
	}
	return ""
}
