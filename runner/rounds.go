package runner

import (
	"fmt"
	"math"
	"slices"
	"time"

	"golang.org/x/perf/benchmath"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

const (
	// strayStalls is the share of rounds that a hiccup of the machine may stall.
	strayStalls = 0.1
	// unstableSpread is the spread from which a result's median means little.
	unstableSpread = 0.15
	// oddShare is the distance from the median at which a round is unlike the rest.
	oddShare = 0.25
	// fewestAcquisitions in a round keep the error of counting whole ones under 2%.
	fewestAcquisitions = 50
	// mostIdleSeats keeps a result that never ran small.
	mostIdleSeats = 64
)

// Rounds gathers the rounds of one job into a Result. The lab and compare both use it, so that they cannot
// disagree about a status or a warning. It knows only its own job. Ranks and ratios need the other jobs'
// rounds of the same blocks, and come from [Rank].
type Rounds struct {
	job       experiment.Job
	total     experiment.Snapshot
	around    surroundings
	blocks    []int
	rates     []float64
	jains     []float64 // of the rounds that saw an acquisition
	lineCosts []*float64
	stalled   int
	cutShort  int
	// lostShares went to other programs, in the rounds for which that is known.
	lostShares []float64
	discarded  int
	stuck      int
	requests   requestRounds
	// settled says that the comparison needs no more rounds, although the job may ask for more.
	settled bool
	failure error
}

// NewRounds returns an empty collection.
func NewRounds(job experiment.Job) *Rounds { return &Rounds{job: job} }

// Add takes in one more round.
func (r *Rounds) Add(round experiment.Round) { r.addIn(len(r.rates), round) }

func (r *Rounds) addIn(block int, round experiment.Round) {
	r.total.Add(round.Snapshot)
	r.around.add(round)
	r.blocks, r.discarded = append(r.blocks, block), r.discarded+round.Discarded
	share, known := lostShare(r.job, round)
	if known {
		r.lostShares = append(r.lostShares, share)
	}
	// A thread that has lost its CPU looks stuck too.
	if round.HasStuckThread && (r.job.Machine.Simulated() || known && !isDisturbed(r.job, share)) {
		r.stuck++
	}
	r.rates = append(r.rates, round.Rate())
	if jain := round.Jain(); jain != nil {
		r.jains = append(r.jains, *jain)
	}
	r.lineCosts = append(r.lineCosts, nil)
	if round.LineCost > 0 {
		r.lineCosts[len(r.lineCosts)-1] = new(math.Round(round.LineCost*10) / 10)
	}
	if r.job.HasRate() {
		r.requests.add(r.job, round)
		round.Stalled = round.Stalled && round.Requests.Backlog > 0 // or else no request came
	}
	if round.Stalled {
		r.stalled++
	}
	if round.CutShort {
		r.cutShort++
	}
}

// Result sums up the rounds so far. With fewer than the job asks for, it is
// interrupted, and if a thread was stuck in most of them, it is failed. It has no rank yet.
func (r *Rounds) Result() experiment.Result {
	judged := *r
	if cause := r.hang(); cause != nil {
		judged.fail(cause)
	}
	return judged.resultIn(&r.around)
}

// hang returns a failure once most rounds, and three at least, have had a stuck thread.
func (r *Rounds) hang() error {
	const fewest = 3
	if r.stuck < fewest || 2*r.stuck <= len(r.rates) {
		return nil
	}
	return usercode.Failure("a thread did not return from Unlock, while the others went on")
}

// fail drops the rounds, since the speed of a lock that crashes is of no use. A violation stays.
func (r *Rounds) fail(cause error) {
	if !r.total.Violated() {
		*r = Rounds{job: r.job}
	}
	r.failure = cause
}

func (r *Rounds) resultIn(around *surroundings) experiment.Result {
	job, conditions := r.job, around.pooled.Conditions
	result := experiment.Result{
		Spec:      job.Spec,
		Name:      job.Name,
		Broken:    job.Entry().Broken(),
		NoLock:    !job.Kind().IsLock,
		Simulated: job.Machine.Simulated(),
		ModelOf:   job.GoModel(),
		Replay:    replayed(job),
		Status:    r.status(),
		Reason:    job.Skip,
		Rounds:    append([]float64{}, r.rates...),
		Placement: job.SeatsUnder(conditions),
		Warnings:  job.BuildWarnings(),
	}
	if r.failure != nil {
		result.Reason = r.failure.Error()
	}
	if seats := len(result.Placement); seats > experiment.MaxThreads || seats > mostIdleSeats && len(r.rates) == 0 {
		result.Placement = []topology.Seat{}
	}
	if len(r.rates) == 0 {
		return result
	}
	result.RoundTails = slices.Clone(r.requests.tails)
	result.Figures = r.total.Figures(job.Spec)
	summarize(&result, r.rates)
	result.StalledRounds, result.DiscardedRounds = new(r.stalled), r.discarded
	if satOut := r.blocks[len(r.blocks)-1] >= len(r.blocks); satOut {
		result.Blocks = slices.Clone(r.blocks)
	}
	if len(r.jains) > 0 {
		result.RoundJain = new(stats.Median(r.jains))
	}
	if slices.ContainsFunc(r.lineCosts, func(cost *float64) bool { return cost != nil }) {
		result.LineCosts = slices.Clone(r.lineCosts)
	}
	result.Warnings = append(r.withBusyWarning(job.Warnings(conditions), around), r.warnings(result)...)
	return result
}

// summarize sets a result's throughput from the rates of some of its rounds.
func summarize(r *experiment.Result, rates []float64) {
	median := stats.Median(rates)
	r.OpsPerSec, r.Spread, r.Interval = &median, spread(rates), medianInterval(rates)
	if r.ReadSide == nil || r.WriteSide == nil {
		return
	}
	// The two sides keep their proportion, and add up to the rate that is shown beside them.
	reads, writes := *r.ReadSide, *r.WriteSide
	if both := reads.OpsPerSec + writes.OpsPerSec; both > 0 && median > 0 {
		reads.OpsPerSec, writes.OpsPerSec = reads.OpsPerSec/both*median, writes.OpsPerSec/both*median
	}
	r.ReadSide, r.WriteSide = &reads, &writes
}

func (r *Rounds) status() experiment.Status {
	switch {
	case r.job.Skip != "":
		return experiment.StatusSkipped
	case r.total.Violated():
		return experiment.StatusViolated
	case r.failure != nil:
		return experiment.StatusFailed
	case len(r.rates) < r.job.Repeat && !r.settled:
		return experiment.StatusInterrupted
	case experiment.Result{Rounds: r.rates, StalledRounds: &r.stalled}.MostlyStalled():
		return experiment.StatusStalled
	}
	return experiment.StatusOK
}

func (r *Rounds) warnings(result experiment.Result) []experiment.Warning {
	return slices.Concat(
		r.requestWarnings(result), r.unstable(result), r.tooShort(result), r.fewSpikes(result),
		r.fewPauses(result), r.inexactBusywork(result))
}

func warning(
	code experiment.WarningCode, severity experiment.Severity, extent float64, text, fix string,
) []experiment.Warning {
	return []experiment.Warning{{Code: code, Severity: severity, Extent: extent, Text: text, Fix: fix}}
}

func (r *Rounds) unstable(result experiment.Result) []experiment.Warning {
	rounds, median := len(r.rates), *result.OpsPerSec
	odd := slices.DeleteFunc(slices.Clone(r.rates), func(rate float64) bool {
		return math.Abs(rate-median) <= oddShare*median
	})
	switch stalled := float64(r.stalled) / float64(rounds); {
	case r.stalled == rounds:
	case stalled > strayStalls:
		return warning(experiment.WarnUnstable, experiment.SeveritySerious, stalled,
			fmt.Sprintf("%d of %d rounds stalled", r.stalled, rounds),
			"a longer --duration shows whether the lock recovers")
	case r.job.HasRate(): // the arrivals decide the throughput
	case result.Spread != nil && *result.Spread > unstableSpread:
		fix := "raise --duration"
		if !result.Simulated {
			fix += ", or find a quieter machine"
		}
		return warning(experiment.WarnUnstable, experiment.SeverityCaution, *result.Spread,
			"throughput varies by ±"+units.Percent(*result.Spread)+" between rounds", fix)
	case len(odd) > 0 && rounds >= fewestToRank && rounds < realRepeat:
		// So few rounds cannot outvote an odd one: it widens the interval, and the spread does not show it.
		return warning(experiment.WarnUnstable, experiment.SeverityCaution, 0,
			fmt.Sprintf("%d of %d rounds differed from the rest, at %s against %s",
				len(odd), rounds, units.Rate(odd[0]), units.Rate(median)),
			"raise --repeat for a narrower range")
	}
	return nil
}

func (r *Rounds) tooShort(result experiment.Result) []experiment.Warning {
	rounds := len(r.rates)
	isSlowByDesign := r.job.Hold+r.job.Think+r.job.Replay.LongPause() > r.job.Duration/fewestAcquisitions
	switch each := *result.Acquisitions / uint64(rounds); {
	case r.cutShort > 0:
		return warning(experiment.WarnShortRounds, experiment.SeverityNote, float64(r.cutShort)/float64(rounds),
			fmt.Sprintf("%d of %d rounds ended early at the memory limit", r.cutShort, rounds),
			"a shorter --duration avoids that")
	case each < fewestAcquisitions && (r.stalled < rounds || isSlowByDesign):
		seen := "only about " + words.Plural(int(each), "acquisition")
		if each == 0 {
			seen = "hardly any acquisitions"
		}
		return warning(experiment.WarnShortRounds, experiment.SeveritySerious, 1/float64(each+1),
			"a round had "+seen, "raise --duration")
	case r.stalled < rounds && each < uint64(r.job.Threads)*3/2 && !r.job.HasRate():
		return warning(experiment.WarnShortRounds, experiment.SeverityCaution, float64(r.job.Threads)/float64(each),
			fmt.Sprintf("a round had only about %d acquisitions for %s, too few to judge fairness",
				each, words.Plural(r.job.Threads, r.job.Contender())),
			"raise --duration")
	}
	return nil
}

func (r *Rounds) inexactBusywork(result experiment.Result) []experiment.Warning {
	took := result.Busywork
	if took == nil {
		return nil
	}
	holdMiss := r.missed(experiment.SettingHold, r.job.Hold, took.Hold)
	thinkMiss := r.missed(experiment.SettingThink, r.job.Think, took.Think)
	miss := max(holdMiss, thinkMiss)
	if miss == 0 {
		return nil
	}
	return warning(experiment.WarnBusywork, experiment.SeverityCaution, miss,
		fmt.Sprintf("the CPU's speed varied, so the hold time was %.0fns and the think time %.0fns",
			took.Hold, took.Think),
		"times of 1us or more follow the clock, and are exact")
}

// missed returns the share by which busywork was off, or 0 if it was close enough.
func (r *Rounds) missed(setting experiment.SettingName, asked time.Duration, took float64) float64 {
	const oneStep, tolerance = 2, 0.05 // a step takes up to 2 ns
	off := math.Abs(took - float64(asked))
	if r.job.Workload.Heeds(setting) && off > max(oneStep, tolerance*float64(asked)) {
		return off / float64(max(asked, 1))
	}
	return 0
}

// spread returns half the distance between the quartiles, over the median. One
// disturbed round does not move it.
func spread(rates []float64) *float64 {
	if len(rates) < 2 || stats.Median(rates) == 0 {
		return nil
	}
	return new((stats.Quantile(rates, 0.75) - stats.Quantile(rates, 0.25)) / 2 / stats.Median(rates))
}

// medianInterval returns the narrowest pair of rounds that holds the true median
// with 95% confidence, whatever their distribution. Under six rounds there is none.
func medianInterval(rates []float64) *experiment.Interval {
	sample := benchmath.NewSample(slices.Clone(rates), &benchmath.DefaultThresholds)
	summary := benchmath.AssumeNothing.Summary(sample, 0.95)
	if math.IsInf(summary.Lo, 0) || math.IsInf(summary.Hi, 0) {
		return nil
	}
	return &experiment.Interval{Low: summary.Lo, High: summary.Hi}
}
