package verify

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/picture"
	"github.com/locklab/locklab/runner/sim/explore/internal/search"
)

// recordFailure records a failure, with the shortest schedule for it that can be found.
func (v *verifier) recordFailure(ctx context.Context, f found) {
	v.Verdict, v.Detail, v.Complete = f.Verdict, f.Text, true
	s := f.in.Subject
	s.Pictured, s.Forgetful, s.Recycles = true, false, s.GarbageCollected
	m, err := model.New(s)
	if err != nil {
		return
	}
	schedules := picture.SchedulesOf(f.in, f.Steps)
	schedule := schedules[len(schedules)-1]
	if f.again != nil {
		if shorter := f.again(); shorter != nil {
			schedules = append(schedules, picture.SchedulesOf(f.in, shorter.Steps)...)
		}
	}
	best := shortest(ctx, m, f.Verdict, schedules...)
	if best == nil && f.Verdict == model.BlockingTimeout {
		best = shortest(ctx, m, f.Verdict, picture.WithTimeouts(schedule, s.Threads)...)
	}
	if best != nil {
		schedule = best.Schedule()
	}
	// A new model names its blocks as that of trace will.
	if fresh, err := model.New(s); err == nil {
		m = fresh
	}
	session := picture.On(m)
	_ = session.Run(schedule) // it may only lead up to the failure, if a session cannot see that from there
	switch {
	case s.IsFunction() && f.Verdict == model.Deadlock:
		picture.Settle(session)
	case s.Lock.Kind().FromFile && (f.Verdict == model.Deadlock || f.Verdict == model.BlockingTimeout):
		picture.ShowWaiters(session)
	}
	if shown := withVerdict(picture.FindingsOf(session), f.Verdict); shown != nil {
		v.Detail = shown.Text
	}
	v.Detail += v.advice(s, f.Verdict, session)
	if delay := picture.LongestDelay(session); delay >= time.Millisecond {
		v.Detail += ". In this schedule a goroutine is held up for " + lengthOf(delay) + ", as on a busy machine"
	}
	if f.Verdict == model.Failed && picture.Draws(session) > 1 {
		v.Detail += ". This is no bug if it takes numbers that a fixed seed rules out, or two wide draws that are equal"
	}
	v.Trace = &Trace{
		Command:  session.Command(),
		Schedule: session.Schedule().String(),
		Steps:    session.Events(),
		setup:    session.Setup(),
	}
	if s.IsFunction() {
		v.Trace.Goroutines = session.Picture().Threads
	}
}

func lengthOf(delay time.Duration) string {
	const likeAJump = 100 * time.Hour
	if delay > likeAJump {
		return "a long time"
	}
	return delay.String()
}

// byFewestMoves searches again, since the fewest preemptions may take a long way round.
func (v *verifier) byFewestMoves(
	ctx context.Context, s model.Subject, buffering bool, attempts []model.Attempt, verdict model.Verdict,
) *search.Failure {
	mostStates := 100_000
	if s.IsFunction() {
		mostStates /= 5
	}
	if s.Exact && verdict == model.ZeroPatience { // which shows only when all threads are done
		attempts = append(slices.Clip(attempts), model.AttemptQuit)
	}
	x, _, err := v.search(s, func(x *search.Search) search.Outcome {
		x.Buffering, x.Attempts, x.Wanted = buffering, attempts, verdict
		return x.RunInOrder(ctx, mostStates)
	})
	if err != nil {
		return nil
	}
	return x.Of(verdict)
}

// advice names what a failure of a user's lock may rest on.
func (v *verifier) advice(s model.Subject, verdict model.Verdict, session *picture.Session) string {
	switch own := s.Lock.Own; {
	case !s.Lock.Kind().FromFile:
	case s.CountsCPUs && s.CPUs != model.UsualCPUs(s.Threads):
		return ". That is on a machine with " + words.Plural(s.CPUs, "CPU")
	case verdict == model.ZeroPatience && s.HasTimers:
		return ". A select takes any case that is ready, so try the lock once before waiting with a timer"
	case verdict == model.BlockingTimeout && !s.NonBlocking && session != nil && picture.MissesContext(session):
		return ". This wait must also end when ctx.Done() is closed, as it does in a select with a case for that"
	case verdict == model.Panic && s.Threads > 2 && own.MaxThreads == 0 && v.options.Threads == 0:
		return ". If the lock is for two threads only, add: const MaxThreads = 2"
	case verdict == model.Exclusion && session != nil && copiesTheLock(session):
		return ". A method with a value receiver works on its own copy of the lock; " +
			"give it a pointer, as in func (l *Lock)"
	case own.TakesNode && session != nil && picture.HasCalledTwice(session):
		if stale := staleRead(session); stale != "" {
			return ". " + stale
		}
		if v.NewNodeAt != "" {
			break // it makes its nodes already
		}
		return ". A thread here passes the same node each time; " +
			"if every call needs a new one, have Lock make it and return it"
	}
	return ""
}

