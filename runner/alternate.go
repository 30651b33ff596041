package runner

import (
	"context"
	"slices"
	"time"

	"github.com/locklab/locklab/runner/experiment"
)

// Alternate is Compare for jobs whose settings differ. Each block has a round of every job, so the rounds of
// any two can be compared in pairs. There are so many blocks, whatever the jobs' Repeat says. All the jobs
// must be for one machine, and none may be skipped.
func Alternate(
	ctx context.Context, host Host, jobs []experiment.Job, blocks int, progress func(Progress),
) (experiment.Record, error) {
	const longestRound = 600 * time.Millisecond // since every job waits for the slowest
	jobs = slices.Clone(jobs)
	var duration time.Duration
	for _, job := range jobs {
		if job.Settle {
			job.Duration = min(roundLength(job), longestRound)
		}
		duration = max(duration, job.Duration)
	}
	one := point{}
	for i := range jobs {
		jobs[i].Duration, jobs[i].Repeat, jobs[i].Settle = duration, blocks, false
		one.all = append(one.all, i)
	}
	one.running, one.pace = one.all, paceOf(jobs)

	host, release := forManyRounds(host)
	defer release()
	c := newComparison(host, jobs, progress)
	if err := c.measureAll(ctx, []point{one}); err != nil {
		return c.record, err
	}
	return c.record, c.failure
}
