package step

import (
	"fmt"

	"github.com/locklab/locklab/runner/sim/explore"
)

// A call into a package such as container/list or fmt takes many steps, which say nothing about the user's lock.
// The arrow keys and the log treat a row of them as one. A thread that is moved by hand still takes each.

// continues reports whether two steps in a row are by one thread, inside a library that one line has called.
func continues(first, second explore.Event) bool {
	return first.Library != "" && second.Library == first.Library &&
		second.Thread == first.Thread && second.At == first.At
}

// passLibrary goes on to the last step of such a row, unless a promise is broken on the way.
func (s *screen) passLibrary() {
	for s.replay.Finding() == nil {
		at, known := s.replay.Position()
		last := s.replay.Events()[at-1]
		if last.Library == "" {
			return
		}
		if at < known {
			s.replay.GoTo(at + 1)
		} else if s.replay.Do(explore.Step{Thread: s.selected}) != nil {
			return
		}
		if !continues(last, s.replay.Events()[at]) {
			s.replay.GoTo(at)
			return
		}
	}
}

// back takes back one step, or a whole row inside a library.
func (s *screen) back() {
	events, steps := s.replay.Events(), 1
	for i := len(events) - 1; i > 0 && continues(events[i-1], events[i]); i-- {
		steps++
	}
	s.skip(-steps)
}

// folded keeps only the last step of each row inside a library.
func folded(events []explore.Event) (kept []explore.Event) {
	steps := 0
	for i, e := range events {
		steps++
		if i+1 < len(events) && continues(e, events[i+1]) {
			continue
		}
		if steps > 1 {
			e.Text, e.Cache = fmt.Sprintf("takes %d steps inside %s", steps, e.Library), ""
		}
		kept, steps = append(kept, e), 0
	}
	return kept
}
