package replica

import (
	"context"
	"slices"
	"time"

	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// Trial is one lock, run on the real machine and on its replica.
type Trial struct {
	Real      experiment.Result `json:"real"`
	Simulated experiment.Result `json:"simulated"`
}

var trialLocks = []string{"tas", "ttas", "ticket", "mcs"}

// Try runs a few locks both ways: on two CPUs far apart, and on many. cpus are the host's
// that the replica's stand for.
func Try(
	ctx context.Context,
	host runner.Host,
	cpus topology.CPUSet,
	replica experiment.Machine,
	progress func(share float64),
) ([]Trial, error) {
	const mostThreads, realRound = 64, 20 * time.Millisecond
	var actual, simulated []experiment.Spec
	for _, threads := range slices.Compact([]int{2, min(len(cpus), mostThreads)}) {
		var theirs, ours topology.CPUSet
		for t := range threads {
			i := t * (len(cpus) - 1) / (threads - 1)
			theirs, ours = append(theirs, cpus[i]), append(ours, i)
		}
		for _, lock := range trialLocks {
			spec := experiment.Spec{LockChoice: experiment.LockChoice{Lock: lock}, Settings: experiment.Defaults()}
			spec.Threads, spec.CPUs, spec.Duration = threads, experiment.CPUList(theirs.String()), realRound
			actual = append(actual, spec)
			spec.Machine, spec.CPUs, spec.Duration = replica, experiment.CPUList(ours.String()), 0
			simulated = append(simulated, spec)
		}
	}
	trials := make([]Trial, len(actual))
	for half, specs := range [][]experiment.Spec{actual, simulated} {
		jobs, err := runner.Prepare(host, specs...)
		if err != nil {
			return nil, err
		}
		record, err := runner.Compare(ctx, host, jobs, func(p runner.Progress) {
			progress((float64(half) + float64(p.Done)/float64(p.Total)) / 2)
		})
		if err != nil {
			return nil, err
		}
		for i, result := range record.Results {
			if result.Simulated {
				trials[i].Simulated = result
			} else {
				trials[i].Real = result
			}
		}
	}
	return trials, nil
}
