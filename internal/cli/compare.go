package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/results/whatif"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

func (a *app) compareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare [LOCK...]",
		Short: "Measure locks without the screen, and rank them",
		Long: `Measure locks in short rounds that take turns, and say which one to use. With no
lock named, it picks about eight that suit the settings, and takes about three
seconds. A list of values, such as 1,2,4-8, makes a sweep.
With --like and no lock named, it predicts what would help a recorded program.`,
		Example: `  locklab compare
  locklab compare ttas mcs backoff:min=100ns,max=20us
  locklab compare tas clh --threads 1,2,4-8 --output sweep.svg
  locklab compare clh-try clh-nb --threads 16 --patience 15us
  locklab compare mutex mcs --figure wait_ns.p999 --output report.html
  locklab compare --like app.json
  locklab compare --ssh web1 --ssh web2 --output hosts.json`,
		ValidArgsFunction: completeLocks,
	}
	settings := a.addSweeps(cmd)
	outputs := addOutput(cmd, report.Formats()...)
	shown := addShown(cmd)
	hosts := addHosts(cmd)
	cmd.Flag("ssh").Usage += "; give it again to measure several hosts at once"
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c := comparison{app: a, shown: shown}
		var err error
		if c.plan, err = settings.plan(args); err != nil {
			return err
		}
		var recorded profile.Recorded
		switch {
		case len(args) > 0:
		case c.plan.Base.Like != "":
			if recorded, c.plan.Locks, err = recordedLock(c.plan.Base.Like); err != nil {
				return err
			}
		default:
			c.plan.Locks, c.chooses = []experiment.LockChoice{{Lock: "ttas"}}, true
			c.quick = len(c.plan.Swept()) == 0 && !slices.ContainsFunc([]experiment.SettingName{
				experiment.SettingThreads, experiment.SettingDuration, experiment.SettingRepeat,
			}, settings.given)
		}
		out, err := outputs.check()
		if err = cmp.Or(err, shown.check()); err != nil {
			return err
		}
		if len(args) == 0 && whatif.CanAsk(c.plan) && !hosts.areSeveral() {
			q := whatif.Question{Recorded: recorded, Plan: c.plan, Given: settings.given}
			return c.askWhatIf(cmd.Context(), q, hosts, out)
		}
		defer c.release()
		if err := c.prepare(cmd.Context(), hosts); err != nil {
			return err
		}
		for _, run := range c.runs {
			if err := a.compileUserLocks(cmd.Context(), run.host, c.plan.Base.Machine, c.plan.Locks); err != nil {
				return err
			}
		}
		for _, run := range c.runs {
			run.AddedCeilings, run.Command = len(args) == 0, c.command(len(args) > 0, hosts)
		}
		c.announce()
		c.measure(cmd.Context())
		return c.conclude(cmd.Context(), out)
	}
	return cmd
}

// comparison is one plan, measured on one host or on several at once.
type comparison struct {
	*app
	plan  experiment.Plan
	shown *shownFlags
	quick bool // it has promised to end within six seconds
	// chooses says that no lock was named. The plan has a stand-in until the first host is known.
	chooses bool

	runs     []*hostRun
	remotes  []*runner.Remote
	failures []error // of hosts that could not be reached
}

type hostRun struct {
	report.Source
	host runner.Host
	jobs []experiment.Job
	err  error
}

// command repeats the comparison.
func (c *comparison) command(namesLocks bool, hosts *hostFlags) string {
	plan := c.plan
	if !namesLocks {
		plan.Locks = nil
	}
	return report.CommandLine(plan, append([]string{"compare"}, hosts.arguments()...)...)
}

func (c *comparison) release() {
	for _, remote := range c.remotes {
		remote.Close()
	}
}

// prepare reaches the hosts and makes their jobs. One that cannot be reached does
// not stop the others.
func (c *comparison) prepare(ctx context.Context, hosts *hostFlags) error {
	if _, err := c.plan.Specs(); err != nil {
		return badUsage(err)
	}
	targets, err := hosts.targets()
	if err != nil {
		return err
	}
	if targets == nil {
		host, err := runner.Local()
		if err != nil {
			return err
		}
		return c.addRun("", host)
	}
	// One after another, since each may ask for a password.
	for _, target := range targets {
		remote, err := target.Connect(ctx)
		switch {
		case ctx.Err() != nil && err != nil, err != nil && len(targets) == 1:
			return err
		case err != nil:
			c.say(err.Error())
			c.failures = append(c.failures, fmt.Errorf("%s was not measured", target.Name()))
			continue
		}
		c.remotes = append(c.remotes, remote)
		if err := c.addRun(target.Name(), remote); err != nil {
			return fmt.Errorf("%s: %w", target.Name(), err)
		}
	}
	if c.runs == nil {
		return errors.New("no host could be reached")
	}
	return nil
}

func (c *comparison) jobsOn(host runner.Host) ([]experiment.Job, error) {
	specs, err := c.plan.Specs()
	if err != nil {
		return nil, err
	}
	return runner.Prepare(host, specs...)
}

func (c *comparison) addRun(label string, host runner.Host) error {
	jobs, err := c.jobsOn(host)
	if err == nil && c.chooses {
		c.plan.Locks, c.chooses = storyLocks(jobs), false
		jobs, err = c.jobsOn(host)
	}
	if err != nil {
		return badUsage(err)
	}
	if !slices.ContainsFunc(jobs, func(job experiment.Job) bool { return job.Skip == "" }) {
		return badUsage(errors.New("nothing can run: " + jobs[0].Skip))
	}
	if c.quick {
		jobs = keepQuick(jobs)
	}
	for _, other := range c.runs {
		if name := host.Info().Name; name == other.host.Info().Name {
			c.say(fmt.Sprintf(
				"warning: %s and %s both call themselves %s; if they are one machine, they disturb each other",
				other.Label, label, name))
		}
	}
	c.runs = append(c.runs, &hostRun{Source: report.Source{Label: label}, host: host, jobs: jobs})
	return nil
}
