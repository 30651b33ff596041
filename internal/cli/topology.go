package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

type topologyFlags struct {
	hosts     *hostFlags
	sysroot   string
	lineCosts bool
	saveTo    string
	latencies string
}

func (a *app) topologyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "topology",
		Short: "Show the machine, and where the settings put each thread",
		Example: `  locklab topology
  locklab topology --threads 8 --place scatter --clusters llc
  locklab topology --line-costs
  locklab topology --save-machine mine.toml
  locklab topology --ssh web1`,
		Args:              atMostArgs(0),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	settings := addSettings(cmd, experiment.SettingThreads, experiment.SettingClusters, experiment.SettingPlace,
		experiment.SettingCPUs, experiment.SettingMachine)
	var f topologyFlags
	cmd.Flags().BoolVar(&f.lineCosts, "line-costs", false,
		"measure the time that a cache line takes between each pair of CPUs")
	cmd.Flags().StringVar(&f.sysroot, "sysroot", "", "describe the machine whose /sys was copied to `DIR`/sys")
	cmd.Flags().StringVar(&f.saveTo, "save-machine", "",
		"measure the CPUs, and save a simulated machine like them to `FILE`")
	cmd.Flags().StringVar(&f.latencies, "latencies", "",
		"for --save-machine, read a matrix from core-to-core-latency in `FILE`")
	cobra.CheckErr(cmd.MarkFlagDirname("sysroot"))
	formats := addFormat(cmd)
	f.hosts = addHosts(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		plan, err := settings.plan(nil)
		if err != nil {
			return err
		}
		format, err := formats.get()
		if err != nil {
			return err
		}
		var page pages.MachinePage
		if f.saveTo != "" || f.latencies != "" {
			page, err = a.saveMachine(cmd.Context(), f, plan.Base)
		} else {
			page, err = f.survey(cmd.Context(), plan.Base)
		}
		if err != nil {
			return err
		}
		if format == report.JSON {
			return printJSON(a, page)
		}
		return a.show(page.Page())
	}
	return cmd
}

func (f topologyFlags) survey(ctx context.Context, settings experiment.Settings) (page pages.MachinePage, err error) {
	simulated := settings.Machine.Simulated()
	switch {
	case f.sysroot != "" && (simulated || f.hosts.remote()):
		return page, badUsage(errors.New("--sysroot names the machine, so leave out --machine, --ssh and --via"))
	case f.lineCosts && (simulated || f.sysroot != ""):
		return page, badUsage(errors.New("--line-costs measures real cores, so leave out --sysroot and --machine"))
	case f.sysroot != "":
		machine, err := topology.FromSysroot(f.sysroot)
		if err != nil {
			return page, badUsage(fmt.Errorf("--sysroot: %w", err))
		}
		return seatThreads(machine, settings)
	}
	host, release, err := f.hosts.open(ctx)
	if err != nil {
		return page, err
	}
	defer release()
	machine, err := runner.TopologyOf(host, settings.Machine)
	if err != nil {
		return page, badUsage(err)
	}
	if page, err = seatThreads(machine, settings); err != nil || !f.lineCosts {
		return page, err
	}
	if len(page.Machine.CPUs) < 2 {
		return page, badUsage(errors.New("--line-costs needs two CPUs, and only one is allowed"))
	}
	costs, err := host.LineCosts(ctx, page.Machine.CPUs)
	page.LineCosts = &costs
	return page, err
}

func seatThreads(machine topology.Machine, settings experiment.Settings) (page pages.MachinePage, err error) {
	page.Place, page.Simulated = settings.Place, settings.Machine.Simulated()
	if page.Machine, err = settings.Within(machine); err != nil {
		return page, badUsage(fmt.Errorf("--%w", err))
	}
	if machine.PinFailure != "" {
		page.Place = topology.PlaceNone
	}
	threads := cmp.Or(settings.Threads, page.Machine.AutoThreads())
	if page.Layout, err = page.Machine.Arrange(threads, settings.Place, settings.Clusters); err != nil {
		return page, badUsage(fmt.Errorf("--clusters: %w", err))
	}
	return page, nil
}
