package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/report"
	"github.com/locklab/locklab/runner"
)

func (a *app) compareCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "compare [LOCK...]", Short: "Measure locks without the screen", ValidArgsFunction: completeLocks}
	settings, outputs, hosts := addSweeps(cmd), addOutput(cmd, report.Formats()...), addHosts(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		plan, err := settings.plan(args)
		if err != nil {
			return err
		}
		out, err := outputs.check()
		if err != nil {
			return err
		}
		specs, err := plan.Specs()
		if err != nil {
			return badUsage(err)
		}
		host, release, err := hosts.open(cmd.Context())
		if err != nil {
			return err
		}
		defer release()
		jobs, err := runner.Prepare(host, specs...)
		if err != nil {
			return badUsage(err)
		}
		progress := a.newProgress()
		record, failure := runner.Compare(cmd.Context(), host, jobs, func(p runner.Progress) {
			progress.show(float64(p.Done)/float64(p.Total), roughly(p.Left)+" left")
		})
		progress.clear()
		data, err := report.Write(out.format, a.view(out), record)
		return cmp.Or(err, a.deliver(out, data), failure)
	}
	return cmd
}
