package workload

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// sampler picks the attempts that a thread times. Reading the clock costs more
// than a free lock does, so each attempt is timed with chance 1/weight and then
// counts weight times. The chance depends only on the past, so the histogram is
// unbiased even though it follows the pace of the attempts.
type sampler struct {
	weight uint64

	clockCost time.Duration
	interval  time.Duration // wanted between two timed attempts
	paceFrom  mem.Instant
	paceCount uint64
	random    rand.PCG
}

const (
	// readingsApart keeps timing to about half a percent of the lock's time.
	readingsApart = 1000
	maxWeight     = 4096
)

func newSampler(job *experiment.Job, running, id int) sampler {
	// One reading falls inside the lock, so all running threads share the budget.
	return sampler{
		weight:    1,
		clockCost: job.Calibration.ClockCost,
		interval:  job.Calibration.ClockCost * readingsApart * time.Duration(running),
		random:    *rand.NewPCG(uint64(job.Round), uint64(id)),
	}
}

// nextBatch returns how many attempts to leave out before the next timed one.
func (s *sampler) nextBatch(attemptsSoFar uint64, now mem.Instant) int {
	if done := attemptsSoFar - s.paceCount; done > 0 {
		elapsed := max(now.Sub(s.paceFrom), 1)
		s.paceFrom, s.paceCount = now, attemptsSoFar
		// Rising by doubling keeps one lucky attempt from earning a huge weight.
		s.weight = max(min(uint64(s.interval)*done/uint64(elapsed), 2*s.weight, maxWeight), 1)
	}
	if s.weight == 1 {
		return 0
	}
	uniform := float64(s.random.Uint64()>>11+1) / (1 << 53)
	return int(math.Log(uniform) / math.Log1p(-1/float64(s.weight)))
}
