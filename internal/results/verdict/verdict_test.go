package verdict

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/resulttest"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
)

var made, fair, withThreads = resulttest.Made, resulttest.Fair, resulttest.WithThreads

// changed returns a result after an edit.
func changed(r experiment.Result, edit func(*experiment.Result)) experiment.Result {
	edit(&r)
	return r
}

func violates(r *experiment.Result) { r.Status = experiment.StatusViolated }

func timesOut(r *experiment.Result) { r.Patience = experiment.Patience(time.Microsecond) }

// usersTimedLock has a timeout of 1 µs.
func usersTimedLock(name string, millions float64, tail time.Duration, successRate float64) experiment.Result {
	r := changed(made(name, millions, 1, tail), timesOut)
	r.Own, r.SuccessRate = &usercode.Lock{Name: name, Path: name, Timed: true}, &successRate
	return r
}

func isNoisy(r *experiment.Result) {
	for i, factor := range []float64{0.5, 1.6, 0.7, 1, 1.4, 0.8, 1.2} {
		r.Rounds[i] = *r.OpsPerSec * factor
	}
}

// served returns a result whose threads got the lock so many times each.
func served(readers int, counts ...uint64) experiment.Result {
	r := made("rw-reader", 1, *experiment.Jain(counts), 0)
	r.Threads, r.Readers, r.PerThread = len(counts), readers, counts
	r.Acquisitions = new(uint64)
	for _, n := range counts {
		*r.Acquisitions += n
	}
	return r
}

