package runner

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim"
)

func simulatedTarget(name experiment.Machine) (target, error) {
	machine, err := sim.Load(name)
	if err != nil {
		return target{}, fmt.Errorf("%s: %w", experiment.SettingMachine, err)
	}
	return target{machine.Topology(), machine.Complete}, nil
}

// roundsAt returns the way to get round number of job i, for the jobs of one
// point. Real rounds run when they are asked for. Simulated ones cannot disturb
// each other, so they run ahead on all the CPUs of this computer, until stop.
func (c *comparison) roundsAt(ctx context.Context, point []int) (run func(i, number int) (experiment.Round, error), stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	runNow := func(i, number int) (experiment.Round, error) {
		job := c.jobs[i]
		job.Round = number
		return c.host.Run(ctx, job, nil)
	}
	first := c.jobs[point[0]]
	if _, local := c.host.(*localHost); !local || !first.Machine.Simulated() {
		return runNow, cancel
	}

	type which struct{ i, number int }
	type task func() (experiment.Round, error)
	tasks, queue := map[which]task{}, make(chan task, first.Repeat*len(point))
	for number := range first.Repeat {
		for _, i := range point {
			once := sync.OnceValues(func() (experiment.Round, error) { return runNow(i, number) })
			tasks[which{i, number}] = once
			queue <- once
		}
	}
	close(queue)
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), mostSimulations) {
		workers.Go(func() {
			for next := range queue {
				if _, err := next(); err != nil {
					return // whoever asks for that round gets the error
				}
			}
		})
	}
	run = func(i, number int) (experiment.Round, error) {
		defer delete(tasks, which{i, number})
		return tasks[which{i, number}]()
	}
	return run, func() {
		cancel()
		workers.Wait()
	}
}

// mostSimulations bounds the memory that simulations side by side can take.
const mostSimulations = 8
