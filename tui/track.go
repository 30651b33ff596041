package tui

import (
	"slices"
	"time"

	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// recentSnapshots is how many snapshots the live figures are taken over.
const recentSnapshots = 10

// track is all that is known of one lock under one setup. A change of the setup
// makes a new one, so figures from before and after never mix.
type track struct {
	job experiment.Job
	// endless is set if the lock runs alone, on and on, and not in turns.
	endless bool

	total  experiment.Snapshot
	recent []experiment.Snapshot
	// window is the sum of recent, and figures are its figures.
	window  experiment.Snapshot
	figures experiment.Figures

	// current is the round under way, and acquired the snapshots' counts in it.
	current  experiment.Snapshot
	acquired []uint64
	rounds   []experiment.Round // the latest, as many as the job repeats
	// breach adds up the snapshots in which the lock or the answer failed.
	breach experiment.Tally

	idle      time.Duration // measured since the last acquisition
	idleCount int           // snapshots in that time
	waiting   stillWaiting
	failure   error // of the worker, until it reports again

	history history
}

// stillWaiting are the threads whose long wait had not ended when last seen.
type stillWaiting struct {
	threads int
	longest time.Duration
}

func (t *track) measured() bool { return len(t.recent) > 0 }

func (t *track) addSnapshot(s experiment.Snapshot) {
	t.failure = nil
	t.total.Add(s)
	t.recent = append(t.recent[max(len(t.recent)-recentSnapshots+1, 0):], s)
	t.window = experiment.Snapshot{}
	for _, each := range t.recent {
		t.window.Add(each)
	}
	t.figures = t.window.Figures(t.job.Spec)
	for _, event := range t.job.Entry().Events {
		if event.Once && t.figures.Events != nil {
			t.figures.Events[event.Name] = float64(t.total.Events[event.Counter])
		}
	}
	if s.Violated() {
		t.breach.Add(s.Tally)
	}

	acquired := s.Total().Acquisitions
	if t.idle, t.idleCount = t.idle+s.Elapsed, t.idleCount+1; acquired > 0 {
		t.idle, t.idleCount = 0, 0
	}
	// A turn's last snapshot counts every wait as ended, and so tells nothing.
	if waiting := longWaits(s.Tally); waiting.threads > 0 || t.endless || len(t.acquired) == 0 {
		t.waiting = waiting
	}

	if len(t.acquired) == 0 {
		t.history = append(t.history, point{})
	}
	t.current.Add(s)
	t.acquired = append(t.acquired, acquired)
	t.history[len(t.history)-1] = pointOf(t.current.Tally, t.job.Spec)
	if t.endless && len(t.acquired) >= 2 && t.current.Elapsed >= t.job.Duration {
		t.cutRound()
	}
}

// longWaits finds none if all are as short as any sample of a busy lock shows.
func longWaits(tally experiment.Tally) stillWaiting {
	open := tally.Writers.Open.Clone()
	open.Merge(tally.Readers.Open)
	if longest := open.Quantile(1); longest >= tally.Elapsed/4 {
		return stillWaiting{int(open.Total()), longest}
	}
	return stillWaiting{}
}

// cutRound makes a round of the latest stretch of an endless run.
func (t *track) cutRound() {
	secondHalf := t.acquired[len(t.acquired)/2:]
	t.keep(experiment.Round{Snapshot: t.current, Stalled: slices.Max(secondHalf) == 0})
}

// addRound ends a worker's run, whose snapshots came before.
func (t *track) addRound(round experiment.Round) {
	switch {
	case !t.endless:
		t.keep(round)
	case len(t.acquired) > 0:
		t.keep(experiment.Round{Snapshot: t.current, CutShort: round.CutShort})
	}
}

// keep drops the oldest round, but never the only one that shows a violation.
func (t *track) keep(round experiment.Round) {
	t.current, t.acquired = experiment.Snapshot{}, nil
	t.rounds = append(t.rounds, round)
	if len(t.rounds) > t.job.Repeat {
		oldest := 0
		if t.rounds[0].Violated() && !slices.ContainsFunc(t.rounds[1:], isViolated) {
			oldest = 1
		}
		t.rounds = slices.Delete(t.rounds, oldest, oldest+1)
	}
}

func isViolated(round experiment.Round) bool { return round.Violated() }

// interrupt notes that the worker is gone in the middle of a round.
func (t *track) interrupt() {
	if t.current.Violated() {
		t.keep(experiment.Round{Snapshot: t.current})
	}
	t.current, t.acquired = experiment.Snapshot{}, nil
	if t.measured() {
		t.recent[len(t.recent)-1].EndRun()
	}
}

func (t *track) fail(err error) {
	if len(t.acquired) == 0 {
		t.history = append(t.history, point{})
	}
	t.interrupt()
	t.failure = err
}

// stalled reports whether nobody has had the lock for longer than busywork explains.
func (t *track) stalled() bool {
	if t.job.Machine.Simulated() && t.idle < t.job.Duration/2 {
		return false // on a large machine, a snapshot can be shorter than one handoff
	}
	busywork := t.job.Hold + t.job.Think
	if !t.endless && !t.job.Machine.Simulated() && 2*busywork > runner.Turn {
		return false // every turn starts afresh, and may end before the first release
	}
	return t.idleCount >= 2 && t.idle > 2*busywork
}

// momentaryJain returns the median of the recent snapshots' own indices, if that
// is well below the index of their sum: then the favoured threads keep changing.
func (t *track) momentaryJain() (index float64, lower bool) {
	const gap, fewestEach = 0.1, 20
	var indices []float64
	for _, s := range t.recent {
		if jain := s.Jain(); jain != nil && s.Total().Acquisitions >= uint64(fewestEach*t.job.Threads) {
			indices = append(indices, *jain)
		}
	}
	if len(indices) == 0 {
		return 0, false
	}
	slices.Sort(indices)
	index = indices[len(indices)/2]
	return index, index < *t.figures.Jain-gap
}
