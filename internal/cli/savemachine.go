package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/replica"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// checkSaving refuses what would fail only after the measuring.
func (f topologyFlags) checkSaving(settings experiment.Settings) error {
	switch {
	case f.saveTo == "":
		return errors.New("--latencies needs a place for the machine file; add --save-machine FILE")
	case f.sysroot != "" || settings.Machine.Simulated():
		return errors.New("--save-machine measures real cores, so leave out --sysroot and --machine")
	case files.IsStdout(f.saveTo):
		return errors.New("--save-machine needs a file, such as mine.toml")
	}
	if files.AreSame(f.latencies, f.saveTo) {
		return errors.New("--save-machine would write over the latencies; give it a file of its own, such as mine.toml")
	}
	if err := cmp.Or(files.CheckPath(f.saveTo), files.CheckReplacing(f.saveTo, files.MachineFile)); err != nil {
		return fmt.Errorf("--save-machine: %w", err)
	}
	return nil
}

// saveMachine writes a machine file, and then tries it against the host.
func (a *app) saveMachine(
	ctx context.Context, f topologyFlags, settings experiment.Settings,
) (page pages.MachinePage, err error) {
	if err := f.checkSaving(settings); err != nil {
		return page, badUsage(err)
	}
	var costs experiment.LineCosts
	saved := &pages.SavedMachine{Path: f.saveTo, Read: f.latencies != ""}
	if saved.Read {
		var doubt string
		if costs, doubt, err = replica.ReadMatrix(f.latencies); err != nil {
			return page, badUsage(fmt.Errorf("--latencies: %w", err))
		}
		if doubt != "" {
			a.say("warning: " + doubt)
		}
	}
	if filepath.IsLocal(saved.Path) && (filepath.Ext(saved.Path) == "" || strings.HasPrefix(saved.Path, " ")) {
		saved.Path = "./" + saved.Path // or it might be taken for a built-in name
	}
	host, release, err := f.hosts.open(ctx)
	if err != nil {
		return page, err
	}
	defer release()
	if page, err = seatThreads(host.Topology(), settings); err != nil {
		return page, err
	}
	line, actual := a.newProgress(), page.Machine
	defer line.clear()
	description, sockets := "after "+filepath.Base(f.latencies), 0
	if !saved.Read {
		if n := len(actual.CPUs); n < 2 || n > replica.MaxCPUs {
			return page, badUsage(fmt.Errorf(
				"--save-machine takes 2 to %d CPUs, and %d may be used; choose them with --cpus", replica.MaxCPUs, n))
		}
		description, sockets = "after "+cmp.Or(actual.Model, host.Info().Name), len(actual.Sockets)
		costs, err = replica.Measure(ctx, host, actual.CPUs, func(share float64) {
			line.show(share, "timing a cache line between CPUs")
		})
		if err != nil {
			return page, err
		}
	}
	saved.Levels = replica.LevelsOf(costs, sockets)
	line.clear()
	if err := a.deliver(output{path: f.saveTo}, replica.File(description, saved.Levels)); err != nil {
		return page, err
	}
	settings.Machine, settings.CPUs = experiment.Machine(saved.Path), experiment.Defaults().CPUs
	if len(costs.CPUs) == len(actual.CPUs) {
		saved.Trials, err = replica.Try(ctx, host, actual.CPUs, settings.Machine, func(share float64) {
			line.show(share, "running locks, real and simulated")
		})
	} else if actual, err = runner.TopologyOf(host, settings.Machine); err == nil {
		page, err = seatThreads(actual, settings)
	}
	page.LineCosts, page.Saved = &costs, saved
	return page, err
}
