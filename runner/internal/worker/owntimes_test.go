package worker

import (
	"testing"
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

func TestOnlyThreadsThatNeverLeaveTheirCPUsTellOfOtherPrograms(t *testing.T) {
	const ms, coarse = time.Millisecond, time.Millisecond
	for name, c := range map[string]struct {
		cpus               experiment.CPUList
		sleeps, haveEnded  bool
		cpuTime, otherLoad time.Duration
	}{
		"spinning":        {"0-1", false, true, 12 * ms, 5 * ms},
		"sleeping":        {"0-1", true, true, 12 * ms, 0},
		"sharing a CPU":   {"0", false, true, 12 * ms, 0},
		"not all at rest": {"0-1", false, false, coarse, 5 * ms},
	} {
		threads := &contenders{sleeps: c.sleeps}
		threads.job.Lock, threads.job.Threads, threads.job.CPUs = "mcs", 2, c.cpus
		threads.job.Place = topology.PlaceNone
		threads.ownTimes.ran.Store(int64(15 * ms))
		threads.ownTimes.lived.Store(int64(20 * ms))
		var round experiment.Round
		round.Elapsed, round.CPUTime = 8*ms, coarse
		threads.correct(&round, c.haveEnded)
		if round.CPUTime != c.cpuTime || round.OtherLoad != c.otherLoad {
			t.Errorf("%s: the CPU time is %v, and the other load %v", name, round.CPUTime, round.OtherLoad)
		}
	}
}
