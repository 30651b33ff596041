package runner

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// target is a machine that jobs can be prepared for, real or simulated.
type target struct {
	topology topology.Machine
	// choose fills in what the user has left to the machine.
	choose func(experiment.Job) experiment.Job
}

const (
	realDuration = 120 * time.Millisecond
	realRepeat   = 7
)

func targetOf(host Host, machine experiment.Machine) (target, error) {
	if machine.Simulated() {
		return simulatedTarget(machine)
	}
	return target{host.Topology(), chooseForRealCores}, nil
}

func chooseForRealCores(job experiment.Job) experiment.Job {
	job.LockChoice = job.WithDefaults()
	job.Settle = job.Duration == 0 && job.Repeat == 0
	job.Duration, job.Repeat = cmp.Or(job.Duration, realDuration), cmp.Or(job.Repeat, realRepeat)
	return job
}

// TopologyOf returns the CPUs of a machine: the host's own, or simulated ones.
func TopologyOf(host Host, machine experiment.Machine) (topology.Machine, error) {
	t, err := targetOf(host, machine)
	return t.topology, err
}

// Prepare checks specs against their machines, and makes a Job of each. An error
// is bad input. A lock that cannot run under good settings is no error: its Job
// has Skip set.
func Prepare(host Host, specs ...experiment.Spec) ([]experiment.Job, error) {
	targets := map[experiment.Machine]target{}
	// A sweep has far more jobs than layouts, and a layout can be large.
	type seating struct {
		machine   experiment.Machine
		cpus      experiment.CPUList
		threads   int
		scheduler experiment.Scheduler
		place     topology.Place
		clusters  topology.Clusters
	}
	layouts := map[seating]experiment.Job{}
	var longest []topology.Seat
	replays := newReplays(host)

	jobs := make([]experiment.Job, len(specs))
	for i, spec := range specs {
		spec.Settings = spelledOut(spec.Settings)
		cuts, err := replays.fit(&spec.Settings)
		err = cmp.Or(err, spec.Validate())
		if _, known := targets[spec.Machine]; err == nil && !known {
			targets[spec.Machine], err = targetOf(host, spec.Machine)
		}
		t := targets[spec.Machine]
		key := seating{spec.Machine, spec.CPUs, spec.Threads, spec.Scheduler, spec.Place, spec.Clusters}
		if _, known := layouts[key]; err == nil && !known {
			layouts[key], err = t.seat(spec, &longest)
		}
		if err != nil {
			return nil, err
		}
		job := layouts[key]
		spec.Threads, spec.CPUs, spec.Place = job.Threads, job.CPUs, job.Place
		if job.Replay, err = replays.tableFor(spec.Settings, len(job.CPUsInUse()), cuts); err != nil {
			return nil, err
		}
		jobs[i] = t.complete(spec, job)
	}
	return jobs, nil
}

// spelledOut replaces the values that stand for others.
func spelledOut(s experiment.Settings) experiment.Settings {
	s.Stripes = cmp.Or(s.Stripes, 1)
	s.Scheduler = cmp.Or(s.Scheduler, experiment.SchedulerThreads)
	s.Vary = cmp.Or(s.Vary, experiment.VaryNone)
	if s.OnGoroutines() && s.Place == experiment.Defaults().Place {
		s.Place = topology.PlaceNone
	}
	return s
}

