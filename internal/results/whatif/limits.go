package whatif

import (
	"fmt"
	"math"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/profiles"
	"github.com/locklab/locklab/runner/experiment"
)

// A replay has one lock and its goroutines. This file has what the rest of the profile adds: the limits that
// the program would meet next, and the locks that cannot be replayed at all.

// ceiling is the most acquisitions in a second that something else in the program allows.
type ceiling struct {
	rate float64
	// why is a sentence. It is empty if the lock itself leaves little to gain.
	why string
}

// recordedRate is the lock's throughput while it was in use, as it would have been without the recorder.
func (q Question) recordedRate() float64 {
	return q.Lock.OpsPerSec / q.Lock.Busy(q.Profile) / (1 - q.slowed())
}

// slowed returns the share of the lock's goroutines' time that went to the recorder.
func (q Question) slowed() float64 {
	const most = 0.5
	running := float64(max(min(q.Lock.Goroutines, q.Profile.Processors), 1))
	return min(q.Lock.OpsPerSec/q.Lock.Busy(q.Profile)*q.Profile.Cost.Acquisition/1e9/running, most)
}

// isTooQuick reports whether a few nanoseconds decide between a Mutex and an RWMutex, which no replay gets right.
func (q Question) isTooQuick() bool { return q.slowed() > 0.06 }

// ceiling returns the lowest, on so many CPUs.
func (q Question) ceiling(g guess, cpus int) ceiling {
	lowest := ceiling{rate: math.Inf(1)}
	// Settings of the user's own describe another program.
	if q.changesTheLoad() {
		return lowest
	}
	if rival := q.Lock.Rival; rival != nil && rival.HeldShare > 0 {
		lowest = ceiling{q.recordedRate() / rival.HeldShare, fmt.Sprintf(
			"The same goroutines also take %s, which was held %s of the time, and which limits the gain.",
			rival.Name, units.Percent(rival.HeldShare))}
	}
	// A replay can make up contention, as among mutexes that each belong to one goroutine. Releasing the lock
	// may cost as much as waiting for it.
	waited := q.Lock.Waiting(q.Profile) / q.Lock.Busy(q.Profile) / float64(q.Goroutines())
	isSameCrowd := cpus <= q.Profile.Processors && !q.Given(experiment.SettingThreads) && q.Lock.Samples > 0
	if isSameCrowd && 2*waited < 1 && !profiles.IsContended(q.Profile, q.Lock) {
		lowest.rate, lowest.why = min(lowest.rate, q.recordedRate()/(1-2*waited)), ""
	}
	own, others := q.cpuTimes()
	if rate := 1e9 * float64(cpus) / (own + g.growing*others); others > 0 && g.growing > 0 && rate < lowest.rate {
		lowest = ceiling{rate, fmt.Sprintf("The rest of the program used %s of CPU time for each acquisition. "+
			"If that grows with the throughput, the CPUs limit the gain.", metric.Time.Format(others))}
	}
	return lowest
}

// cpuTimes returns the nanoseconds for each acquisition that the lock's own goroutines worked, and those that
// neither they nor their fight over the lock explain.
func (q Question) cpuTimes() (own, others float64) {
	const forContention = 20_000 // to spin, to sleep and to be woken, at the most
	own = q.Lock.Between.Think
	for _, s := range q.Lock.Sites {
		for _, step := range s.Holds {
			own += (step.Length - step.Asleep) * step.Share * s.OpsPerSec / max(q.Lock.OpsPerSec, s.OpsPerSec)
		}
	}
	if q.Profile.Seconds == 0 || q.Profile.Processes > 1 || q.recordedRate() == 0 {
		return own, 0
	}
	all := 1e9 * q.Profile.CPUSeconds / q.Profile.Seconds / q.recordedRate()
	return own, max(all-own-forContention*q.Lock.ContendedShare, 0)
}

// check refuses a lock whose recording is not a steady load, which a replay would repeat for ever.
func (q Question) check() error {
	const fewest = 10
	l, name := q.Lock, words.Line(q.Lock.Name)
	switch {
	case l.IsOnce:
		return fmt.Errorf("%s is a sync.Once, which cannot be split or swapped; call it earlier or make its function "+
			"quicker, or ask about another lock with --like FILE:NAME", name)
	case l.IsStuck():
		return fmt.Errorf("goroutines were stuck waiting for %s, which no faster lock would cure; "+
			"'locklab report' shows where", name)
	case l.Acquisitions > 0 && l.Acquisitions < fewest:
		return fmt.Errorf("%s was taken only %s, which is too seldom to replay; record the program for longer, "+
			"or ask about another lock with --like FILE:NAME", name, words.Times(l.Acquisitions))
	}
	return nil
}

// restsOnOneHold reports whether a single hold, such as loading data at the start, is most of the time held.
func (q Question) restsOnOneHold() bool {
	return q.Lock.Acquisitions > 0 && q.Lock.Hold.Max > q.Lock.Hold.Mean*float64(q.Lock.Acquisitions)/2
}
