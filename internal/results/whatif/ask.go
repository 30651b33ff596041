package whatif

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/results/profiles"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// Answer is what the replay says. It is saved beside the results that it was drawn from.
type Answer struct {
	Lock string `json:"lock"`
	// Recorded is the program's own throughput while it used the lock, with the cost of recording added back.
	// Replayed is the replay's.
	Recorded float64 `json:"recorded_ops_per_sec"`
	Replayed float64 `json:"replayed_ops_per_sec"`
	// IsAsRecorded says that the replay had the program's machine and settings, so those two should agree.
	IsAsRecorded bool `json:"as_recorded"`
	// IsLockBound says that the replay kept the lock held for most of the time.
	IsLockBound bool `json:"lock_bound"`
	// Limit is a sentence on what else in the program holds some gain down, if anything does.
	Limit string `json:"limit"`
	// Changes are ranked, with the program as it is among them.
	Changes []Change `json:"changes"`
	// Unknown says what every range depends on.
	Unknown string `json:"unknown"`
	// Notes and Doubts are sentences.
	Notes  []string `json:"notes"`
	Doubts []string `json:"doubts"`
}

// Change is the prediction for one.
type Change struct {
	Kind  Kind   `json:"kind"`
	Title string `json:"title"`
	// Result is the place in the results of its replay under the usual guess.
	Result int `json:"result"`
	// OpsPerSec is that result's, or less if the answer has a Limit.
	OpsPerSec float64 `json:"ops_per_sec"`
	// Gain is its throughput over that of the program as it is. Low and High bound that over what the profile
	// cannot know, which Unknown names.
	Gain    float64 `json:"gain"`
	Low     float64 `json:"gain_low"`
	High    float64 `json:"gain_high"`
	Unknown string  `json:"unknown"`
	// IsNoisy says that the rounds could not tell its gain from none.
	IsNoisy  bool          `json:"noisy"`
	TailWait time.Duration `json:"wait_p999_ns"`
	Verdict  Verdict       `json:"verdict"`
}

// Verdict says what to make of a change.
type Verdict string

// The verdicts. The first two are advice to make the change.
const (
	Faster      Verdict = "faster"
	ShorterTail Verdict = "shorter-tail"
	MayHelp     Verdict = "may-help"
	NoGain      Verdict = "no-gain"
	Slower      Verdict = "slower"
	Unchanged   Verdict = "unchanged" // of the program as it is
)

// IsAdvised reports whether the answer says to make the change.
func (c Change) IsAdvised() bool { return c.Verdict == Faster || c.Verdict == ShorterTail }

const (
	// worthwhile is the least gain to advise a change for. Predictions are no more exact than that.
	worthwhile = 1.15
	// tolerable is the least that an advised change may come to under any guess.
	tolerable = 0.95
)

// Ask replays the lock. progress gets the share that is done. The record has a result for each change.
func Ask(
	ctx context.Context, host runner.Host, q Question, progress func(done float64),
) (Answer, experiment.Record, error) {
	if err := q.check(); err != nil {
		return Answer{}, experiment.Record{}, BadQuestion{err}
	}
	candidates, skipped := q.candidates(func(c candidate) bool {
		_, err := q.jobs(host, []candidate{c}, unfavourable)
		return err == nil
	})
	usualJobs, err := q.jobs(host, candidates, usual)
	if err != nil {
		return Answer{}, experiment.Record{}, err
	}
	otherJobs, err := q.jobs(host, candidates, otherGuesses...)
	if err != nil {
		return Answer{}, experiment.Record{}, err
	}
	usualBlocks, otherBlocks := q.blocks()
	usualRounds := usualBlocks * len(usualJobs)
	follow := func(before int) func(runner.Progress) {
		return func(p runner.Progress) {
			progress(float64(before+p.Done) / float64(usualRounds+otherBlocks*len(otherJobs)))
		}
	}
	record, err := runner.Alternate(ctx, host, usualJobs, usualBlocks, follow(0))
	if err != nil {
		return Answer{}, record, err
	}
	others, err := runner.Alternate(ctx, host, otherJobs, otherBlocks, follow(usualRounds))
	if err != nil {
		return Answer{}, record, err
	}
	a, err := q.answer(candidates, record, others.Results)
	a.Notes = append(a.Notes, skipped...)
	return a, record, err
}

