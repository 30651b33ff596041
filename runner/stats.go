package runner

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"golang.org/x/perf/benchmath"

	"github.com/locklab/locklab/internal/units"
	"github.com/locklab/locklab/internal/words"
	"github.com/locklab/locklab/runner/experiment"
)

const (
	// significance is the p below which two results differ.
	significance = 0.01
	confidence   = 0.95
	// unstableSpread is the spread from which a result's median means little.
	unstableSpread = 0.15
	// fewestAcquisitions in a round keep the error of counting whole ones under 2%.
	fewestAcquisitions = 50
)

// Rounds gathers the rounds of one job into a Result.
type Rounds struct {
	job      experiment.Job
	total    experiment.Snapshot
	rates    []float64
	jains    []float64 // of the rounds that saw an acquisition
	stalled  int
	cutShort int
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
	if round.Stalled {
		r.stalled++
	}
	if round.CutShort {
		r.cutShort++
	}
}

// Result sums up the rounds so far. With fewer than the job asks for, it is
// interrupted. It has no rank yet.
func (r *Rounds) Result() experiment.Result {
	job := r.job
	result := experiment.Result{
		Spec: job.Spec, Name: job.Name, Broken: job.Entry().Broken(), Simulated: job.Machine.Simulated(),
		Status: r.status(), Reason: job.Skip, Rounds: append([]float64{}, r.rates...),
		Placement: job.Layout.Seats, Warnings: []experiment.Warning{},
	}
	if len(r.rates) == 0 {
		return result
	}
	result.Figures = r.total.Figures(job.Spec)
	summary := benchmath.AssumeNothing.Summary(sampleOf(r.rates), confidence)
	result.OpsPerSec, result.Spread = &summary.Center, spread(r.rates)
	if !math.IsInf(summary.Lo, 0) && !math.IsInf(summary.Hi, 0) {
		result.Interval = &experiment.Interval{Low: summary.Lo, High: summary.Hi}
	}
	if len(r.jains) > 0 {
		result.RoundJain = new(benchmath.AssumeNothing.Summary(sampleOf(r.jains), confidence).Center)
	}
	result.Warnings = append(job.Warnings(r.total.Conditions), r.warnings(result)...)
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
	warn := func(code experiment.WarningCode, text string) {
		warnings = append(warnings, experiment.Warning{Code: code, Text: text})
	}
	rounds := len(r.rates)
	switch {
	case r.stalled == rounds:
	case r.stalled > 0:
		warn(experiment.WarnUnstable, fmt.Sprintf("%d of %d rounds stalled; a longer --duration shows whether it recovers", r.stalled, rounds))
	case result.Spread != nil && *result.Spread > unstableSpread:
		text := "the rounds spread by " + units.Percent(*result.Spread) + " around their median; raise --repeat or --duration"
		if !result.Simulated {
			text += ", or find a quieter machine"
		}
		warn(experiment.WarnUnstable, text)
	}
	switch each := *result.Acquisitions / uint64(rounds); {
	case r.cutShort > 0:
		warn(experiment.WarnShortRounds, fmt.Sprintf(
			"%d of %d rounds ended early at the memory cap; the rates hold, and a shorter --duration avoids it", r.cutShort, rounds))
	case each < fewestAcquisitions && (r.stalled < rounds || r.job.Hold+r.job.Think > r.job.Duration/fewestAcquisitions):
		seen := "only about " + words.Plural(int(each), "acquisition")
		if each == 0 {
			seen = "hardly any acquisitions"
		}
		warn(experiment.WarnShortRounds, "a round saw "+seen+"; raise --duration")
	case result.Simulated && r.stalled < rounds && each < uint64(r.job.Threads)*3/2:
		warn(experiment.WarnShortRounds, fmt.Sprintf(
			"a round saw only about %d acquisitions for %d threads, too few to judge fairness; raise --duration", each, r.job.Threads))
	}
	return warnings
}

func sampleOf(rates []float64) *benchmath.Sample {
	return benchmath.NewSample(slices.Clone(rates), &benchmath.Thresholds{CompareAlpha: significance})
}

// spread returns half the distance between the quartiles, over the median. One
// disturbed round does not move it.
func spread(rates []float64) *float64 {
	sorted := slices.Sorted(slices.Values(rates))
	quantile := func(q float64) float64 {
		whole, part := math.Modf(q * float64(len(sorted)-1))
		below, above := sorted[int(whole)], sorted[min(int(whole)+1, len(sorted)-1)]
		return below + float64(part*(above-below))
	}
	if len(sorted) < 2 || quantile(0.5) == 0 {
		return nil
	}
	return new((quantile(0.75) - quantile(0.25)) / 2 / quantile(0.5))
}

// Differ reports whether two sets of rounds differ by more than noise: by a
// Mann-Whitney test, at p < 0.01. If there are too few rounds for any difference
// to be that sure, canTell is false.
func Differ(a, b []float64) (differ, canTell bool) {
	// The clearest outcome, all of one below all of the other, comes about by
	// chance in two of all the ways to interleave them.
	ways := 1.0
	for i := range a {
		ways *= float64(len(b)+i+1) / float64(i+1)
	}
	if 2/ways >= significance {
		return false, false
	}
	return benchmath.AssumeNothing.Compare(sampleOf(a), sampleOf(b)).P < significance, true
}

// Rank sets the rank of each result among those of equal settings. Going down by
// median, a result opens a new rank if it differs from the current rank's first.
func Rank(results []experiment.Result) {
	groups := map[experiment.Settings][]*experiment.Result{}
	for i := range results {
		r := &results[i]
		r.Rank = nil
		if _, canTell := Differ(r.Rounds, r.Rounds); canTell && r.Status != experiment.StatusViolated {
			groups[r.Settings] = append(groups[r.Settings], r)
		}
	}
	for _, group := range groups {
		slices.SortStableFunc(group, func(a, b *experiment.Result) int { return cmp.Compare(*b.OpsPerSec, *a.OpsPerSec) })
		rank, first := 1, group[0]
		for _, r := range group {
			if differ, _ := Differ(first.Rounds, r.Rounds); differ {
				rank, first = rank+1, r
			}
			r.Rank = new(rank)
		}
	}
}
