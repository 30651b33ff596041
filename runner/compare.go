package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
)

// Progress is where a comparison stands, after a round.
type Progress struct {
	// Done and Total count rounds. Total falls when a point is settled early.
	Done, Total int
	Left        time.Duration // an estimate
	// Index is the job that the round belonged to, and Result is that job's so far.
	// Until its last round the status is interrupted. When a point ends, each of
	// its results comes once more, with its rank.
	Index  int
	Result experiment.Result
}

// Estimate returns about how long Compare can take on real cores. The time of a
// simulation cannot be told beforehand, and counts as 0.
func Estimate(jobs []experiment.Job) (total time.Duration) {
	for _, p := range pointsOf(jobs) {
		total += min(p.expected(), longestEstimate-total)
	}
	return total
}

const longestEstimate = 100 * 365 * 24 * time.Hour

// point is the jobs that have equal settings, by their places among all.
type point struct {
	all, running []int
	pace
}

// pointsOf leaves out the points at which nothing can run.
func pointsOf(jobs []experiment.Job) (points []point) {
	for _, all := range experiment.Points(jobs) {
		p := point{all: all}
		var running []experiment.Job
		for _, i := range all {
			if jobs[i].Skip == "" {
				p.running, running = append(p.running, i), append(running, jobs[i])
			}
		}
		if running != nil {
			p.pace = paceOf(running)
			points = append(points, p)
		}
	}
	return points
}

// Compare measures the jobs, and returns a ranked result for each, in their
// order. It finishes one choice of settings before the next. Within one, a block
// is a round of each lock in shuffled order, so that a change in the machine
// meets all of them alike. Unless the jobs fix their rounds, a lock whose standing
// is clear sits out most of the later blocks.
//
// If ctx ends or a worker fails, it returns the error and the record so far, in
// which unfinished results are interrupted. If a user's lock panics or hangs, its
// result is failed, and the error comes once all the others are measured.
// progress may be nil.
func Compare(
	ctx context.Context, host Host, jobs []experiment.Job, progress func(Progress),
) (experiment.Record, error) {
	host, release := forManyRounds(host)
	defer release()
	c := newComparison(host, jobs, progress)
	for left := c.points; len(left) > 0; {
		n := c.together(left)
		if err := c.measureAll(ctx, left[:n]); err != nil {
			Rank(c.record.Results)
			return c.record, err
		}
		left = left[n:]
	}
	return c.record, c.failure
}

func newComparison(host Host, jobs []experiment.Job, progress func(Progress)) *comparison {
	c := &comparison{
		host:     host,
		jobs:     slices.Clone(jobs),
		points:   pointsOf(jobs),
		progress: progress,
		shuffle:  rand.Shuffle,
		began:    time.Now(),
		planned:  Estimate(jobs),
		record:   experiment.Record{Format: experiment.Format, Host: host.Info()},
	}
	for _, p := range c.points {
		c.total += p.most * len(p.running)
		for _, i := range p.all {
			c.jobs[i].Duration, c.jobs[i].Repeat = p.duration, p.most
		}
	}
	c.record.Results = make([]experiment.Result, len(jobs))
	for i, job := range c.jobs {
		c.record.Results[i] = NewRounds(job).Result()
	}
	return c
}

// comparison is one call of Compare.
type comparison struct {
	host     Host
	jobs     []experiment.Job
	points   []point
	record   experiment.Record
	shuffle  func(n int, swap func(a, b int))
	progress func(Progress)
	failure  error // the first of a lock
	// deadline is when the point under way stops measuring disturbed rounds again; zero for never.
	deadline time.Time

	began           time.Time
	done, total     int
	planned, passed time.Duration // by Estimate's reckoning
}

func (c *comparison) measureAll(ctx context.Context, points []point) error {
	run, stop := c.roundsAt(ctx, points)
	defer stop()
	for _, p := range points {
		if err := c.measure(ctx, p, run); err != nil {
			return err
		}
	}
	return nil
}

