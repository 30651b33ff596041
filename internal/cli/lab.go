package cli

import (
	"errors"

	"github.com/spf13/cobra"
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
  locklab compare               which locks suit this machine, in ten seconds
  locklab list mcs              how a lock works`,
		Args:              cobra.ArbitraryArgs,
		ValidArgsFunction: completeLocks,
	}
	settings := addSettings(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := checkCommandTypo(cmd, args); err != nil {
			return err
		}
		if _, err := settings.plan(args); err != nil {
			return err
		}
		if !a.interactive() {
			return badUsage(errors.New("the lab needs a terminal; 'locklab compare' measures without one"))
		}
		return cmd.Help()
	}
	return cmd
}