// seat returns a job that has its threads, CPUs and layout. The seats of a sweep mostly
// begin alike, and then share the memory of the longest.
func (t target) seat(spec experiment.Spec, longest *[]topology.Seat) (job experiment.Job, err error) {
	usable, err := spec.Within(t.topology)
	if err != nil {
		return job, err
	}
	job.CPUs = experiment.CPUList(usable.CPUs.String())
	job.Threads = cmp.Or(spec.Threads, usable.AutoThreads())
	place, clusters := spec.Place, spec.Clusters
	if spec.OnGoroutines() && clusters == topology.ClustersAuto { // they move between the real ones
		clusters = "1"
	}
	if job.Threads > experiment.MaxThreads { // they are goroutines, and WhyUnfit refuses any other place
		place = topology.PlaceNone
	}
	if job.Layout, err = usable.Arrange(job.Threads, place, clusters); err != nil {
		return job, fmt.Errorf("%s: %w", experiment.SettingClusters, err)
	}
	job.Place, job.PinFailure = spec.Place, usable.PinFailure
	if job.PinFailure != "" {
		asked, _ := spec.CPUs.Set() // Within has checked
		isOrdered := spec.Place == topology.PlaceCompact || spec.Place == topology.PlaceScatter
		job.Place, job.PlaceIgnored = topology.PlaceNone, isOrdered || asked != nil && len(asked) < len(usable.CPUs)
	}
	if inUse, _ := usable.Restrict(job.CPUsInUse()); inUse.Speeds != nil { // they are all usable
		job.Speeds = usable.Speeds
	}
	seats := job.Layout.Seats
	if shared := min(len(seats), len(*longest)); slices.Equal(seats[:shared], (*longest)[:shared]) {
		*longest = append(*longest, seats[shared:]...)
	} else {
		*longest = seats
	}
	job.Layout.Seats = slices.Clip((*longest)[:len(seats)])
	return job, nil
}

// quadraticLock would need minutes for one acquisition among the most goroutines.
const quadraticLock = "filter"

// mostSleepersInKernel leaves some threads to Go's runtime.
const mostSleepersInKernel = 9900

// mostStripeParts bounds the memory of a round, in which each thread has a handle for each stripe.
func mostStripeParts(s experiment.Settings) int {
	if s.OnGoroutines() && !s.Machine.Simulated() {
		return 1 << 18
	}
	return 1 << 16
}

func (t target) complete(spec experiment.Spec, seated experiment.Job) experiment.Job {
	job := t.choose(experiment.Job{
		Spec: spec, Name: spec.Label(), Layout: seated.Layout, PinFailure: seated.PinFailure, Speeds: seated.Speeds,
		PlaceIgnored: seated.PlaceIgnored, Replay: seated.Replay, StaleFiles: rebuild.Stale(),
	})
	switch most := spec.Entry().MaxThreads; {
	case most != 0 && job.Threads > most:
		job.Skip = fmt.Sprintf("%s works for at most %d threads, not %d", job.Lock, most, job.Threads)
	case job.NeedsCompiling() && !job.Own.Trusted:
		job.Skip = fmt.Sprintf("real cores would run %s with your rights; if you trust it, add --allow %[1]s",
			shell.Quote(job.Own.Path))
	case spec.Entry().SleepsInKernel && job.Roams() && job.Threads > mostSleepersInKernel:
		job.Skip = fmt.Sprintf("%s keeps a thread for each goroutine that waits, and Go ends a program at 10,000 "+
			"threads; it takes at most %d goroutines", job.Lock, mostSleepersInKernel)
	case job.Lock == quadraticLock && job.Threads > experiment.MaxThreads:
		job.Skip = fmt.Sprintf("one acquisition of %s takes n² steps, so it takes at most %d goroutines",
			job.Lock, experiment.MaxThreads)
	case job.Readers > job.Threads:
		job.Skip = fmt.Sprintf("%d readers need at least as many threads, not %d", job.Readers, job.Threads)
	case job.WhyUnfit() != "":
		job.Skip = job.WhyUnfit()
	case job.IsStriped() && job.Stripes*max(job.Threads, job.Lines) > mostStripeParts(job.Settings):
		job.Skip = fmt.Sprintf("stripes times %ss, or times lines, can be %d at most here; use fewer stripes",
			job.Contender(), mostStripeParts(job.Settings))
	case job.IsStriped() && job.Machine.Simulated() && job.Kind().FromFile && job.Own.Variable != "":
		job.Skip = fmt.Sprintf("the stripes of %s would share its package variable %s, "+
			"which a simulated machine cannot show; "+
			"make that a field or a constant, or use real cores", job.Lock, job.Own.Variable)
	case spec.Entry().Levels && job.Clusters == topology.ClustersAuto && job.Place != topology.PlaceNone:
		job.Groups = groupsOf(t.topology, job.Layout.Seats)
	}
	return job
}
