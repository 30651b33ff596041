package picture

import (
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// These are functions and not methods, since package explore makes the methods of a Session public.

// Moment is what a thread has just done in a session, and what it does next.
type Moment struct {
	Last, Next model.Request
	Spoke      bool // a small program has told an outcome
}

// MomentOf returns the moment of thread t. Its Last and Spoke are of the latest step, whichever thread took it.
func MomentOf(s *Session, t int) Moment {
	f := s.now()
	return Moment{Last: f.asked, Next: f.Place(t).Request, Spoke: f.spoke}
}

// Narrate gives a step, by its number, the text of a scene.
func Narrate(s *Session, step int, narration string) { s.frames[step].event.Narration = narration }

// HasCalledTwice reports whether some thread has begun more than one attempt.
func HasCalledTwice(s *Session) bool {
	return slices.ContainsFunc(s.now().history, func(h history) bool { return h.calls > 1 })
}
