package worker

import (
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// ownTimes adds up what the threads read from their own clocks, as they start and end. That is the only exact CPU time
// on macOS. The process's clock lags behind a running thread by up to a time slice, which is longer than most rounds.
type ownTimes struct{ ran, lived atomic.Int64 }

// hasOwnTimes reports whether the threads of this system time themselves.
func hasOwnTimes() bool { return mem.OwnCPUTime() > 0 }

// start begins to time the calling thread.
func (o *ownTimes) start() stopwatch { return stopwatch{o, mem.Now(), mem.OwnCPUTime()} }

// stopwatch is the readings of one thread as it started.
type stopwatch struct {
	sums  *ownTimes
	began mem.Instant
	ran   time.Duration
}

func (s stopwatch) stop() {
	if ran := mem.OwnCPUTime(); ran > 0 {
		s.sums.ran.Add(int64(ran - s.ran))
		s.sums.lived.Add(int64(mem.Now().Sub(s.began)))
	}
}

// correct gives a round the CPU time and the other load that its threads found. They must have been told to stop.
func (c *contenders) correct(round *experiment.Round, haveEnded bool) {
	ran, lived := time.Duration(c.ownTimes.ran.Load()), time.Duration(c.ownTimes.lived.Load())
	if lived == 0 {
		return
	}
	if haveEnded {
		round.CPUTime = time.Duration(float64(ran) / float64(lived) * float64(c.job.Threads) * float64(round.Elapsed))
	}
	// A thread that only spins, and has a CPU to itself, lacks only the time that went to others.
	if !c.mayBlock() && !c.job.Oversubscribed() {
		round.Watched, round.OtherLoad = lived, lived-ran
	}
}
