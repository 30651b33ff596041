package whatif

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
)

// question is about the sample, with some settings such as "stripes=4".
func question(t *testing.T, settings ...string) Question {
	t.Helper()
	plan, given := experiment.NewPlan(), []experiment.SettingName{}
	if err := profile.Choose(&plan, "../../usercode/profile/testdata/format1.json", nil); err != nil {
		t.Fatal(err)
	}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		if given = append(given, experiment.SettingName(name)); plan.Set(experiment.SettingName(name), value) != nil {
			t.Fatal("cannot set", setting)
		}
	}
	recorded, _ := profile.Find(plan.Base.Like)
	recorded.Profile.Cost.Acquisition = 0 // so that the made-up results can have the program's rate
	return Question{recorded, plan, func(name experiment.SettingName) bool { return slices.Contains(given, name) }}
}

func titlesOf(q Question) string {
	candidates, _ := q.candidates(func(candidate) bool { return true })
	var titles []string
	for _, c := range candidates[1:] {
		titles = append(titles, c.title)
	}
	return strings.Join(titles, "; ")
}

func TestTheChangesAreThoseThatAProgrammerCanMake(t *testing.T) {
	for wanted, q := range map[string]Question{
		"move the work at original.go:28 out of the lock; split the lock into 16 stripes; " +
			"use a sync.RWMutex, with RLock at original.go:45": question(t),
		"split the lock into 4 stripes":                          question(t, "stripes=1,4"),
		"move 50% of the work at original.go:45 out of the lock": question(t, "outside=original.go:45@50%"),
	} {
		if got := titlesOf(q); got != wanted {
			t.Errorf("got %q, want %q", got, wanted)
		}
	}
	q := question(t)
	q.Lock.Hold.P50, q.Lock.Kind = 90, profile.RWMutex
	if got := titlesOf(q); got != "split the lock into 16 stripes; use a sync.Mutex" {
		t.Errorf("with nothing to move, got %q", got)
	}
	if CanAsk(question(t, "threads=2,4").Plan) || CanAsk(question(t, "rate=1k").Plan) || !CanAsk(question(t).Plan) {
		t.Error("a sweep or a rate is a question, or the plain one is not")
	}
}

func TestWhatTheUserKnowsIsNotGuessed(t *testing.T) {
	split := candidate{lock: profile.Mutex, stripes: 16, outside: "original.go:28"}
	guessed := question(t).spec(split, unfavourable)
	if guessed.Skew != 1.2 || guessed.Lines != 4 || guessed.Outside != "original.go:28@50%" || guessed.Reads != 9 {
		t.Errorf("got %+v", guessed.Settings)
	}
	s := question(t, "skew=0.5", "lines=8", "reads=70").spec(split, unfavourable)
	if s.Skew != 0.5 || s.Lines != 8 || s.Reads != 70 {
		t.Errorf("got %+v", s.Settings)
	}
}

// measured is what one change comes to under each guess, as a multiple of the program's rate.
type measured struct {
	usual, favourable, unfavourable float64
	tail                            time.Duration
	isNoisy                         bool
}

const sampleRate = 3194800

// answerTo makes results up for the three usual changes.
func answerTo(t *testing.T, q Question, changes ...measured) (Answer, experiment.Record) {
	t.Helper()
	candidates, _ := q.candidates(func(candidate) bool { return true })
	changes = slices.Insert(changes, 0, measured{1, 1, 1, time.Millisecond, false})
	results := make([]experiment.Result, 3*len(changes))
	for i, m := range changes {
		for guess, gain := range []float64{m.usual, m.favourable, m.unfavourable} {
			r, rate := &results[guess*len(changes)+i], gain*sampleRate
			r.Spec, r.Status, r.OpsPerSec = q.spec(candidates[i], usual), experiment.StatusOK, &rate
			r.CPUs = "0-1"
			r.Rounds, r.WaitTime = []float64{rate, rate, rate, rate, rate}, &experiment.Quantiles{P999: m.tail}
			if m.isNoisy {
				r.Rounds[0], r.Rounds[1] = rate/3, rate/3
			}
		}
	}
	record := experiment.Record{Format: 1, Host: q.Profile.Host, Results: results[:len(changes)]}
	a, err := q.answer(candidates, record, results[len(changes):])
	if err != nil {
		t.Fatal(err)
	}
	return a, record
}

func TestOnlyASureGainIsAdvised(t *testing.T) {
	const ms = time.Millisecond
	same := measured{1.02, 1.05, 0.99, ms, false}
	for wanted, changes := range map[string][]measured{
		"Split the lock into 16 stripes: about 2.00× the throughput of Cache.mu (1.20–3.00×). Stripes need": {
			{1.5, 1.5, 1.5, ms, false}, {2, 3, 1.2, ms, false}, same,
		},
		// The larger gain may be a loss.
		"Move the work at original.go:28 out of the lock: about 1.50×": {
			{1.5, 1.5, 1.5, ms, false}, {2, 3, 0.8, ms, false}, same,
		},
		"1.48× the throughput of Cache.mu (1.20–2.00×). The next change gains as much": {
			{1.5, 1.5, 1.5, ms, false}, {1.48, 2, 1.2, ms / 10, false}, same,
		},
		"gain most is to use a sync.RWMutex": {same, same, {0.9, 4, 0.9, ms, false}},
		"too noisy to tell":                  {same, {1.3, 1.3, 1.3, ms, true}, same},
		"Cache.mu is not the problem":        {same, same, {0.5, 0.5, 0.5, ms / 100, false}},
	} {
		if a, _ := answerTo(t, question(t), changes...); !strings.Contains(a.Advice(), wanted) {
			t.Errorf("got %q, want %q", a.Advice(), wanted)
		}
	}
}

