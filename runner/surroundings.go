package runner

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// surroundings watches what else happens on the CPUs that a job uses.
type surroundings struct {
	cpus    topology.CPUSet
	at      mem.Instant
	times   topology.Times
	quota   topology.Quota
	ownTime time.Duration
}

func newSurroundings(job experiment.Job) *surroundings { return &surroundings{cpus: job.CPUsInUse()} }

// due spaces the readings out, since on a large machine each takes milliseconds.
func (s *surroundings) due() bool { return mem.Now().Sub(s.at) >= 500*time.Millisecond }

// take returns the conditions since the last take.
func (s *surroundings) take() experiment.Conditions {
	// Where the kernel tells nothing, no time is watched and nothing is claimed.
	times, _ := topology.ReadTimes()
	ownTime, quota := processCPUTime(), topology.ReadQuota()
	c := experiment.Conditions{Quota: quota.CPUs, Throttled: quota.Throttled - s.quota.Throttled}
	for _, load := range times.Since(s.times) {
		if s.cpus.Contains(load.CPU) {
			c.Watched += load.Total
			c.OtherLoad += load.Busy
			c.Steal += load.Steal
		}
	}
	if c.Watched > 0 {
		c.OtherLoad -= ownTime - s.ownTime
	}
	s.at, s.times, s.quota, s.ownTime = mem.Now(), times, quota, ownTime
	return c
}