// shortest returns the shorter of some schedules, once they are shortened, or nil if none shows the verdict.
func shortest(
	ctx context.Context, m *model.Model, verdict model.Verdict, schedules ...picture.Schedule,
) (best *picture.Session) {
	slices.SortStableFunc(schedules, func(a, b picture.Schedule) int { return len(a) - len(b) })
	for _, schedule := range schedules {
		t := trial{model: m, verdict: verdict, maySearch: true}
		if s := t.shows(schedule); s != nil {
			t.maySearch = withVerdict(picture.PlainFindingsOf(s), verdict) == nil
			s = t.shorten(ctx, t.truncate(s))
			if best == nil || stepsIn(s) < stepsIn(best) {
				best = s
			}
			if m.Subject.IsFunction() {
				break // its steps cost much more
			}
		}
	}
	return best
}

// trial asks whether schedules show a verdict.
type trial struct {
	model   *model.Model
	verdict model.Verdict
	// maySearch allows a search, at the end of a function's schedule, for a goroutine that is stuck.
	maySearch bool
}

// truncate finds a short beginning of the schedule that is enough, where only the end of one is judged.
func (t trial) truncate(s *picture.Session) *picture.Session {
	for length := 1; t.maySearch && length < stepsIn(s); length += 1 + length/2 {
		if shorter := t.shows(s.Schedule()[:length]); shorter != nil {
			return shorter
		}
	}
	return s
}

// shows runs as much of a schedule as is possible, skipping the rest. It returns the
// session at the first point where it has the verdict, or nil.
func (t trial) shows(schedule picture.Schedule) *picture.Session {
	s, verdict := picture.On(t.model), t.verdict
	for i := 0; ; i++ {
		if withVerdict(picture.PlainFindingsOf(s), verdict) != nil {
			return s
		}
		if i == len(schedule) {
			if t.maySearch && verdict == model.Deadlock && withVerdict(picture.FindingsOf(s), verdict) != nil {
				return s
			}
			return nil
		}
		_ = s.Do(schedule[i]) // dropping one step often makes others impossible
	}
}

func withVerdict(findings []*model.Finding, verdict model.Verdict) *model.Finding {
	for _, f := range findings {
		if f.Verdict == verdict {
			return f
		}
	}
	return nil
}

// shorten drops and simplifies steps for as long as the verdict stays.
func (t trial) shorten(ctx context.Context, s *picture.Session) *picture.Session {
	m := t.model
	effort, mostWork := 400_000, math.MaxInt // steps of schedules, and of the model
	if m.Subject.Exact {
		effort, mostWork = 100_000_000/max(m.Width, 250), m.Work+1_500_000
	}
	mayGoOn := func() bool { return effort > 0 && m.Work < mostWork && ctx.Err() == nil }
	cost := func(s *picture.Session) (total int) {
		schedule := s.Schedule()
		for i, step := range schedule {
			isUnusual := step.Action != picture.Next
			isSwitch := i > 0 && step.Thread != schedule[i-1].Thread
			total += 4 + int(model.Bit(isUnusual)) + int(model.Bit(isSwitch))
		}
		return total
	}
	for improved := true; improved; {
		improved = false
		for i := stepsIn(s) - 1; i >= 0 && mayGoOn(); i = min(i, stepsIn(s)) - 1 {
			for _, simpler := range variations(s.Schedule(), i) {
				effort -= len(simpler)
				if shorter := t.shows(simpler); shorter != nil && cost(shorter) < cost(s) {
					s, improved = shorter, true
					break
				}
			}
		}
	}
	return s
}

// variations returns simpler schedules that differ from step i on.
func variations(schedule picture.Schedule, i int) []picture.Schedule {
	t, run := schedule[i].Thread, 1
	for i+run < len(schedule) && schedule[i+run].Thread == t {
		run++
	}
	others := slices.DeleteFunc(slices.Clone(schedule[i:]), func(s picture.Step) bool { return s.Thread == t })
	all := []picture.Schedule{slices.Concat(schedule[:i], others)}
	for _, n := range slices.Compact([]int{run, min(run, 2), 1}) {
		all = append(all, slices.Concat(schedule[:i], schedule[i+n:]))
	}
	if schedule[i].Action != picture.Next {
		all = append(all, slices.Concat(schedule[:i], picture.Schedule{{Thread: t}}, schedule[i+1:]))
	}
	return all
}

func stepsIn(s *picture.Session) int {
	taken, _ := s.Position()
	return taken
}
