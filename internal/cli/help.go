package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// finishCommands gives every command the same manners: help that fits 80 columns,
// flags in the order of their making, and exit status 2 for bad arguments.
func finishCommands(root *cobra.Command) {
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages ", ".FlagUsagesWrapped 80 "))
	root.SetHelpCommand(helpCommand())
	root.InitDefaultCompletionCmd()
	for _, cmd := range append(root.Commands(), root) {
		cmd.Flags().SortFlags = false
		if cmd.Name() == "completion" {
			// By itself it answers an unknown shell with its help, and status 0.
			cmd.Args, cmd.RunE = cobra.ArbitraryArgs, refuseShell
			for _, shell := range cmd.Commands() {
				shell.Args = atMostArgs(0)
			}
		}
	}
}

func refuseShell(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return cmd.Help()
	}
	return badUsage(fmt.Errorf("there is no completion for %s; there is for %s",
		words.Quote(args[0]), words.And(commandNames(cmd))))
}

func helpCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "help [COMMAND]",
		Short: "Show the help of a command",
		ValidArgsFunction: func(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
			return commandNames(cmd.Root()), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			topic, rest, err := cmd.Root().Find(args)
			if err != nil || len(rest) > 0 {
				return badUsage(fmt.Errorf("there is no command %s%s; 'locklab list LOCK' explains a lock",
					words.Quote(strings.Join(args, " ")), words.DidYouMean(args[0], commandNames(cmd.Root()))))
			}
			topic.InitDefaultHelpFlag()
			topic.InitDefaultVersionFlag()
			return topic.Help()
		},
	}
}

func commandNames(parent *cobra.Command) (names []string) {
	for _, cmd := range parent.Commands() {
		if !cmd.Hidden {
			names = append(names, cmd.Name())
		}
	}
	return names
}

func explainFlagError(cmd *cobra.Command, err error) error {
	if unknown, is := errors.AsType[*pflag.NotExistError](err); is {
		var names []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, "--"+flag.Name) })
		typed := "--" + unknown.GetSpecifiedName()
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			typed = "-" + letters
		}
		err = fmt.Errorf("there is no flag %s%s", words.Quote(typed), words.DidYouMean(typed, names))
	}
	return badUsage(fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath()))
}
