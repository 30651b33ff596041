package runner

import (
	"fmt"
	"math"
	"slices"
	"time"

	"golang.org/x/perf/benchmath"

	"github.com/locklab/locklab/internal/stats"
	"github.com/locklab/locklab/internal/text/units"
	"github.com/locklab/locklab/internal/text/words"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

const (
	// strayStalls is the share of rounds that a hiccup of the machine may stall.
	strayStalls = 0.1
	// unstableSpread is the spread from which a result's median means little.
	unstableSpread = 0.15
	// fewestAcquisitions in a round keep the error of counting whole ones under 2%.
	fewestAcquisitions = 50
	// mostIdleSeats keeps a result that never ran small.
	mostIdleSeats = 64
)

// Rounds gathers the rounds of one job into a Result.
type Rounds struct {
	job       experiment.Job
	total     experiment.Snapshot
	rates     []float64
	jains     []float64 // of the rounds that saw an acquisition
	lineCosts []*float64
	stalled   int
	cutShort  int
}

// NewRounds returns an empty collection.
func NewRounds(job experiment.Job) *Rounds { return &Rounds{job: job} }

// Add takes in one more round.
func (r *Rounds) Add(round experiment.Round) {
	r.total.Add(round.Snapshot)
	r.rates = append(r.rates, round.Rate())
	if jain := round.Jain(); jain != nil {
		r.jains = append(r.jains, *jain)
	}
	r.lineCosts = append(r.lineCosts, nil)
	if round.LineCost > 0 {
		r.lineCosts[len(r.lineCosts)-1] = new(math.Round(round.LineCost*10) / 10)
	}
	if round.Stalled {
		r.stalled++
	}
	if round.CutShort {
		r.cutShort++
	}
}

// Result sums up the rounds so far. With fewer than the job asks for, it is
// interrupted. It has no rank yet.
func (r *Rounds) Result() experiment.Result { return r.resultUnder(r.total.Conditions) }

func (r *Rounds) resultUnder(conditions experiment.Conditions) experiment.Result {
	job := r.job
	result := experiment.Result{
		Spec: job.Spec, Name: job.Name, Broken: job.Entry().Broken(), NoLock: job.IsLockFree(), Simulated: job.Machine.Simulated(),
		Status: r.status(), Reason: job.Skip, Rounds: append([]float64{}, r.rates...),
		Placement: job.SeatsUnder(conditions), Warnings: []experiment.Warning{},
	}
	if len(r.rates) == 0 {
		if len(result.Placement) > mostIdleSeats {
			result.Placement = []topology.Seat{}
		}
		return result
	}
	result.Figures = r.total.Figures(job.Spec)
	result.OpsPerSec, result.Spread, result.Interval = new(stats.Median(r.rates)), spread(r.rates), medianInterval(r.rates)
	result.StalledRounds = new(r.stalled)
	if len(r.jains) > 0 {
		result.RoundJain = new(stats.Median(r.jains))
	}
	if slices.ContainsFunc(r.lineCosts, func(cost *float64) bool { return cost != nil }) {
		result.LineCosts = slices.Clone(r.lineCosts)
	}
	result.Warnings = append(job.Warnings(conditions), r.warnings(result)...)
	return result
}

func (r *Rounds) status() experiment.Status {
	switch {
	case r.job.Skip != "":
		return experiment.StatusSkipped
	case r.total.Violated():
		return experiment.StatusViolated
	case len(r.rates) < r.job.Repeat:
		return experiment.StatusInterrupted
	case r.stalled == len(r.rates):
		return experiment.StatusStalled
	}
	return experiment.StatusOK
}

func (r *Rounds) warnings(result experiment.Result) (warnings []experiment.Warning) {
	warn := func(code experiment.WarningCode, severity experiment.Severity, extent float64, text string) {
		warnings = append(warnings, experiment.Warning{Code: code, Text: text, Severity: severity, Extent: extent})
	}
	rounds := len(r.rates)
	switch stalled := float64(r.stalled) / float64(rounds); {
	case r.stalled == rounds:
	case stalled > strayStalls:
		warn(experiment.WarnUnstable, experiment.SeveritySerious, stalled,
			fmt.Sprintf("%d of %d rounds stalled; a longer --duration shows whether it recovers", r.stalled, rounds))
	case result.Spread != nil && *result.Spread > unstableSpread:
		text := "the rounds spread by " + units.Percent(*result.Spread) + " around their median; raise --duration"
		if !result.Simulated {
			text += ", or find a quieter machine"
		}
		warn(experiment.WarnUnstable, experiment.SeverityCaution, *result.Spread, text)
	}

	switch each := *result.Acquisitions / uint64(rounds); {
	case r.cutShort > 0:
		warn(experiment.WarnShortRounds, experiment.SeverityNote, float64(r.cutShort)/float64(rounds), fmt.Sprintf(
			"%d of %d rounds ended early at the memory cap; a shorter --duration avoids it", r.cutShort, rounds))
	case each < fewestAcquisitions && (r.stalled < rounds || r.job.Hold+r.job.Think > r.job.Duration/fewestAcquisitions):
		seen := "only about " + words.Plural(int(each), "acquisition")
		if each == 0 {
			seen = "hardly any acquisitions"
		}
		warn(experiment.WarnShortRounds, experiment.SeveritySerious, 1/float64(each+1), "a round saw "+seen+"; raise --duration")
	case r.stalled < rounds && each < uint64(r.job.Threads)*3/2:
		warn(experiment.WarnShortRounds, experiment.SeverityCaution, float64(r.job.Threads)/float64(each), fmt.Sprintf(
			"a round saw only about %d acquisitions for %d threads, too few to judge fairness; raise --duration", each, r.job.Threads))
	}

	if took := result.Busywork; took != nil {
		if miss := max(r.missed(experiment.SettingHold, r.job.Hold, took.Hold), r.missed(experiment.SettingThink, r.job.Think, took.Think)); miss > 0 {
			warn(experiment.WarnBusywork, experiment.SeverityCaution, miss, fmt.Sprintf(
				"the hold took %.0fns and the think %.0fns, as the CPU's speed kept changing; from 1us on they go by the clock", took.Hold, took.Think))
		}
	}
	return warnings
}

// missed returns the share by which busywork was off, or 0 if it was close enough.
func (r *Rounds) missed(setting experiment.SettingName, asked time.Duration, took float64) float64 {
	const oneStep, tolerance = 2, 0.05 // a step takes up to 2 ns
	if off := math.Abs(took - float64(asked)); r.job.Workload.Heeds(setting) && off > max(oneStep, tolerance*float64(asked)) {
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
