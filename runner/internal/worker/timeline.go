package worker

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// record makes a timeline on real cores, and reports whether its threads have ended.
func record(job experiment.Job, usesScheduler bool) (round experiment.Round, ended bool, err error) {
	resumed, stopWatching := watchResume()
	defer stopWatching()
	threads, err := startContenders(job, usesScheduler)
	if err != nil {
		return round, false, err
	}
	// The start is set ahead, and this thread looks in seldom, since each look takes a
	// CPU from one that is being recorded.
	from, allowance := mem.Now().Add(WarmUp(job)), allocatedBytes()+memoryCap
	threads.run.Record(from, job.Duration)
	const longestNap = 20 * time.Millisecond
	goesOn := func() bool { return !threads.run.HasRecorded() && allocatedBytes() < allowance }
	for next := time.Millisecond; goesOn(); next = min(2*next, longestNap) {
		threads.pause(max(from.Sub(mem.Now()), 0) + next)
	}
	round.Timeline, round.PinFailure = threads.run.Timeline(nil), threads.pinFailure
	round.ClockStep, round.NoKernelWait = job.Calibration.ClockStep, threads.noKernelWait
	if len(resumed) > 0 {
		return round, false, errResumed
	}
	return round, threads.rest(), nil
}