func TestASavedAnswerIsShownAgainAndASimulatedOneSaysSo(t *testing.T) {
	gain := measured{2, 2, 2, time.Millisecond, false}
	a, record := answerTo(t, question(t), gain, gain, gain)
	record.Results[0].Simulated, record.Results[0].Machine = true, "sim-graviton"
	for _, format := range []report.Format{report.Table, report.Markdown, report.HTML} {
		data, err := WriteAll(format, report.View{Width: 80}, Sources(a, record))
		text := string(data)
		if err != nil || !strings.Contains(text, "SIMULATED") || !strings.Contains(text, "about 2.00×") {
			t.Errorf("%s: %v\n%s", format, err, text)
		}
	}
}

func TestTheRestOfTheProgramLimitsAGain(t *testing.T) {
	gain := measured{4, 4, 4, time.Millisecond, false}
	for wanted, change := range map[string]func(*Question){
		"Changing Cache.mu alone gains little. The same goroutines also take DB.mu": func(q *Question) {
			q.Lock.Rival = &profile.Rival{Name: "DB.mu", HeldShare: 0.95}
		},
		"Cache.mu is not the problem": func(q *Question) { q.Lock.WaitSeconds = 0.1 },
		// The lock's goroutines explain none of the one CPU that the program used.
		"about 4.00× the throughput of Cache.mu (2.00–4.00×)": func(q *Question) {
			q.Profile.CPUSeconds, q.Lock.ContendedShare, q.Lock.Between.Think = q.Profile.Seconds, 0, 0
			q.Lock.Sites = slices.Clone(q.Lock.Sites)
			q.Lock.Sites[0].Holds, q.Lock.Sites[1].Holds = nil, nil
		},
		"No change is sure to help": func(q *Question) { q.Lock.Hold.Max = 2e8 },
		// The replay ran at a fifth of the program's speed, and the changes may not make up for that.
		"(0.80–4.00×)": func(q *Question) { q.Lock.OpsPerSec *= 5 },
	} {
		q := question(t)
		change(&q)
		if a, _ := answerTo(t, q, gain, gain, gain); !strings.Contains(a.Advice(), wanted) {
			t.Errorf("got %q, want %q", a.Advice(), wanted)
		}
	}
}

func TestSystemCallsAreNotExpectedToMove(t *testing.T) {
	q := question(t)
	q.Lock.Sites[0].SyscallShare = 0.9
	move := q.rearranged(1, "original.go:28")
	if q.spec(move, usual).Outside != "original.go:28@10%" || q.spec(move, favourable).Outside != "original.go:28" ||
		!strings.Contains(move.title, "all but the system calls") {
		t.Errorf("got %+v", move)
	}
}

func TestWhatIsNoSteadyLoadIsNotReplayed(t *testing.T) {
	for wanted, change := range map[string]func(*profile.Lock){
		"sync.Once":    func(l *profile.Lock) { l.IsOnce = true },
		"stuck":        func(l *profile.Lock) { l.Stuck = []profile.Stuck{{Longest: time.Second}} },
		"only 4 times": func(l *profile.Lock) { l.Acquisitions = 4 },
	} {
		q := question(t)
		change(&q.Lock)
		if _, _, err := Ask(t.Context(), nil, q, nil); err == nil || !strings.Contains(err.Error(), wanted) {
			t.Errorf("got %v, want %q", err, wanted)
		}
	}
}

func TestNoSwapIsAdvisedWhereNanosecondsDecide(t *testing.T) {
	same, gain := measured{1, 1, 1, time.Millisecond, false}, measured{1.3, 1.3, 1.3, time.Millisecond, false}
	for cost, wanted := range map[float64]Verdict{5: Faster, 50: MayHelp} {
		q := question(t)
		q.Profile.Cost.Acquisition = cost
		if a, _ := answerTo(t, q, same, same, gain); a.Changes[0].Kind != Swap || a.Changes[0].Verdict != wanted {
			t.Errorf("at %g ns, got %+v", cost, a.Changes[0])
		}
	}
}

func TestAShorterTailIsAdvisedOnlyIfTheLockCausedIt(t *testing.T) {
	same := measured{1, 1, 1, time.Millisecond, false}
	for _, c := range []struct {
		cpus, held float64
		wanted     string
	}{{1, 0.5, "falls from 1.00ms to 10.0µs"}, {2, 0.5, "not the problem"}, {1, 0.05, "not the problem"}} {
		q := question(t)
		q.Profile.CPUSeconds, q.Lock.HeldShare = c.cpus*q.Profile.Seconds, c.held
		a, _ := answerTo(t, q, measured{1, 1, 1, 10 * time.Microsecond, false}, same, same)
		if !strings.Contains(a.Advice(), c.wanted) {
			t.Errorf("%+v: got %q", c, a.Advice())
		}
	}
}
