package runner

import (
	"context"

	"github.com/locklab/locklab/runner/experiment"
)

// wantsScott reports whether a job is the experiment that Scott's estimates are
// for: attempts that give up, among more threads than CPUs.
func wantsScott(job experiment.Job) bool {
	return job.Skip == "" && job.Workload == experiment.WorkloadCounter && job.GivesUp() &&
		!job.OnGoroutines() && !job.HasRate() && !job.IsUneven() && job.Like == "" &&
		job.Oversubscribed() && len(job.CPUsInUse()) > 1
}

// referenceRounds is the number of rounds that estimateScott runs.
const referenceRounds = 2

// estimateScott measures the passing time and the loop overhead, and derives
// T_x and T_h from them and from the rounds, by the formulas of the paper. For wall time T_s, S successes,
// F failures, m CPUs, passing time T_a, loop overhead T_l, hold T_c and patience T_p:
//
//	T_x = T_s/S − (T_a + T_c)
//	T_h ≥ ((m−1)·T_s − (S+F)·(T_l + T_p)) / F
//
// The bound assumes that one CPU always runs the holder. With few CPUs the holder is mostly preempted, all m
// CPUs wait, and the bound falls below zero.
func estimateScott(ctx context.Context, host Host, rounds *Rounds) (*experiment.Scott, error) {
	job := rounds.job
	if rounds.total.PinFailure != "" {
		return nil, nil // the formulas need the number of CPUs
	}
	cpus := len(job.CPUsInUse())
	var beyondHold [referenceRounds]float64
	for i, threads := range [...]int{cpus, 1} {
		reference := job
		reference.Threads, reference.Layout.Seats = threads, job.Layout.Seats[:threads]
		reference.Patience, reference.Readers = experiment.Unlimited, min(job.Readers, threads)
		round, err := host.Run(ctx, reference, nil)
		if err != nil || round.Rate() == 0 {
			return nil, err
		}
		beyondHold[i] = 1e9/round.Rate() - float64(job.Hold)
	}
	return scottEstimates(job.Settings, cpus, rounds.total.Tally, beyondHold[0], beyondHold[1]), nil
}

func scottEstimates(s experiment.Settings, cpus int, tally experiment.Tally, passing, loop float64) *experiment.Scott {
	total, wall := tally.Total(), float64(tally.Elapsed)
	successes, failures := float64(total.Acquisitions), float64(total.Failures)
	scott := &experiment.Scott{Passing: passing, Loop: loop}
	if successes > 0 {
		// Critical sections run one after another, so what is left is preemption.
		scott.Preempted = new(wall/successes - passing - float64(s.Hold))
	}
	if failures > 0 {
		// The other CPUs wait side by side, each attempt for its patience at most.
		waiting := float64(float64(cpus-1) * wall)
		scott.TimingOut = new((waiting - float64((successes+failures)*(loop+float64(s.Patience)))) / failures)
	}
	return scott
}