func TestOutcomeOf(t *testing.T) {
	for _, c := range []struct {
		want Outcome
		edit func(*experiment.Result)
	}{
		{Ran, func(r *experiment.Result) { r.StalledRounds = new(3) }},
		{Stalled, func(r *experiment.Result) { r.StalledRounds = new(4) }},
		{TooShort, func(r *experiment.Result) { r.StalledRounds, r.Hold = new(7), r.Duration }},
		{Violated, func(r *experiment.Result) { r.StalledRounds, r.Status = new(7), experiment.StatusViolated }},
		{Partial, func(r *experiment.Result) { r.Status = experiment.StatusInterrupted }},
		{NotRun, func(r *experiment.Result) { r.Status, r.Rounds = experiment.StatusInterrupted, nil }},
	} {
		if got := OutcomeOf(new(changed(fair("mcs", 1), c.edit))); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestFairnessOf(t *testing.T) {
	oneOfMany := append(slices.Repeat([]uint64{1000}, 63), 5)
	takesTurns := changed(served(0, 900, 900), func(r *experiment.Result) { r.RoundJain = new(0.5) })
	for name, c := range map[string]struct {
		result  experiment.Result
		want    Fairness
		starved []int
	}{
		"an index of 0.96":              {served(0, 1200, 800), Fair, nil},
		"an index of 0.94":              {served(0, 1250, 750), Uneven, nil},
		"one turn a round":              {served(0, 13, 1), TooFewToTell, nil},
		"one thread of many":            {served(0, oneOfMany...), Starving, []int{63}},
		"another thread in each round":  {takesTurns, UnevenInEachRound, nil},
		"more reads than writes":        {served(2, 5000, 5000, 1000, 1000), Fair, nil},
		"readers that shut out writers": {served(2, 5000, 5000, 20, 20), Starving, []int{2, 3}},
		"writers that shut out readers": {served(2, 20, 20, 5000, 5000), Starving, []int{0, 1}},
	} {
		got, starved := FairnessOf(&c.result), Starved(&c.result)
		if got != c.want || !slices.Equal(starved, c.starved) {
			t.Errorf("%s: the verdict is %d with %v starved, want %d with %v", name, got, starved, c.want, c.starved)
		}
	}
}

func TestAnUnfairIndexIsNeverRoundedUpToAFairOne(t *testing.T) {
	if got := FairnessCell(new(made("tas", 1, 0.9499, 0))).Text; got != "unfair 0.94" {
		t.Errorf("got %q", got)
	}
}

func TestTheAnswer(t *testing.T) {
	type results = []experiment.Result
	for _, c := range []struct {
		results results
		want    string
	}{
		{results{fair("mcs", 5), fair("tas", 10)}, "Use tas: 10.0 M/s with 4 threads. It is the fastest; mcs is next"},
		{
			results{made("tas", 10, 0.5, 0), fair("mcs", 9.9)},
			"Use mcs: 9.90 M/s with 4 threads. It is within 5% of tas",
		},
		{results{made("clh", 10, 1, time.Millisecond), fair("mcs", 9.9)}, "and its long waits are shorter"},
		{results{fair("tas", 10), changed(fair("mcs", 9), isNoisy)}, "too noisy to rule out mcs"},
		{results{changed(fair("cas", 90), violates), fair("none", 80), fair("tas", 10), fair("mcs", 5)}, "Use tas:"},
		{results{fair("mcs", 5), withThreads(8, fair("mcs", 5))}, "mcs: 5.00 M/s at each of 2 points."},
		{results{fair("sharded", 90), fair("tas", 10), fair("mcs", 5)}, "Use tas:"},
		{results{changed(fair("mcs", 10), timesOut), changed(fair("clh-nb", 5), timesOut)}, "Use clh-nb:"},
		{results{changed(fair("mcs", 10), timesOut), changed(fair("clh", 5), timesOut)}, "No lock here can be"},
		{
			results{usersTimedLock("deaf.go", 10, time.Second, 1), usersTimedLock("b.go", 5, time.Second, 0.5)},
			"Use b.go:",
		},
		{
			results{usersTimedLock("a.go", 10, 20*time.Microsecond, 1), usersTimedLock("b.go", 5, time.Microsecond, 1)},
			"Use a.go:",
		},
		{results{withThreads(2, fair("peterson", 10)), withThreads(2, fair("mcs", 5))}, "works for at most 2 threads"},
		{
			results{fair("tas", 5), fair("mcs", 10), withThreads(8, fair("tas", 1)), withThreads(8, fair("mcs", 9))},
			"Use mcs: it was the fastest, or within 5% of it, at every point",
		},
		{
			results{fair("tas", 10), fair("mcs", 5), withThreads(8, fair("tas", 1)), withThreads(8, fair("mcs", 9))},
			"at threads 4, tas; at threads 8, mcs.",
		},
		{
			results{fair("tas", 10), fair("mcs", 5), withThreads(8, changed(fair("tas", 10), violates))},
			"Use mcs:",
		},
	} {
		answer := CommandLine.Answer(arrange.Results(resulttest.Ranked(c.results...)))
		if len(answer) == 0 || !strings.Contains(answer[0].String(), c.want) {
			t.Errorf("the answer is %q, want %q", answer, c.want)
		}
	}
}

func TestTheGlance(t *testing.T) {
	for want, results := range map[string][]experiment.Result{
		"tas is fastest; next is mcs at 0.50×.":           {fair("mcs", 5), fair("tas", 10)},
		"mcs collapses, to 0.05× the speed of tas.":       {fair("mcs", 0.5), fair("tas", 10)},
		"tas leads but is unfair; mcs is fair, at 0.50×.": {fair("mcs", 5), made("tas", 10, 0.5, 0)},
		"tas leads mcs, but that may be noise.":           {changed(fair("mcs", 9), isNoisy), fair("tas", 10)},
		"These locks are within 5% of each other.":        {fair("mcs", 9.9), fair("tas", 10)},
		"Under mcs, two threads get in at once.":          {changed(fair("mcs", 5), violates), fair("tas", 10)},
	} {
		if got := GlanceAt(arrange.Results(resulttest.Ranked(results...)).Points[0]).Sentence; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestADifferenceHasASizeOnlyIfItIsSure(t *testing.T) {
	base := fair("mcs", 10)
	for want, other := range map[string]experiment.Result{
		"-20%":  fair("mcs", 8),
		"+8.0%": fair("mcs", 10.8),
		"3.00×": fair("mcs", 30),
		"~":     fair("mcs", 10.1),
		"?":     changed(fair("mcs", 30), func(r *experiment.Result) { r.Rounds = r.Rounds[:2] }),
	} {
		if d, applies := DifferenceOf(&base, &other); !applies || d.String() != want {
			t.Errorf("got %q, want %q", d, want)
		}
	}
	if _, applies := DifferenceOf(&base, new(changed(fair("mcs", 30), violates))); applies {
		t.Error("a lock that broke exclusion has a speed")
	}
}

func TestRemarksComeGravestFirstAndEachKindOnce(t *testing.T) {
	warns := func(busy float64, text string) func(*experiment.Result) {
		return func(r *experiment.Result) {
			r.Warnings = []experiment.Warning{
				{Code: experiment.WarnCoarseClock, Severity: experiment.SeverityNote, Text: "the clock is coarse"},
				{Code: experiment.WarnBusyMachine, Severity: experiment.SeveritySerious, Extent: busy, Text: text},
			}
		}
	}
	set := arrange.Results([]experiment.Result{
		changed(fair("tas", 1), warns(0.3, "30% was taken")),
		changed(changed(fair("mcs", 1), warns(0.6, "60% was taken")), violates),
	})
	var got []string
	for _, remark := range CommandLine.Remarks(set) {
		got = append(got, remark.String())
	}
	want := []string{"VIOLATED: under mcs", "mcs: 60% was taken (similar for all", "): the clock is coarse"}
	if !slices.EqualFunc(got, want, strings.Contains) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAdviceNamesAFlagOnlyOnTheCommandLine(t *testing.T) {
	crowded := experiment.Warning{Code: experiment.WarnOversubscribed, Fix: "use fewer --threads"}
	for medium, want := range map[Medium]string{
		CommandLine:                     "use fewer --threads",
		{Screen: true, Keys: "press ←"}: "lower threads (press ←)",
		{Screen: true}:                  "",
	} {
		if got := medium.remedy(warned{arrange.Entry{Result: new(experiment.Result)}, crowded}); got != want {
			t.Errorf("%+v: got %q, want %q", medium, got, want)
		}
	}
}

func TestTheNotesOnAComputerAreOneCalmRemark(t *testing.T) {
	note := func(code experiment.WarningCode, text string) experiment.Warning {
		return experiment.Warning{Code: code, Severity: experiment.SeverityNote, Text: text}
	}
	onAMac := func(r *experiment.Result) {
		r.Warnings = []experiment.Warning{
			note(experiment.WarnCoarseClock, "a coarse clock"), note(experiment.WarnUnpinned, "no pinning"),
			note(experiment.WarnMixedCores, "fast cores"),
			{Code: experiment.WarnBusyMachine, Severity: experiment.SeveritySerious, Text: "busy"},
		}
	}
	set := arrange.Results([]experiment.Result{changed(fair("tas", 1), onAMac), changed(fair("mcs", 1), onAMac)})
	remarks := Medium{Screen: true, Keys: "press ←"}.Remarks(set)
	var got []string
	for _, remark := range remarks {
		got = append(got, remark.String())
	}
	want := []string{
		"warning (busy-machine): busy; stop them", "note (unpinned): no pinning; fast cores; a coarse clock",
	}
	if !slices.Equal(got, want) || remarks[1].Grave || remarks[1].Role != theme.Plain {
		t.Errorf("got %+v, want %q", remarks, want)
	}
}
