package explore

import "slices"

// These are functions and not methods, since package explore makes the methods of a Session public.

// moment is what a thread has just done in a session, and what it does next.
type moment struct {
	last, next request
	entered    bool // the critical section
	spoke      bool // a small program has told an outcome
}

// momentOf returns the moment of thread t, which must have taken the latest step.
func momentOf(s *Session, t int) moment {
	f := s.now()
	return moment{last: f.asked, next: f.place(t).request, entered: f.did.has(didEnter), spoke: f.spoke}
}

// narrate gives a step, by its number, the text of a scene.
func narrate(s *Session, step int, narration string) { s.frames[step].event.Narration = narration }

// hasCalledTwice reports whether some thread has begun more than one attempt.
func hasCalledTwice(s *Session) bool {
	return slices.ContainsFunc(s.now().history[:], func(h history) bool { return h.calls > 1 })
}
