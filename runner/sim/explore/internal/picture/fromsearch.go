package picture

import (
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// SchedulesOf turns the steps of a search into schedules that may show the same, the shortest first.
func SchedulesOf(m *model.Model, steps []model.RawStep) []Schedule {
	if m.Subject.IsFunction() {
		steps = renumbered(m, steps)
		return []Schedule{ofFunction(steps, false), ofFunction(steps, true)}
	}
	return []Schedule{ofLock(renumbered(m, m.WithLeaps(steps)))}
}

// ofLock has a step for each request that is not silent. A search puts each store
// in the buffer as early as it can; here a store stays there only if its thread
// loads something before it drains.
func ofLock(steps []model.RawStep) (schedule Schedule) {
	postponed, buffered := map[int]Schedule{}, map[int]int{}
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
			schedule.noteChoice(raw)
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

// noteChoice makes a choice within an atomic operation part of that operation's step.
func (s Schedule) noteChoice(raw model.RawStep) {
	if raw.Place.Kind == model.AskChoose && raw.Choice != 0 {
		s[len(s)-1].Action, s[len(s)-1].Value = Draw, int(raw.Choice)
	}
}

// renumbered gives each goroutine a number of its own, where the search has used one again.
func renumbered(m *model.Model, steps []model.RawStep) []model.RawStep {
	numbers, next := map[int]int{}, m.ThreadsAtStart()
	steps = slices.Clone(steps)
	for i, raw := range steps {
		if t, isNew := numbers[raw.Thread]; isNew {
			steps[i].Thread = t
		}
		if raw.Place != nil && raw.Place.Kind == model.AskSpawn {
			numbers[int(raw.Choice)] = next
			next++
		}
	}
	return steps
}

// ofFunction has a step for each request that synchronises. A thread makes its plain accesses at the start of its
// next step, which only a race can tell from where the search had them. If exact is set, they stay there.
func ofFunction(steps []model.RawStep, exact bool) (schedule Schedule) {
	plain := map[int]int{} // by thread: the accesses since its last step, or else 0 if it has only started
	catchUp := func(t int) {
		if n, isBehind := plain[t]; isBehind {
			schedule = append(schedule, Step{Thread: t, Action: moves, Value: n})
			delete(plain, t)
		}
	}
	var order []int
	for i, raw := range steps {
		t, p := raw.Thread, raw.Place
		if exact && i > 0 && steps[i-1].Thread != t || plain[t] == mostPlain && p.IsPlain() {
			catchUp(steps[i-1].Thread)
		}
		_, isBehind := plain[t]
		switch {
		case p.Kind == model.AskStart, p.IsPlain():
			plain[t] += int(model.Bit(p.IsPlain()))
			order = append(order, t)
		case p.Kind == model.AskExit && !isBehind: // a session takes that with the step before it
		case p.Silent() && !p.Idles:
			schedule.noteChoice(raw)
		default:
			delete(plain, t)
			schedule = append(schedule, stepOf(raw))
		}
	}
	// The thread that moved last may have come to a panic, after which nobody moves.
	for _, t := range order {
		if t != steps[len(steps)-1].Thread {
			catchUp(t)
		}
	}
	if len(steps) > 0 {
		catchUp(steps[len(steps)-1].Thread)
	}
	return schedule
}

func stepOf(raw model.RawStep) Step {
	step := Step{Thread: raw.Thread}
	if raw.Leaps {
		return Step{Thread: raw.Thread, Action: spin}
	}
	switch raw.Place.Kind {
	case model.AskDraw, model.AskChoose:
		step.Action, step.Value = Draw, int(raw.Choice)
	case model.AskTimeout, model.AskTimer, model.AskNap:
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
