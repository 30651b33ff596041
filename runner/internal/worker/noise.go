package worker

import (
	"cmp"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// noise watches what else happens on the CPUs that a round uses.
type noise struct {
	cpus topology.CPUSet // none if the threads could be anywhere
	// neverIdle says that each of them has a thread that does not sleep.
	neverIdle bool

	at      mem.Instant
	times   topology.Times
	quota   topology.Quota
	ownTime time.Duration
	first   *topology.Times // as the round began
}

func newNoise(c *contenders) *noise {
	// On a Mac, the load of all CPUs is mostly that of slow cores which the threads do not use.
	if c.pinFailure != "" || hasOwnTimes() && !c.job.Roams() {
		return &noise{}
	}
	sleeps := c.sleeps || c.job.HasRate() && c.job.Oversubscribed() // between requests
	return &noise{cpus: c.job.CPUsInUse(), neverIdle: !sleeps && c.job.Place != topology.PlaceNone}
}

// due spaces the readings out, since on a large machine each takes milliseconds.
func (n *noise) due() bool { return mem.Now().Sub(n.at) >= 500*time.Millisecond }

// take returns the conditions since the last take. Read the threads' clocks just
// before, which brings the process's own up to date.
func (n *noise) take() experiment.Conditions {
	ownTime := processCPUTime()
	// Where the kernel tells nothing, no time is watched and nothing is claimed.
	times, _ := topology.ReadTimes()
	quota := topology.ReadQuota()
	c := experiment.Conditions{Quota: quota.CPUs, Throttled: quota.Throttled - n.quota.Throttled}
	loads := times.Since(n.times)
	for _, load := range loads {
		if n.cpus.Contains(load.CPU) {
			c.Watched += load.Total
			c.OtherLoad += load.Busy
			c.Steal += load.Steal
		}
	}
	if n.neverIdle {
		c.Withheld = c.Watched - c.OtherLoad - c.Steal
	}
	if len(n.cpus) > 0 && len(loads) > 0 {
		c.OtherLoad -= ownTime - n.ownTime
	}
	n.at, n.times, n.quota, n.ownTime = mem.Now(), times, quota, ownTime
	n.first = cmp.Or(n.first, &times)
	return c
}

// withExact adds the load of the CPUs that the round did not use to the exact loads of those
// that it did. Without exact loads it returns nil.
func (n *noise) withExact(exact []topology.Load) []topology.Load {
	if exact == nil {
		return nil
	}
	elsewhere := slices.DeleteFunc(n.times.Since(*n.first), func(load topology.Load) bool {
		return n.cpus.Contains(load.CPU)
	})
	return append(exact, elsewhere...)
}
