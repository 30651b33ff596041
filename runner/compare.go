package runner

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/locklab/locklab/runner/experiment"
)

// Progress is where a comparison stands, after a round.
type Progress struct {
	Done, Total int           // rounds
	Left        time.Duration // an estimate
	// Index is the job that the round belonged to, and Result is that job's so
	// far. Until its last round the status is interrupted.
	Index  int
	Result experiment.Result
}

// Estimate returns about how long Compare will take on real cores. The time of a
// simulation cannot be told beforehand, and counts as 0.
func Estimate(jobs []experiment.Job) (total time.Duration) {
	for _, job := range jobs {
		total += min(time.Duration(roundsOf(job))*roundTime(job), longestEstimate-total)
	}
	return total
}

const longestEstimate = 100 * 365 * 24 * time.Hour

func roundsOf(job experiment.Job) int {
	if job.Skip != "" {
		return 0
	}
	return job.Repeat
}

func roundTime(job experiment.Job) time.Duration {
	if job.Machine.Simulated() {
		return 0
	}
	startUp := 15*time.Millisecond + time.Duration(job.Threads)*200*time.Microsecond
	// The reporter may have to wait for some time slices before it can end a round.
	late := time.Duration(job.Threads/len(job.CPUsInUse())-1) * 2 * time.Millisecond
	return startUp + warmUp(job) + job.Duration + late
}

// Compare measures the jobs, and returns a ranked result for each, in their
// order. It finishes one choice of settings before the next. Within one, the
// locks take turns in shuffled order, so that a change in the machine meets all
// of them alike.
//
// If ctx ends or a worker fails, it returns the error and the record so far, in
// which unfinished results are interrupted. progress may be nil.
func Compare(ctx context.Context, host Host, jobs []experiment.Job, progress func(Progress)) (experiment.Record, error) {
	c := comparison{host: host, jobs: jobs, progress: progress, began: time.Now(), planned: Estimate(jobs)}
	c.record = experiment.Record{Format: experiment.Format, Host: host.Info(), Results: make([]experiment.Result, len(jobs))}
	var points [][]int
	pointOf := map[experiment.Settings]int{}
	for i, job := range jobs {
		c.record.Results[i] = NewRounds(job).Result()
		if job.Skip != "" {
			continue
		}
		c.total += job.Repeat
		if _, seen := pointOf[job.Settings]; !seen {
			pointOf[job.Settings], points = len(points), append(points, nil)
		}
		points[pointOf[job.Settings]] = append(points[pointOf[job.Settings]], i)
	}
	var err error
	for _, point := range points {
		if err = c.measure(ctx, point); err != nil {
			break
		}
	}
	Rank(c.record.Results)
	return c.record, err
}

type comparison struct {
	host     Host
	jobs     []experiment.Job
	record   experiment.Record
	progress func(Progress)

	began           time.Time
	done, total     int
	planned, passed time.Duration // by Estimate's reckoning
}

// measure runs all rounds of the given jobs, which have equal settings.
func (c *comparison) measure(ctx context.Context, point []int) error {
	rounds := map[int]*Rounds{}
	for _, i := range point {
		rounds[i] = NewRounds(c.jobs[i])
	}
	run, stop := c.roundsAt(ctx, point)
	defer stop()
	order := slices.Clone(point)
	for number := range c.jobs[point[0]].Repeat {
		rand.Shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] })
		for _, i := range order {
			job := c.jobs[i]
			round, err := run(i, number)
			if err != nil {
				return err
			}
			rounds[i].Add(round)
			result := &c.record.Results[i]
			*result = rounds[i].Result()
			if number == job.Repeat-1 && wantsScott(job) {
				if result.Scott, err = estimateScott(ctx, c.host, rounds[i]); err != nil {
					return err
				}
			}
			c.advance(i)
		}
	}
	return nil
}

func (c *comparison) advance(i int) {
	c.done++
	c.passed += roundTime(c.jobs[i])
	if c.progress == nil {
		return
	}
	// The plan gives the proportions, and the clock gives the scale.
	ahead := float64(c.total-c.done) / float64(c.done)
	if c.passed > 0 {
		ahead = float64(c.planned-c.passed) / float64(c.passed)
	}
	left := time.Duration(min(ahead*float64(time.Since(c.began)), float64(longestEstimate)))
	c.progress(Progress{Done: c.done, Total: c.total, Left: left, Index: i, Result: c.record.Results[i]})
}
