package picture

import (
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// ScheduleOf turns the steps of a search into a schedule. A search puts each store
// in the buffer as early as it can; here a store stays there only if its thread
// loads something before it drains.
func ScheduleOf(steps []model.RawStep) (schedule Schedule) {
	var postponed [model.MaxThreads]Schedule
	var buffered [model.MaxThreads]int
	catchUp := func(t, n int) {
		for _, step := range postponed[t][:n] {
			buffered[t] += int(model.Bit(step.Action == Buffer))
		}
		schedule, postponed[t] = append(schedule, postponed[t][:n]...), postponed[t][n:]
	}
	for _, raw := range steps {
		t := raw.Thread
		switch {
		case raw.Place == nil && buffered[t] > 0:
			buffered[t]--
			schedule = append(schedule, Step{Thread: t, Action: Flush})
		case raw.Place == nil:
			postponed[t][0].Action = Next
			next := slices.IndexFunc(postponed[t], func(s Step) bool { return s.Action == Buffer })
			if next < 0 {
				next = len(postponed[t])
			}
			catchUp(t, next)
		case raw.Place.Kind == model.TellEntered || raw.Place.Kind == model.TellGaveUp:
			catchUp(t, len(postponed[t]))
		case raw.Place.Silent() && !raw.Place.Idles:
		case raw.Held:
			postponed[t] = append(postponed[t], Step{Thread: t, Action: Buffer})
		default:
			catchUp(t, len(postponed[t]))
			schedule = append(schedule, stepOf(raw))
		}
	}
	if len(steps) > 0 {
		t := steps[len(steps)-1].Thread
		catchUp(t, len(postponed[t]))
	}
	return schedule
}

func stepOf(raw model.RawStep) Step {
	step := Step{Thread: raw.Thread}
	if raw.Leaps {
		return Step{Thread: raw.Thread, Action: spin}
	}
	switch raw.Place.Kind {
	case model.AskDraw:
		step.Action, step.Value = Draw, int(raw.Choice)
	case model.AskTimeout, model.AskTimer:
		if raw.Choice != 0 {
			step.Action = Timeout
		}
	case model.AskBegin:
		for action, how := range attemptOf {
			if how == model.Attempt(raw.Choice) {
				step.Action = action
			}
		}
	}
	return step
}
