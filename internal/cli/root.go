// Package cli is the command line: one file for each command, and the flags that
// commands share.
package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/runner"
)

// Main runs the command that args name, and returns the exit status.
func Main(args []string) int {
	process.LeaveRealTime()
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	ctx, stop := a.signalContext()
	defer stop()
	root := a.rootCommand()
	root.SetArgs(rejoin(args))
	err := root.ExecuteContext(ctx)
	status := exitStatus(err)
	if status != exitDone && !isSilent(err) {
		a.say(err.Error())
	}
	return status
}

func (a *app) rootCommand() *cobra.Command {
	root := a.labCommand()
	root.Version = runner.Version()
	root.SetVersionTemplate("locklab {{.Version}}\n")
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(explainFlagError)
	root.PersistentFlags().BoolVar(&a.ascii, "ascii", false, "draw with ASCII characters only")
	root.PersistentFlags().BoolVar(&a.noMouse, "no-mouse", false, "leave the mouse to the terminal, for selecting text")
	cobra.EnableCommandSorting = false
	root.AddCommand(
		a.compareCommand(),
		a.profileCommand(),
		a.timelineCommand(),
		a.reportCommand(),
		a.presetCommand(),
		a.gradeCommand(),
		a.judgeCommand(),
		a.listCommand(),
		a.topologyCommand(),
		a.newCommand(),
		a.verifyCommand(),
		a.traceCommand(),
	)
	finishCommands(root)
	return root
}

// atMostArgs refuses more than n arguments, as bad usage.
func atMostArgs(n int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) <= n {
			return nil
		}
		return badUsage(fmt.Errorf("%s is one argument too many; the usage is '%s'",
			words.Quote(args[n]), cmd.UseLine()))
	}
}
