package verify

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/search"
)

// The budgets for a function count steps and states, and not seconds, so that any machine gives the same verdict.
const (
	firstSamples, firstSteps  = 400, 400_000
	searchStates, searchSteps = 400_000, 20_000_000
	laterSamples, laterSteps  = 20_000, 8_000_000
	shorteningSteps           = 300_000
)

// manyCPUs stands for a laptop's. A goroutine for each is too many to search.
const manyCPUs = 12

// coverFunction checks a function with one number of CPUs.
func (v *verifier) coverFunction(ctx context.Context, s model.Subject) {
	v.sampleAndSearch(ctx, s)
	learnt := s.Learnt
	if v.Verdict == model.Holds && len(v.lesser) == 0 && learnt.SetAside != nil && !learnt.HasEnded {
		// Every schedule fails, so a delay is not to blame.
		s.CountsStalled = true
		v.sampleAndSearch(ctx, s)
	}
	if v.Verdict == model.Holds && s.CountsCPUs && s.CPUs == model.UsualCPUs(s.Threads) && v.options.CPUs == 0 {
		s.CPUs = manyCPUs
		if !v.sample(ctx, &search.Sampler{Subject: s, Room: v.options.room()}, firstSamples, firstSteps) {
			v.assume(fmt.Sprintf("More CPUs change nothing. With %d, only a few random schedules were tried.",
				manyCPUs))
		}
	}
}

// sampleAndSearch samples a few schedules, which finds most bugs at once. It then searches, and if that cannot
// cover everything, it samples many more.
func (v *verifier) sampleAndSearch(ctx context.Context, s model.Subject) {
	sampler := &search.Sampler{Subject: s, Room: v.options.room()}
	if v.sample(ctx, sampler, min(firstSamples, cmp.Or(v.options.Samples, firstSamples)), firstSteps) {
		return
	}
	doubt := v.searchFunction(ctx, s)
	if doubt == "" {
		return
	}
	schedules, steps := laterSamples, laterSteps
	if len(v.lesser) > 0 { // there is something to tell, and only a worse finding is left to look for
		steps /= 8
	}
	if v.options.Samples != 0 {
		schedules, steps = v.options.Samples, math.MaxInt
	}
	if v.sample(ctx, sampler, schedules, steps) {
		return
	}
	if ctx.Err() != nil {
		doubt = timeRanOut
	}
	v.Schedules, v.Bounds.Samples = v.Schedules+sampler.Schedules, v.Bounds.Samples+sampler.Schedules
	v.Verdict, v.Complete = model.Undecided, false
	v.Detail = "nothing was found, but " + doubt
}

// sample reports whether that has settled the verdict.
func (v *verifier) sample(ctx context.Context, sampler *search.Sampler, schedules, steps int) (isSettled bool) {
	const reportEvery = 100
	for sampler.Failure == nil && sampler.Schedules < schedules && sampler.Work < steps && ctx.Err() == nil {
		if err := sampler.Run(ctx, min(sampler.Schedules+reportEvery, schedules), steps); err != nil {
			v.failedToBuild(ctx, sampler.Subject, err)
			return true
		}
		if v.options.Progress != nil {
			v.options.Progress(0, sampler.Schedules)
		}
	}
	tried := sampler.Schedules
	adopt := func(f *search.Failure) found {
		return found{f, sampler.Model(), func() *search.Failure {
			sampler.Shorten(ctx, f.Verdict, shorteningSteps)
			return sampler.Of(f.Verdict)
		}}
	}
	v.noteLesser(sampler.Findings, adopt)
	if sampler.Failure == nil {
		return false
	}
	v.Schedules, v.Bounds.Samples = v.Schedules+tried, v.Bounds.Samples+tried
	v.recordFailure(ctx, adopt(sampler.Failure))
	return true
}

