package explore

import "slices"

// scheduleOf turns the steps of a search into a schedule. A search puts each store
// in the buffer as early as it can; here a store stays there only if its thread
// loads something before it drains.
func scheduleOf(steps []rawStep) (schedule Schedule) {
	var postponed [MaxThreads]Schedule
	var buffered [MaxThreads]int
	catchUp := func(t, n int) {
		for _, step := range postponed[t][:n] {
			buffered[t] += int(bit(step.Action == Buffer))
		}
		schedule, postponed[t] = append(schedule, postponed[t][:n]...), postponed[t][n:]
	}
	for _, raw := range steps {
		t := raw.thread
		switch {
		case raw.place == nil && buffered[t] > 0:
			buffered[t]--
			schedule = append(schedule, Step{Thread: t, Action: Flush})
		case raw.place == nil:
			postponed[t][0].Action = Next
			next := slices.IndexFunc(postponed[t], func(s Step) bool { return s.Action == Buffer })
			if next < 0 {
				next = len(postponed[t])
			}
			catchUp(t, next)
		case raw.place.kind == tellEntered || raw.place.kind == tellGaveUp:
			catchUp(t, len(postponed[t]))
		case raw.place.silent() && !raw.place.idles:
		case raw.held:
			postponed[t] = append(postponed[t], Step{Thread: t, Action: Buffer})
		default:
			catchUp(t, len(postponed[t]))
			schedule = append(schedule, stepOf(raw))
		}
	}
	if len(steps) > 0 {
		t := steps[len(steps)-1].thread
		catchUp(t, len(postponed[t]))
	}
	return schedule
}

func stepOf(raw rawStep) Step {
	step := Step{Thread: raw.thread}
	if raw.leaps {
		return Step{Thread: raw.thread, Action: spin}
	}
	switch raw.place.kind {
	case askDraw:
		step.Action, step.Value = Draw, int(raw.choice)
	case askTimeout, askTimer:
		if raw.choice != 0 {
			step.Action = Timeout
		}
	case askBegin:
		for action, how := range attemptOf {
			if how == attempt(raw.choice) {
				step.Action = action
			}
		}
	}
	return step
}
