package runner

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/internal/worker"
	"github.com/locklab/locklab/runner/sim"
)

func simulatedTarget(name experiment.Machine) (target, error) {
	machine, err := sim.Load(name)
	if err != nil {
		return target{}, fmt.Errorf("%s: %w", experiment.SettingMachine, err)
	}
	return target{machine.Topology(), machine.Complete}, nil
}

// together returns how many of the points to start at once. Simulated ones go together until
// they have rounds enough for every CPU of this computer.
func (c *comparison) together(points []point) (n int) {
	const roundsEach = 4
	isSimulated := func(p point) bool { return c.jobs[p.running[0]].Machine.Simulated() }
	most := roundsEach * runtime.GOMAXPROCS(0)
	for rounds := 0; n < len(points) && rounds < most && isSimulated(points[n]); n++ {
		rounds += points[n].most * len(points[n].running)
	}
	return max(n, 1)
}

// nextRound gives round number of job i.
type nextRound func(i, number int) (experiment.Round, error)

// roundsAt returns the way to get the rounds of some points. Real rounds run when they are asked
// for. Simulated ones cannot disturb each other, so they run ahead on all CPUs, until stop.
func (c *comparison) roundsAt(ctx context.Context, points []point) (run nextRound, stop func()) {
	host, local := c.host.(*localHost)
	if !local || !c.jobs[points[0].running[0]].Machine.Simulated() {
		rounds := undisturbed{host: c.host}
		return func(i, number int) (experiment.Round, error) {
			job := c.jobs[i]
			job.Round = number
			return rounds.run(ctx, job, nil, c.deadline)
		}, func() {}
	}

	var jobs []experiment.Job
	var indexes []int
	batches, outcomes, turn := make([]worker.Batch, runtime.GOMAXPROCS(0)), map[worker.BatchRound]chan outcome{}, 0
	for _, p := range points {
		for number := range p.most {
			for j := range p.running {
				b, round := &batches[turn%len(batches)], worker.BatchRound{Job: len(jobs) + j, Number: number}
				b.Rounds, outcomes[round], turn = append(b.Rounds, round), make(chan outcome, 1), turn+1
			}
			if len(p.running)%len(batches) == 0 {
				turn++ // so that each worker gets its share of the slow locks
			}
		}
		for _, i := range p.running {
			jobs, indexes = append(jobs, c.jobs[i]), append(indexes, i)
		}
	}
	ctx, cancel := context.WithCancel(ctx)
	var workers sync.WaitGroup
	for _, b := range batches {
		if b.Rounds != nil {
			b.Jobs = jobs
			workers.Go(func() { host.runBatch(ctx, b, outcomes) })
		}
	}
	run = func(i, number int) (experiment.Round, error) {
		o := <-outcomes[worker.BatchRound{Job: slices.Index(indexes, i), Number: number}]
		return o.round, o.err
	}
	return run, func() {
		cancel()
		workers.Wait()
	}
}

type outcome struct {
	round experiment.Round
	err   error
}

// runBatch gives every round of b its outcome. If a lock fails, the other jobs go on in a new worker.
func (h *localHost) runBatch(ctx context.Context, b worker.Batch, outcomes map[worker.BatchRound]chan outcome) {
	for len(b.Rounds) > 0 {
		left := b.Rounds
		err := h.workers.Simulate(ctx, b, func(round experiment.Round) {
			outcomes[left[0]] <- outcome{round: round}
			left = left[1:]
		})
		_, isTheLocks := errors.AsType[usercode.Failure](err)
		b.Rounds = nil
		for _, round := range left {
			if isTheLocks && round.Job != left[0].Job {
				b.Rounds = append(b.Rounds, round)
			} else {
				outcomes[round] <- outcome{err: fmt.Errorf("%s: %w", b.Jobs[left[0].Job].Name, err)}
			}
		}
	}
}