// searchFunction returns why the search does not settle the verdict, or "".
func (v *verifier) searchFunction(ctx context.Context, s model.Subject) (doubt string) {
	o := v.options
	d := search.Depth{Required: o.Preemptions, Most: searchStates, Budget: searchStates, Work: searchSteps}
	if len(v.lesser) > 0 {
		d.Most, d.Budget, d.Work = d.Most/2, d.Budget/2, d.Work/4
	}
	if o.Exhaustive {
		d.Required = search.MostStates
	}
	if d.Required != 0 {
		d.Most, d.Work = search.MostStates, 0
	}
	x, end, err := v.search(s, func(x *search.Search) search.Outcome { return x.Run(ctx, d) })
	if err != nil {
		v.failedToBuild(ctx, s, err)
		return ""
	}
	v.Schedules += x.Schedules()
	v.Bounds.add(x, end)
	v.noteReached(x)
	v.noteLesser(x.Findings, func(f *search.Failure) found { return v.foundBy(ctx, x, f) })
	switch {
	case end == search.Failed:
		v.recordFailure(ctx, v.foundBy(ctx, x, x.Failure))
		return ""
	case end == search.Exhausted:
		return x.Doubt
	case end == search.Full:
		return fmt.Sprintf("a complete search needs more than %d MB", x.Room/1e6)
	case x.Cut != nil:
		return x.Cut.Text
	case x.Doubt == "" && x.ClockRunsOn():
		return "a ticker or a loop of sleeps moves the clock on without end, and the code reads the clock; " +
			"only without one of those can every schedule be tried"
	}
	return cmp.Or(x.Doubt, "not every schedule was tried; use fewer goroutines or rounds, or give --exhaustive")
}

func (v *verifier) assume(sentence string) { v.Bounds.Assumes = append(v.Bounds.Assumes, sentence) }

// judgeAssumptions says what a verdict on a function has left out, and takes back one that rests on too much.
func (v *verifier) judgeAssumptions(s *model.Subject) {
	learnt := s.Learnt
	if v.Verdict != model.Holds && v.Verdict != model.Undecided {
		v.Bounds.Assumes = nil
		return
	}
	if s.ReadsClock {
		v.assume(fmt.Sprintf("The clock moves on by sleeps and timers, and otherwise only in jumps of a very long "+
			"time, of which each goroutine makes at most %d.", model.MostJumps))
	}
	if learnt.SetAside != nil {
		v.assume(fmt.Sprintf("No goroutine is held up for %v or more. If one is, %s; --any-delay shows how.",
			model.LongWait, learnt.SetAside[0].Text))
	}
	isDoubtful := func(a model.SetAside) bool { return !a.IsWatchdog || !learnt.HasReturned }
	doubtful := slices.IndexFunc(learnt.SetAside, isDoubtful)
	switch {
	case v.Verdict != model.Holds:
	case doubtful >= 0:
		v.Verdict, v.Complete, v.Bounds.Assumes = model.Undecided, false, nil
		v.Detail = fmt.Sprintf("if a wait of %v or more ends while other goroutines can run, %s; "+
			"that may be a bug, and --any-delay shows the schedule", model.LongWait, learnt.SetAside[doubtful].Text)
	case learnt.HasSkipped && !learnt.HasReturned:
		v.Verdict, v.Complete, v.Detail = model.Undecided, false, "the test is skipped in every schedule"
	case learnt.UntriedOrder != model.Position{}:
		v.Verdict, v.Complete, v.About = model.Undecided, false, learnt.UntriedOrder
		v.Detail = fmt.Sprintf("the map or pool at %v can give its items in too many orders to try; "+
			"use at most 8 in a map, or 3 in a sync.Pool", learnt.UntriedOrder)
	case learnt.UntriedDraw != model.Position{}:
		v.Verdict, v.Complete, v.About = model.Undecided, false, learnt.UntriedDraw
		v.Detail = fmt.Sprintf("the random number at %v has too many values to try; draw from at most %d",
			learnt.UntriedDraw, model.MostDrawsOfAFunction)
	}
}
