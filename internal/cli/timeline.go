package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/results/timeline"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

func (a *app) timelineCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "timeline LOCK",
		Short: "Record who holds, who waits and who is off its CPU",
		Long: `Record about a thousand attempts, or --duration if that is sooner, and show a lane
for each thread. Recording slows a lock on real cores, so take speeds from compare.`,
		Example: `  locklab timeline tas --think 0
  locklab timeline mcs --threads 8 --output mcs.svg
  locklab timeline cohort --machine sim-2socket --threads 8 --place scatter
  locklab timeline mutex --format perfetto --output mutex.trace`,
		ValidArgsFunction: completeLocks,
	}
	settings, outputs, hosts := addSettings(cmd), addOutput(cmd, report.SVG, report.Perfetto), addHosts(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		plan, err := settings.plan(args)
		switch {
		case err != nil:
			return err
		case len(plan.Locks) != 1:
			return badUsage(errors.New("name one lock, as in 'locklab timeline mcs'; the lab shows several"))
		case settings.given(experiment.SettingRepeat):
			return badUsage(errors.New(
				"a timeline is one recording, so leave out --repeat; --seed gives another simulated one"))
		}
		if why := (experiment.Spec{LockChoice: plan.Locks[0], Settings: plan.Base}).WhyNoTimeline(); why != "" {
			return badUsage(errors.New(why))
		}
		out, err := outputs.check()
		if err != nil {
			return err
		}
		host, release, err := hosts.open(cmd.Context())
		if err != nil {
			return err
		}
		defer release()
		if err := a.compileUserLocks(cmd.Context(), host, plan.Base.Machine, plan.Locks); err != nil {
			return err
		}
		file, err := recordTimeline(cmd.Context(), host, plan)
		if err != nil {
			return err
		}
		data, err := file.write(out.format, a.view(out))
		if err != nil {
			return err
		}
		return a.deliver(out, data)
	}
	return cmd
}

type timelineFile struct {
	*experiment.Timeline
	Settings experiment.Settings  `json:"settings"`
	Host     experiment.Host      `json:"host"`
	Warnings []experiment.Warning `json:"warnings"`
}

func recordTimeline(ctx context.Context, host runner.Host, plan experiment.Plan) (file timelineFile, err error) {
	specs, err := plan.Specs()
	if err != nil {
		return file, badUsage(err)
	}
	jobs, err := runner.Prepare(host, specs...)
	if err != nil {
		return file, badUsage(err)
	}
	job := jobs[0]
	if job.Skip != "" {
		return file, badUsage(errors.New("nothing can run: " + job.Skip))
	}
	job = timeline.Of(job)
	round, err := host.Run(ctx, job, nil)
	return timelineFile{round.Timeline, job.Settings, host.Info(), job.Warnings(round.Conditions)}, err
}

func (f timelineFile) write(format report.Format, view report.View) ([]byte, error) {
	recording := timeline.Read(f.Timeline)
	notes := doc.Notes{{Text: arrange.Describe(f.Settings, arrange.Notable(f.Settings)) + "; " + recording.Cost()}}
	if f.Simulated {
		notes = append(notes, doc.Noted("SIMULATED", theme.Simulated,
			"this comes from the model "+string(f.Settings.Machine)))
	} else {
		notes = append(notes, report.Host(f.Host))
	}
	for _, w := range slices.DeleteFunc(slices.Clone(f.Warnings), verdict.IsOfTheComputer) {
		notes = append(notes, doc.Noted(verdict.LeadOf(w), theme.Caution, w.Text))
	}
	notes = append(notes, verdict.OnTheComputer(f.Warnings).Notes()...)
	switch format {
	case report.JSON:
		return files.MarshalJSON(f)
	case report.SVG:
		return recording.SVG(notes), nil
	case report.Perfetto:
		return recording.Perfetto()
	}
	return []byte(text.Join(view.Draw(recording.Page(view.Width), notes))), nil
}
