package picture

import (
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// Tour takes a session through a schedule that suits any lock: the threads arrive
// one by one, the second of three or more gives up if the lock is about that, and the rest take turns.
func (s *Session) Tour() {
	if s.model.Subject.IsFunction() {
		s.playOn()
		return
	}
	threads := s.model.Subject.Threads
	try := func(steps ...Step) { _ = s.Run(steps) } // which takes them for as long as they are possible
	goOn := func(t int) {
		if begin := s.UsualStep(t); begin.Action != Next {
			try(begin)
		}
		try(Step{Thread: t, Action: Go})
	}
	for t := range threads {
		goOn(t)
	}
	if threads > 1 && s.model.Subject.Entry.Parks {
		try(Step{Thread: threads - 1, Action: Timeout}, Step{Thread: threads - 1, Action: Go})
	}
	if threads > 2 && s.model.Subject.Timed() && !s.now().beginsWithLock() {
		try(Step{Thread: 1, Action: Timeout}, Step{Thread: 1, Action: Go})
	}
	const enough = 300 // steps, if the rounds have no end
	for before := -1; before < s.at && (s.model.Subject.Rounds > 0 || s.at < enough); {
		before = s.at
		for t := 0; t < s.now().threads(); t++ { //nolint:intrange // goroutines may start
			if f := s.now(); f.Place(t).Kind != model.AskLast && f.spinsOn(t) == nil {
				goOn(t)
			}
		}
	}
}

// playOn lets the goroutines take turns until none can, or for long enough to show what they do.
func (s *Session) playOn() {
	const enough = 100
	for s.at < enough {
		if step, found := s.Suggest(); !found || s.Do(step) != nil {
			return
		}
	}
}
