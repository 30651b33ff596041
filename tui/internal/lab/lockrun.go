package lab

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/internal/results/timeline"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/widget"
)

// keptRounds is more than are judged, for the history of each thread's share.
const keptRounds = 64

// lockRun is all that is known of one lock under one setup. A change of the setup makes
// a new one, so figures from before and after never mix.
type lockRun struct {
	job    experiment.Job
	colour theme.Role
	gauged []metric.Figure

	turns   int // that have ended, in a round or in a failure
	rounds  []experiment.Round
	current []experiment.Snapshot // of a long round that is under way
	// breach is a round with a violation, which stays in the result however old it is.
	breach  *experiment.Round
	failure error // of the worker, until it reports again
	// fault is the latest failure that the lock itself caused, in the turn faultTurn. It stays in
	// the result while that turn is judged, since a lock that panics now and then must not be ranked.
	fault     error
	faultTurn int

	acquisitions, checks uint64
	mostNodes            int

	// result is what compare would make of the latest rounds, and the histograms are theirs.
	result           experiment.Result
	waits, responses experiment.Histogram
	// timesEven has the threads' shares in those rounds, and clockStep is what their waits are multiples of.
	timesEven []float64
	clockStep time.Duration

	history widget.History[metric.Name]
	// unplotted has the parts of each turn that waits for the others of its block.
	unplotted [][]experiment.Snapshot

	latest, worst *timeline.Recording // the worst has the longest wait
	asked         time.Time           // for a recording
	askedAt       int                 // the block that it was to follow, from 1
}

func newLockRun(job experiment.Job, colour theme.Role) *lockRun {
	t := &lockRun{job: job, colour: colour, gauged: []metric.Figure{metric.Throughput.Figure()}}
	for _, f := range metric.Select(metric.Gauge, metric.Groups...) {
		if f.Lacking(job.Spec) == "" {
			t.gauged = append(t.gauged, f)
		}
	}
	t.judge(nil)
	return t
}

func (t *lockRun) runs() bool { return t.job.Skip == "" }

func (t *lockRun) measured() bool { return len(t.result.Rounds) > 0 }

func (t *lockRun) hear(u runner.Update) {
	t.failure = u.Err
	switch {
	case u.Snapshot != nil:
		t.current = append(t.current, *u.Snapshot)
		if len(t.current) > 2*mostParts*mostParts {
			t.current = regroup(t.current, mostParts*mostParts)
		}
		if u.Snapshot.Violated() {
			t.breach = &experiment.Round{Snapshot: *u.Snapshot}
		}
	case u.Err != nil:
		t.current = nil
		t.endTurn()
		if cause, isTheLocks := errors.AsType[usercode.Failure](u.Err); isTheLocks {
			t.fault, t.faultTurn = cause, t.turns
		}
	case u.Round.Timeline != nil:
		t.latest = timeline.Read(u.Round.Timeline)
		if t.worst == nil || t.latest.Longest().Outlasts(t.worst.Longest()) {
			t.worst = t.latest
		}
	default:
		t.addRound(*u.Round)
	}
}

func (t *lockRun) addRound(round experiment.Round) {
	// On a large simulated machine, a turn can be shorter than one handoff.
	round.Stalled = round.Stalled && (!t.job.Machine.Simulated() || round.Elapsed >= t.job.Duration/2)
	if round.Violated() {
		t.breach = &round
	}
	t.rounds = append(t.rounds[max(len(t.rounds)-max(keptRounds, t.job.Repeat+1)+1, 0):], round)
	t.acquisitions, t.checks = t.acquisitions+round.Total().Acquisitions, t.checks+round.Checks
	t.mostNodes = max(t.mostNodes, round.NodePeaks.Live)
	if t.current == nil {
		t.current = []experiment.Snapshot{round.Snapshot}
	}
	t.endTurn()
}

func (t *lockRun) endTurn() {
	t.turns, t.current, t.unplotted = t.turns+1, nil, append(t.unplotted, t.current)
}

// mostParts is how many columns of a sparkline a long round makes.
const mostParts = 4

// regroup adds up neighbours until there are n.
func regroup(parts []experiment.Snapshot, n int) []experiment.Snapshot {
	groups := make([]experiment.Snapshot, n)
	for i, part := range parts {
		groups[i*n/len(parts)].Add(part)
	}
	return groups
}

// plot makes so many samples of the oldest turn. They are gaps if it failed, or the lock is skipped.
func (t *lockRun) plot(samples int) {
	var parts []experiment.Snapshot
	if t.runs() {
		parts, t.unplotted = t.unplotted[0], t.unplotted[1:]
	}
	for _, part := range regroup(parts, samples) {
		alone := experiment.Result{Spec: t.job.Spec, Figures: part.Figures(t.job.Spec)}
		values := map[metric.Name]float64{}
		for _, f := range t.gauged {
			if value, applies := f.Of(&alone); applies && parts != nil {
				values[f.Name] = value.Number
			}
		}
		t.history.Add(values)
	}
}

// judge makes the result of some rounds, or with none of the round that is under way.
func (t *lockRun) judge(rounds []experiment.Round) {
	if len(rounds) == 0 && t.current != nil {
		rounds = []experiment.Round{{Snapshot: regroup(t.current, 1)[0]}}
	}
	if t.breach != nil && !slices.ContainsFunc(rounds, func(r experiment.Round) bool { return r.Violated() }) {
		rounds = append([]experiment.Round{*t.breach}, rounds[min(len(rounds), 1):]...)
	}
	job := t.job
	job.Repeat, t.waits, t.responses = max(len(rounds), 1), experiment.Histogram{}, experiment.Histogram{}
	var lengths []float64
	for _, round := range rounds {
		lengths = append(lengths, float64(round.Elapsed))
		for _, side := range []experiment.Waits{round.Writers, round.Readers} {
			t.waits.Merge(side.Ended)
			t.waits.Merge(side.Open)
		}
		t.responses.Merge(round.Requests.Responses.Ended)
		t.responses.Merge(round.Requests.Responses.Open)
		t.clockStep = round.ClockStep
	}
	if lengths != nil {
		job.Duration = time.Duration(stats.Median(lengths))
	}
	all := runner.NewRounds(job)
	for _, round := range rounds {
		all.Add(round)
	}
	t.result = all.Result()
	t.timesEven = timesEven(&t.result, rounds)
	failure := t.fault
	if t.failure != nil && !errors.Is(t.failure, runner.ErrLinkLost) {
		failure = t.failure
	}
	if failure != nil && t.breach == nil {
		t.result.Status, t.result.Reason = experiment.StatusFailed, strings.TrimPrefix(failure.Error(), t.job.Name+": ")
	}
}

// forgetOldFault drops a fault that is no longer among the turns that are judged.
func (t *lockRun) forgetOldFault(judged int) {
	if t.turns-t.faultTurn >= judged {
		t.fault = nil
	}
}

// past returns a figure's history. A column of several rounds has their median, or for
// nodes their peak.
func (t *lockRun) past(f metric.Figure, width int) []chart.Column {
	if f.Group == metric.Nodes {
		return t.history.Columns(f.Name, width, slices.Max)
	}
	return t.history.Columns(f.Name, width, stats.Median)
}

// nothingYet says why the lock has no figures.
func (t *lockRun) nothingYet() string {
	switch {
	case !t.runs():
		return words.Line(t.job.Skip)
	case t.failure != nil:
		return "The worker failed."
	case t.result.Status == experiment.StatusFailed:
		return "The lock failed."
	}
	return "Not measured yet."
}
