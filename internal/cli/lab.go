package cli

import (
	"context"
	"errors"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/usercode/preflight"
	"github.com/locklab/locklab/tui"
)

// labCommand is the root command, which opens the live lab.
func (a *app) labCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "locklab [LOCK...]",
		Short: "A terminal lab for lock contention",
		Long: `locklab lets real threads fight for a lock on real cores, and shows throughput,
fairness and queue nodes as they do. With no command it opens the live lab.`,
		Example: `  locklab                       open the lab
  locklab ttas mcs --threads 4  open it on two locks
  locklab mylock.go mcs         race a lock of your own; see locklab new
  locklab compare               which lock suits this machine, in three seconds
  locklab list mcs              how a lock works`,
		Args:              cobra.ArbitraryArgs,
		ValidArgsFunction: completeLocks,
	}
	settings, hosts := addSettings(cmd), addHosts(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := checkCommandTypo(cmd, args); err != nil {
			return err
		}
		plan, err := settings.plan(args)
		if err != nil {
			return err
		}
		if !a.interactive() {
			return badUsage(errors.New("the lab needs a terminal that can move its cursor, and so neither a pipe nor " +
				"TERM=dumb; 'locklab compare' measures without one"))
		}
		hosts.onScreen = true
		host, release, err := hosts.open(cmd.Context())
		if err != nil {
			return err
		}
		defer release()
		if err := a.compileUserLocks(cmd.Context(), host, plan.Base.Machine, plan.Locks); err != nil {
			return err
		}
		options := hosts.screenOptions(host)
		options.Setup = plan
		return a.showScreens(cmd.Context(), options)
	}
	return cmd
}

// showScreens gives the terminal to the screens, unless their setup cannot run.
func (a *app) showScreens(ctx context.Context, options tui.Options) error {
	preflight.Enable()
	options.Style, options.NoMouse = a.style(), a.noMouse
	if err := options.Check(); err != nil {
		return badUsage(err)
	}
	a.keepFromHere()
	// The screens keep little, and each collection takes CPU time from the threads on show.
	defer debug.SetGCPercent(debug.SetGCPercent(400))
	return tui.Run(ctx, options)
}
