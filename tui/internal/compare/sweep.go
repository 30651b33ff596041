package compare

import (
	"context"
	"errors"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/session"
)

// sweep is a plan that is being measured, and can be halted and taken up again.
// A point is all the locks at one choice of settings.
type sweep struct {
	plan   experiment.Plan
	jobs   []experiment.Job
	record experiment.Record

	running bool
	at      int           // the point being measured, or measured last
	left    time.Duration // by the runner's latest estimate
	err     error
}

// advanced is the rounds that a sweep has measured since its last message.
type advanced struct {
	rounds []runner.Progress // with indices into all the jobs
	ended  bool
	err    error
}

func newSweep(host runner.Host, plan experiment.Plan, jobs []experiment.Job) *sweep {
	c := &sweep{plan: plan, jobs: jobs, record: experiment.Record{Format: experiment.Format, Host: host.Info()}}
	for _, job := range jobs {
		c.record.Results = append(c.record.Results, runner.NewRounds(job).Result())
	}
	return c
}

func (c *sweep) points() int { return len(c.jobs) / len(c.plan.Locks) }

func (c *sweep) point(i int) []experiment.Result {
	n := len(c.plan.Locks)
	return c.record.Results[i*n : (i+1)*n]
}

func (c *sweep) finished(point int) bool {
	return !slices.ContainsFunc(c.point(point), func(r experiment.Result) bool { return !r.IsComplete() })
}

// rounds counts the rounds that are measured, and those that the plan asks for.
func (c *sweep) rounds() (done, total int) {
	for _, r := range c.record.Results {
		done, total = done+len(r.Rounds), total+len(r.Rounds)
		if !r.IsComplete() {
			total += max(r.Repeat-len(r.Rounds), 1)
		}
	}
	return done, total
}

func (c *sweep) complete() bool {
	done, total := c.rounds()
	return done == total
}

// run measures the unfinished points. One that was halted halfway starts again,
// since its locks must take turns on the machine as it is now.
func (c *sweep) run(s *session.Session) {
	var jobs []experiment.Job
	var indices []int
	for i, job := range c.jobs {
		if point := i / len(c.plan.Locks); !c.finished(point) {
			jobs, indices = append(jobs, job), append(indices, i)
		}
	}
	for _, i := range indices {
		c.record.Results[i] = runner.NewRounds(c.jobs[i]).Result()
	}
	if jobs == nil {
		return
	}
	c.running, c.err, c.left, c.at = true, nil, runner.Estimate(jobs), indices[0]/len(c.plan.Locks)
	host := s.Host
	s.Measure(func(ctx context.Context, post func(tea.Msg)) {
		var rounds []runner.Progress
		var posted time.Time
		_, err := runner.Compare(ctx, host, jobs, func(p runner.Progress) {
			p.Index = indices[p.Index]
			rounds = append(rounds, p)
			if time.Since(posted) >= session.RefreshEvery || p.Result.IsComplete() {
				post(advanced{rounds: rounds})
				rounds, posted = nil, time.Now()
			}
		})
		post(advanced{rounds, true, err})
	})
}

func (c *sweep) advance(msg advanced) {
	for _, p := range msg.rounds {
		c.record.Results[p.Index], c.left, c.at = p.Result, p.Left, p.Index/len(c.plan.Locks)
		// The runner fits the rounds to each point, and that goes for all its locks.
		point := c.point(c.at)
		for i := range point {
			point[i].Duration, point[i].Repeat = p.Result.Duration, p.Result.Repeat
		}
	}
	c.running, c.err = !msg.ended, msg.err
	if errors.As(c.err, new(usercode.Failure)) {
		c.err = nil // the lock's row has it
	}
}