// blocks returns how many to run under the usual guess, and under the others.
func (q Question) blocks() (usual, others int) {
	switch base := q.Plan.Base; {
	case base.Repeat > 0:
		return base.Repeat, (base.Repeat + 1) / 2
	case base.Machine.Simulated():
		return 3, 1
	}
	return 9, 3
}

// BadQuestion is the error of settings that cannot run.
type BadQuestion struct{ error }

func (q Question) jobs(host runner.Host, candidates []candidate, guesses ...guess) ([]experiment.Job, error) {
	var specs []experiment.Spec
	for _, g := range guesses {
		for _, c := range candidates {
			specs = append(specs, q.spec(c, g))
		}
	}
	jobs, err := runner.Prepare(host, specs...)
	if i := slices.IndexFunc(jobs, func(job experiment.Job) bool { return job.Skip != "" }); i >= 0 {
		err = errors.New(jobs[i].Skip)
	}
	if err != nil {
		return nil, BadQuestion{err}
	}
	return jobs, nil
}

var errTooSlow = errors.New("the lock is taken too seldom for a round to see it; " +
	"give longer rounds, as with --duration 5s --repeat 3")

// answer takes the results of the other guesses one guess after the other.
func (q Question) answer(candidates []candidate, record experiment.Record, others []experiment.Result) (Answer, error) {
	asItIs := record.Results[0]
	if slices.ContainsFunc(slices.Concat(record.Results, others), func(r experiment.Result) bool {
		return r.OpsPerSec == nil || *r.OpsPerSec == 0
	}) {
		return Answer{}, errTooSlow
	}
	a := Answer{
		Lock:         q.Lock.Name,
		Recorded:     q.recordedRate(),
		Replayed:     *asItIs.OpsPerSec,
		IsAsRecorded: q.isAsRecorded(record.Host, asItIs),
	}
	const mostOfTheTime = 0.6
	a.IsLockBound = a.Replayed*asItIs.MeanHold().Seconds()*(1-q.Lock.ReadShare) >= mostOfTheTime*float64(asItIs.Stripes)
	if !q.Given(experiment.SettingLines) {
		a.Unknown = "whether a hold writes 1 or 4 cache lines"
	}
	// limited returns a replay's throughput, unless the rest of the program allows less.
	limited := func(r experiment.Result, g guess) float64 {
		const noticeable = 1.1
		most := q.ceiling(g, cpusOf(asItIs))
		if a.IsAsRecorded { // a gain is over the replay's own speed
			most.rate = a.Replayed * max(most.rate/a.Recorded, 1)
		}
		if *r.OpsPerSec > noticeable*most.rate {
			a.Limit = cmp.Or(a.Limit, most.why)
		}
		return min(*r.OpsPerSec, most.rate)
	}
	for i, candidate := range candidates {
		r := record.Results[i]
		c := Change{
			Kind: candidate.kind, Title: candidate.title, Unknown: candidate.unknown, Result: i,
			OpsPerSec: limited(r, usual), IsNoisy: i > 0 && isNoisy(r, asItIs),
		}
		c.Gain = c.OpsPerSec / limited(asItIs, usual)
		c.Low, c.High = c.Gain, c.Gain
		for n, g := range otherGuesses {
			guessed := others[n*len(candidates):]
			gain := limited(guessed[i], g) / limited(guessed[0], g)
			c.Low, c.High = min(c.Low, gain), max(c.High, gain)
		}
		// What the replay misses of the program may or may not be there after the change.
		if a.isFarOff() && i > 0 {
			gain := min(*r.OpsPerSec/a.Recorded, max(q.ceiling(favourable, cpusOf(asItIs)).rate/a.Recorded, 1))
			c.Low, c.High = min(c.Low, gain), max(c.High, gain)
		}
		if r.WaitTime != nil {
			c.TailWait = r.WaitTime.P999
		}
		a.Changes = append(a.Changes, c)
	}
	for i := range a.Changes {
		a.Changes[i].Verdict = q.judge(a.Changes[i], a.Changes[0])
	}
	rank(a.Changes)
	a.Notes, a.Doubts = q.notes(a, asItIs), q.doubts(a, record.Results)
	return a, nil
}

