package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/results/whatif"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// announce says how long a long plan will take.
func (c *comparison) announce() {
	const longPlan, manySimulated = 12 * time.Second, 50
	var longest time.Duration
	for _, run := range c.runs {
		longest = max(longest, runner.Estimate(run.jobs))
	}
	switch results := len(c.runs[0].jobs); {
	case longest > longPlan:
		c.say("this will take about " + units.Roughly(longest) + "; Ctrl-C keeps what has finished")
	case c.plan.Base.Machine.Simulated() && results > manySimulated:
		c.say(fmt.Sprintf("simulating %d results, which can take minutes; Ctrl-C keeps what has finished", results))
	}
}

// measure runs all hosts at the same time. The progress line follows the slowest.
func (c *comparison) measure(ctx context.Context) {
	c.keepFromHere()
	line := c.newProgress()
	defer line.clear()
	var mu sync.Mutex
	latest := map[*hostRun]runner.Progress{}
	var running sync.WaitGroup
	for _, run := range c.runs {
		running.Go(func() {
			run.Record, run.err = runner.Compare(ctx, run.host, run.jobs, func(p runner.Progress) {
				mu.Lock()
				defer mu.Unlock()
				latest[run] = p
				for _, other := range latest {
					if other.Left > p.Left {
						p = other
					}
				}
				line.show(float64(p.Done)/float64(p.Total), units.Roughly(p.Left)+" left  "+p.Result.Name)
			})
			mu.Lock()
			defer mu.Unlock()
			delete(latest, run)
		})
	}
	running.Wait()
}

// conclude writes whatever was measured, however the measuring ended.
func (c *comparison) conclude(ctx context.Context, out output) error {
	var sources []report.Source
	problems, measured, interrupted := c.failures, false, false
	for _, run := range c.runs {
		run.Record = withoutLongTail(run.Record)
		sources = append(sources, run.Source)
		measured = measured || slices.ContainsFunc(run.Results, func(r experiment.Result) bool {
			return len(r.Rounds) > 0 || r.Status == experiment.StatusFailed
		})
		if errors.Is(run.err, context.Canceled) {
			interrupted = true
		} else {
			problems = append(problems, run.err)
		}
		problems = append(problems, checkSoundLocks(run.Results))
	}
	switch {
	case measured || interrupted && out.path == "":
		problems = append(problems, c.write(out, sources))
	case out.path != "":
		c.say("nothing was measured, so nothing is saved")
	}
	err := errors.Join(problems...)
	if !interrupted {
		return err
	}
	if err != nil && !isSilent(err) {
		c.say(err.Error())
	}
	return ctx.Err()
}

// withoutLongTail only counts the results that never began, after the first few hundred.
func withoutLongTail(record experiment.Record) experiment.Record {
	const mostKept = 500
	end := len(record.Results)
	for end > 0 && len(record.Results[end-1].Rounds) == 0 {
		end--
	}
	isInterrupted := func(r experiment.Result) bool { return r.Status == experiment.StatusInterrupted }
	if end+mostKept < len(record.Results) && slices.ContainsFunc(record.Results[end:], isInterrupted) {
		record.Results, record.LeftOut = record.Results[:end+mostKept], len(record.Results)-end-mostKept
	}
	return record
}

// checkSoundLocks returns an error if a lock that is catalogued as correct failed.
func checkSoundLocks(results []experiment.Result) error {
	if i := slices.IndexFunc(results, experiment.Result.Failed); i >= 0 && !results[i].Kind().Tested {
		return fmt.Errorf("%s broke mutual exclusion or gave a wrong answer", results[i].Name)
	} else if i >= 0 {
		return fmt.Errorf("%s should be correct, but broke mutual exclusion or gave a wrong answer", results[i].Name)
	}
	return nil
}

func (c *comparison) write(out output, sources []report.Source) error {
	render := func(to output) ([]byte, error) {
		view := c.shown.in(c.view(to))
		view.EachSource = true
		return whatif.WriteAll(to.format, view, sources)
	}
	c.sayIfAbsent(c.shown, sources)
	if out.format == report.CSV && c.runs != nil { // it has only the codes of warnings
		for _, w := range c.runs[0].jobs[0].BuildWarnings() {
			c.say("warning: " + w.Text)
		}
	}
	data, err := render(out)
	if err != nil {
		return err
	}
	if out.path == "" {
		// A reader that takes a part and leaves, as head does, has what it wanted.
		n, err := c.stdout.Write(data)
		if err != nil && (n == 0 || !isSilent(err)) {
			c.rescue(sources)
		}
		return outputError(err)
	}
	if err = c.deliver(out, data); err != nil {
		c.rescue(sources)
	}
	if table, failed := render(output{format: report.Table}); failed == nil && isTerminal(c.stdout) {
		_ = c.print(string(table)) // a courtesy; the terminal may be gone
	}
	return err
}

// rescue saves results that could not go where they should, as after a dropped connection.
func (c *comparison) rescue(sources []report.Source) {
	data, err := report.WriteAll(report.JSON, report.View{}, sources)
	if path := files.Rescue(data); err == nil && path != "" {
		c.say("the results could not be written, and are kept in " + path)
	}
}
