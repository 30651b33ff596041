package runner

import (
	"fmt"
	"math"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// replays reads each profile once, and makes one table for all the locks of a point.
type replays struct {
	host   Host
	locks  map[experiment.Like]profile.Recorded
	tables map[experiment.Settings]*usercode.Replay
}

func newReplays(host Host) replays {
	return replays{host, map[experiment.Like]profile.Recorded{}, map[experiment.Settings]*usercode.Replay{}}
}

// cuts say which settings are below those of the recorded lock, because of a limit.
type cuts struct{ goroutines, stripes bool }

// fit lowers what came from a profile to what the machine takes. Another number than the recorded one
// is the user's, and stays.
func (r replays) fit(s *experiment.Settings) (cut cuts, err error) {
	if s.Like == "" {
		return cut, nil
	}
	recorded, isKnown := r.locks[s.Like]
	if !isKnown {
		if recorded, err = profile.Find(s.Like); err != nil {
			return cut, err
		}
		r.locks[s.Like] = recorded
	}
	if s.CPUs == experiment.RecordedCPUs {
		s.CPUs = r.cpusFor(recorded, s.Machine)
	}
	if s.Threads == recorded.Goroutines() {
		if s.Machine.Simulated() || !s.OnGoroutines() {
			s.Threads = min(s.Threads, experiment.MaxThreads)
		}
		cut.goroutines = s.Threads < recorded.Lock.Goroutines
	}
	if s.Stripes == recorded.Stripes() {
		s.Stripes = max(min(s.Stripes, mostStripeParts(*s)/max(s.Threads, s.Lines, 1)), 1)
		cut.stripes = s.Stripes < recorded.Lock.InUse()
	}
	return cut, nil
}

// cpusFor returns as many CPUs as the program had, on the computer that it ran on. Any other gives all it has.
func (r replays) cpusFor(recorded profile.Recorded, machine experiment.Machine) experiment.CPUList {
	_, isLocal := r.host.(*localHost)
	had := recorded.Profile.Processors
	if !isLocal || machine.Simulated() || !recorded.IsOfThisHost() || had < 1 || had >= len(r.host.Topology().CPUs) {
		return experiment.AllCPUs
	}
	layout, err := r.host.Topology().Arrange(had, topology.PlaceCores, "1")
	if err != nil || len(layout.CPUs()) != had { // threads cannot be kept to some CPUs here
		return experiment.AllCPUs
	}
	return experiment.CPUList(layout.CPUs().String())
}

// tableFor takes settings that fit has seen. It returns nil if they replay nothing.
func (r replays) tableFor(s experiment.Settings, cpus int, cut cuts) (*usercode.Replay, error) {
	if s.Like == "" || r.tables[s] != nil {
		return r.tables[s], nil
	}
	recorded := r.locks[s.Like]
	table, err := recorded.Replay(s)
	if err != nil {
		return nil, err
	}
	table.Goroutines, table.CPUs, table.Stripes = s.Threads, cpus, s.Stripes
	if had := recorded.Lock.Goroutines; cut.goroutines {
		note := fmt.Sprintf("the lock had %d goroutines, and the limit here is %d", had, s.Threads)
		if table.Sleep > 0 {
			table.Sleep = time.Duration(float64(table.Sleep) * float64(s.Threads) / float64(had))
			note += "; each sleeps less, so that together they ask for the lock as often"
		}
		table.Notes = append(table.Notes, note)
	}
	if cut.stripes {
		table.Notes = append(table.Notes, fmt.Sprintf(
			"the lock had %d instances, and the limit here is %d stripes, which collide more often",
			recorded.Lock.InUse(), s.Stripes))
	}
	r.tables[s] = table
	return table, nil
}

func replayed(job experiment.Job) *experiment.Replayed {
	if job.Replay == nil {
		return nil
	}
	means := job.Replay.Means()
	return &experiment.Replayed{
		Hold:      job.MeanHold(),
		Busy:      time.Duration(math.Round(means.Busy)),
		Asleep:    time.Duration(math.Round(means.Asleep)),
		LongPause: job.Replay.LongPause(),
	}
}

// pausesInARound keeps the bias of the median round under 1%.
const pausesInARound = 30

// fewPauses warns of a replay whose median round misses the rare, long holds.
func (r *Rounds) fewPauses(result experiment.Result) []experiment.Warning {
	const fewest, farTooFew = 8, 2 // a bias of 2%, and of 8% or much more
	if result.Replay == nil || result.Replay.LongPause == 0 {
		return nil
	}
	pause := result.Replay.LongPause
	pauses := float64(r.total.Elapsed) / float64(len(r.rates)) / float64(pause)
	if pauses >= fewest {
		return nil
	}
	severity := experiment.SeverityCaution
	if pauses < farTooFew {
		severity = experiment.SeveritySerious
	}
	enough := (2 * fewest * pause).Truncate(time.Millisecond) + time.Millisecond
	return warning(experiment.WarnShortRounds, severity, fewest/max(pauses, 1e-9),
		fmt.Sprintf("a round is too short for the recorded holds or pauses of about %s, so throughput may be too high",
			units.Time(pause)),
		"raise --duration to "+units.ExactTime(min(enough, time.Hour)))
}