// isFarOff reports whether the replay should have run at the program's speed, and did not.
func (a Answer) isFarOff() bool {
	const farApart = 1.4
	return a.IsAsRecorded && max(a.Replayed/a.Recorded, a.Recorded/a.Replayed) > farApart
}

// isNoisy reports whether a result beat the other in too few blocks to be believed.
func isNoisy(r, other experiment.Result) bool {
	const mostlyAhead = 0.75
	if len(r.Rounds) != len(other.Rounds) || len(r.Rounds) == 0 {
		return true
	}
	leads := make([]float64, len(r.Rounds))
	for i := range leads {
		leads[i] = r.Rounds[i] - other.Rounds[i]
	}
	return stats.Quantile(leads, 1-mostlyAhead) <= 0 && stats.Quantile(leads, mostlyAhead) >= 0
}

// judge gives the first of these verdicts that applies.
//
//   - Faster: the gain is at least 1.15×, or 1.5× on a simulated machine, and the change was ahead in three
//     rounds of four.
//   - ShorterTail: the p99.9 wait falls to a quarter, from 100 µs or more, and the lock caused those waits.
//   - MayHelp: some guess gives 1.15× or more.
//   - Slower: the gain is surely under 0.87×.
//   - NoGain: anything else.
//
// The first two are advice, so they also require that no guess gives under 0.95×. Nothing is advised if one hold is
// most of the time held, and no swap is advised if the recorder took over 6% of the goroutines' time.
func (q Question) judge(c, asItIs Change) Verdict {
	const muchShorter = 4
	isSafe := c.Low >= tolerable && !q.restsOnOneHold() && (c.Kind != Swap || !q.isTooQuick())
	hasTail := asItIs.TailWait >= longTail && q.causesItsTail()
	switch {
	case c.Kind == None:
		return Unchanged
	case c.Gain >= q.sureGain() && isSafe && !c.IsNoisy:
		return Faster
	case hasTail && c.TailWait*muchShorter <= asItIs.TailWait && isSafe:
		return ShorterTail
	case c.High >= worthwhile:
		return MayHelp
	case c.Gain < 1/worthwhile && (!c.IsNoisy || c.High < 1):
		return Slower
	}
	return NoGain
}

const longTail = 100 * time.Microsecond

// causesItsTail reports whether the program had long waits that a change to the lock would end. Where the lock
// is hardly held, they are the scheduler's. And goroutines that would then wait for a CPU or another lock win nothing.
func (q Question) causesItsTail() bool {
	const much = 0.25
	l := q.Lock
	hadTail := l.Wait.P999 >= float64(longTail) && profiles.IsContended(q.Profile, l)
	isHeld := l.HeldShare/l.Busy(q.Profile) >= much || l.Hold.P999 >= float64(longTail)
	waitsElsewhere := q.Profile.FillsItsCPUs() || l.Rival != nil && l.Rival.HeldShare >= 1/worthwhile
	return hadTail && isHeld && !waitsElsewhere && !q.Plan.Base.Machine.Simulated()
}

// sureGain is higher on a simulated machine, whose ratios are off by about so much.
func (q Question) sureGain() float64 {
	if q.Plan.Base.Machine.Simulated() {
		return 1.5
	}
	return worthwhile
}

// rank puts the advised changes first, and then orders by throughput. Of two within 5%, the shorter tail leads.
func rank(changes []Change) {
	const tie = 0.05
	slices.SortStableFunc(changes, func(a, b Change) int {
		switch {
		case a.IsAdvised() && !b.IsAdvised():
			return -1
		case b.IsAdvised() && !a.IsAdvised():
			return 1
		}
		return cmp.Compare(b.Gain, a.Gain)
	})
	for i := 1; i < len(changes); i++ {
		a, b := &changes[i-1], &changes[i]
		if a.IsAdvised() == b.IsAdvised() && math.Abs(a.Gain/b.Gain-1) < tie && 2*b.TailWait < a.TailWait {
			*a, *b = *b, *a
			i++
		}
	}
}