// measure runs the blocks of one point.
func (c *comparison) measure(ctx context.Context, p point, run nextRound) error {
	rounds := map[int]*Rounds{}
	for _, i := range p.all {
		rounds[i] = NewRounds(c.jobs[i])
	}
	var around surroundings
	began, doneBefore, passedBefore := time.Now(), c.done, c.passed
	c.setDeadline(p, began)
	blocks := 0
	for ; ; blocks++ {
		order := c.nextBlock(p, blocks, time.Since(began))
		if order == nil {
			break
		}
		for _, i := range order {
			asked := time.Now()
			round, err := run(i, blocks)
			if err == nil {
				rounds[i].addIn(blocks, round)
				around.add(round)
				err = rounds[i].hang()
			}
			if cause, isTheLocks := errors.AsType[usercode.Failure](err); isTheLocks {
				rounds[i].fail(cause)
				c.failure = cmp.Or(c.failure, failureOf(c.jobs[i], cause, usercode.Blamed(err)))
				began = began.Add(time.Since(asked)) // a lock that hangs must not use up the others' time
				c.setDeadline(p, began)
			} else if err != nil {
				return err
			}
			c.record.Results[i] = rounds[i].resultIn(&around)
			c.done++
			c.passed = min(c.passed+p.block/time.Duration(len(p.running)), passedBefore+p.expected())
			c.report(i)
		}
	}
	c.total -= p.most*len(p.running) - (c.done - doneBefore)
	c.planned -= p.expected() - (c.passed - passedBefore)
	return c.finish(ctx, p, rounds, blocks, &around)
}

// failureOf names the lock, unless the cause starts with a line of its file.
func failureOf(job experiment.Job, cause usercode.Failure, blamed []usercode.Line) error {
	if len(blamed) > 0 && blamed[0].File == job.Name {
		return usercode.Blame(cause, blamed...)
	}
	return usercode.Blame(fmt.Errorf("%s: %w", job.Name, cause), blamed...)
}

func (c *comparison) setDeadline(p point, began time.Time) {
	c.deadline = time.Time{}
	if p.limit > 0 {
		c.deadline = began.Add(p.limit)
	}
}

// nextBlock returns the jobs of the next block in shuffled order, or nil if the point is done.
func (c *comparison) nextBlock(p point, blocks int, took time.Duration) (order []int) {
	results := c.resultsAt(p)
	if blocks >= p.fewest && blocks < p.most {
		Rank(results)
	}
	for _, n := range p.nextBlock(results, blocks, took) {
		order = append(order, p.running[n])
	}
	c.shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] })
	return order
}

func (c *comparison) finish(
	ctx context.Context, p point, rounds map[int]*Rounds, blocks int, around *surroundings,
) (err error) {
	for _, i := range p.all {
		rounds[i].job.Repeat, rounds[i].settled = blocks, true
		if p.limit == 0 && p.fewest == p.most {
			rounds[i].job.Repeat = p.most // as it was asked for, even if every lock failed early
		}
		c.record.Results[i] = rounds[i].resultIn(around)
		if err == nil && wantsScott(c.jobs[i]) && rounds[i].failure == nil {
			c.record.Results[i].Scott, err = estimateScott(ctx, c.host, rounds[i])
		}
	}
	results := c.resultsAt(p)
	Rank(results)
	for n, result := range results {
		c.record.Results[p.running[n]] = result
		c.report(p.running[n])
	}
	return err
}

// resultsAt returns a copy of the point's results so far.
func (c *comparison) resultsAt(p point) []experiment.Result {
	results := make([]experiment.Result, len(p.running))
	for n, i := range p.running {
		results[n] = c.record.Results[i]
	}
	return results
}

func (c *comparison) report(i int) {
	if c.progress == nil {
		return
	}
	// The plan gives the proportions, and the clock gives the scale.
	ahead := float64(c.total-c.done) / float64(c.done)
	if c.passed > 0 && ahead > 0 {
		ahead = max(float64(c.planned-c.passed)/float64(c.passed), 0)
	}
	left := time.Duration(min(ahead*float64(time.Since(c.began)), float64(longestEstimate)))
	c.progress(Progress{Done: c.done, Total: c.total, Left: left, Index: i, Result: c.record.Results[i]})
}
