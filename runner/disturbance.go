package runner

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

const (
	// A median bears this share of disturbed rounds.
	bearableShare = 0.25
	// From this share of the CPUs on, other programs decide the result.
	seriousLoad = 0.15
	idleLoad    = 0.10
)

// isDisturbed reports whether other programs kept a thread from its CPU for too large a share of a round.
// With a rate it takes less, since one percent of the time would decide the p99 response.
func isDisturbed(job experiment.Job, lostShare float64) bool {
	const ofThroughput, ofResponses = 0.05, 0.005
	return lostShare > ofThroughput || job.HasRate() && lostShare > ofResponses
}

// lostShare returns the largest share of a round for which another program had one of its CPUs.
// It is not known where the experiment itself keeps threads from running.
func lostShare(job experiment.Job, round experiment.Round) (share float64, known bool) {
	overQuota := round.Throttled > 0 || round.Quota > 0 && round.Quota < float64(job.Threads)
	if len(round.OtherLoads) < job.Threads || overQuota {
		return 0, false
	}
	for _, load := range round.OtherLoads[:job.Threads] {
		share = max(share, float64(load.Busy)/float64(max(load.Total, 1)))
	}
	return share, true
}

// undisturbed runs rounds, and runs one again if the kernel says that another program got in its way.
// What the lock achieved has no say, except that a violation is always kept.
type undisturbed struct {
	host Host
	// tries and wasted count since the last clean round.
	tries  int
	wasted time.Duration
	// mayShorten lets a round whose length the user left open be as short as in a comparison, so
	// that it fits between two bursts of another program. shortFor counts the rounds that will be.
	mayShorten bool
	shortFor   int
}

// run keeps a disturbed round after the deadline, if there is one, and on a machine that is always busy.
func (u *undisturbed) run(
	ctx context.Context, job experiment.Job, watch func(experiment.Snapshot), deadline time.Time,
) (experiment.Round, error) {
	for discarded := 0; ; discarded++ {
		u.shorten(&job, discarded)
		began := time.Now()
		round, err := u.host.Run(ctx, job, watch)
		if err != nil {
			return round, err
		}
		round.Discarded = discarded
		share, known := lostShare(job, round)
		round.OtherLoads = u.onUsableCPUs(round.OtherLoads)
		if !isDisturbed(job, share) {
			if known {
				u.tries, u.wasted = 0, 0
			}
			return round, nil
		}
		u.tries, u.wasted = u.tries+1, u.wasted+time.Since(began)
		late := !deadline.IsZero() && time.Now().After(deadline)
		if round.Violated() || job.Stream || late || u.hopeless() {
			return round, nil
		}
	}
}

// shorten takes one disturbed try for chance, and two in a row for a busy spell.
func (u *undisturbed) shorten(job *experiment.Job, discarded int) {
	const busySpell = 40 // rounds
	u.shortFor = max(u.shortFor-1, 0)
	if discarded > 1 {
		u.shortFor = busySpell
	}
	isTimed := job.Settle && !job.Stream && !job.Timeline && !job.Machine.Simulated()
	if u.mayShorten && isTimed && (discarded > 0 || u.shortFor > 0) {
		job.Duration = min(job.Duration, max(roundLength(*job), job.ShortestRound()))
	}
}

// hopeless reports whether the other programs seem never to pause.
func (u *undisturbed) hopeless() bool {
	const fewestTries, patience, longestPatience = 3, 500 * time.Millisecond, 2 * time.Second
	return u.tries >= fewestTries && u.wasted > patience || u.wasted > longestPatience
}

// onUsableCPUs drops the loads of CPUs that the user could not move to.
func (u *undisturbed) onUsableCPUs(loads []topology.Load) []topology.Load {
	usable := u.host.Topology().CPUs
	return slices.DeleteFunc(loads, func(load topology.Load) bool { return !usable.Contains(load.CPU) })
}

// surroundings is what else went on during some rounds. The kernel's counts of load are too
// coarse for a short round, so all the locks of a comparison pool them.
type surroundings struct {
	pooled experiment.Snapshot // has only Conditions
	loads  map[int]topology.Load
}

func (s *surroundings) add(round experiment.Round) {
	s.pooled.Add(experiment.Snapshot{Conditions: round.Conditions})
	if s.loads == nil {
		s.loads = map[int]topology.Load{}
	}
	for _, load := range round.OtherLoads {
		sum := s.loads[load.CPU]
		s.loads[load.CPU] = topology.Load{Busy: sum.Busy + load.Busy + load.Steal, Total: sum.Total + load.Total}
	}
}

func (s *surroundings) idleCPUs() (idle topology.CPUSet) {
	for _, cpu := range slices.Sorted(maps.Keys(s.loads)) {
		if load := s.loads[cpu]; float64(load.Busy) < idleLoad*float64(load.Total) {
			idle = append(idle, cpu)
		}
	}
	return idle
}

// withBusyWarning replaces the rough warning about other programs, where the kernel told exactly
// what each round lost to them.
func (r *Rounds) withBusyWarning(warnings []experiment.Warning, around *surroundings) []experiment.Warning {
	if len(r.lostShares) < len(r.rates) {
		return warnings
	}
	warnings = slices.DeleteFunc(warnings, func(w experiment.Warning) bool {
		return w.Code == experiment.WarnBusyMachine
	})
	disturbed, mean := 0, 0.0
	for _, share := range r.lostShares {
		mean += share / float64(len(r.lostShares))
		if isDisturbed(r.job, share) {
			disturbed++
		}
	}
	if float64(disturbed) <= bearableShare*float64(len(r.rates)) {
		return warnings
	}
	w := experiment.Warning{Code: experiment.WarnBusyMachine, Severity: experiment.SeverityCaution, Extent: mean}
	w.Text = "other programs took " + units.Percent(mean) + " of a CPU in use"
	if mean > seriousLoad {
		w.Severity, w.Text = experiment.SeveritySerious, "the machine is too busy: "+w.Text
	}
	switch idle := around.idleCPUs(); {
	case len(idle) == 0:
		w.Text, w.Fix = w.Text+", and no CPU is idle", "stop them, or try again later"
	case len(idle) < r.job.Threads:
		w.Text += "; idle CPUs: " + idle.String()
		w.Fix = fmt.Sprintf("stop them, or use --cpus %s --threads %d", idle, len(idle))
	default:
		w.Text, w.Fix = w.Text+"; idle CPUs: "+idle.String(), "use --cpus "+idle.String()
	}
	if r.job.Duration > roundLength(r.job) {
		w.Fix += "; without --duration and --repeat, rounds are short enough to fit between bursts of load"
	}
	return append(warnings, w)
}
