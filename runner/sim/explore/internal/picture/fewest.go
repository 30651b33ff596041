package picture

import (
	"fmt"
	"maps"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// Goal is something that a schedule is to reach.
type Goal struct {
	IsReached func(*Session) bool
	// IsCycle says that reaching it depends on the way there, as with a livelock, and not only on the state.
	IsCycle bool
}

// FewestSteps tries the schedules of a setup in the order of their length, with at most effort steps in all. It
// returns a length that no schedule to the goal is shorter than, and whether it has found one of that length.
func FewestSteps(setup model.Setup, goal Goal, effort int) (steps int, isFound bool, err error) {
	start, err := NewSession(setup)
	if err != nil || goal.IsReached(start) {
		return 0, err == nil, err
	}
	type way struct {
		*Session
		key string
	}
	seen := map[string]bool{}
	for level := []way{{start, ""}}; len(level) > 0; {
		steps++
		var next []way
		for _, from := range level {
			possible, areAll := from.now().possibleSteps()
			if effort -= len(possible); effort < 0 || !areAll {
				return steps, false, nil
			}
			for _, step := range possible {
				s := &Session{model: from.model, frames: slices.Clip(from.frames), at: from.at}
				if s.take(step) != nil {
					continue
				}
				if goal.IsReached(s) {
					return steps, true, nil
				}
				key := s.now().key()
				if goal.IsCycle {
					key = from.key + key
				}
				if !seen[key] {
					seen[key], next = true, append(next, way{s, key})
				}
			}
		}
		level = next
	}
	return MaxSteps + 1, false, nil
}

// possibleSteps lists the single steps from a frame. It reports false if a draw has too many values to list.
func (f *frame) possibleSteps() (steps []Step, areAll bool) {
	const mostValues = 8
	actions := append([]Action{Next, Buffer, Flush, Timeout, spin}, slices.Sorted(maps.Keys(attemptOf))...)
	for t := range f.threads() {
		if p := f.Place(t); (p.Kind == model.AskDraw || p.Kind == model.AskChoose) && p.Value > mostValues {
			return nil, false
		}
		for _, action := range actions {
			steps = append(steps, Step{Thread: t, Action: action})
		}
		for value := range mostValues {
			steps = append(steps, Step{Thread: t, Action: Draw, Value: value})
		}
	}
	return slices.DeleteFunc(steps, func(step Step) bool {
		_, err := f.choice(step)
		return err != nil
	}), true
}

// key is all of a frame that later findings depend on, apart from cycles.
func (f *frame) key() string {
	numbers := f.Numbers
	for len(numbers) > 0 && numbers[len(numbers)-1] == 0 {
		numbers = numbers[:len(numbers)-1]
	}
	var waited []bool
	for _, h := range f.history {
		waited = append(waited, h.waited)
	}
	return fmt.Sprint(numbers, waited, f.Finding != nil)
}
