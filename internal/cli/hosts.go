package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/tui"
)

const remotePathVariable = "LOCKLAB_REMOTE_PATH"

// hostFlags choose the computers that workers run on.
type hostFlags struct {
	cmd             *cobra.Command
	names           []string
	program, config string
	via             string
	// onScreen says that a screen will use the host, and so that a lost link is made again.
	onScreen bool
	// forProgram says that a user's program runs there, and decides itself what Ctrl-C does.
	forProgram bool
}

func addHosts(cmd *cobra.Command) *hostFlags {
	f := &hostFlags{cmd: cmd}
	cmd.Flags().StringArrayVar(&f.names, "ssh", nil,
		"use the cores of `HOST`, through your ssh client; nothing need be installed there")
	cmd.Flags().StringVar(&f.via, "via", "",
		"use the cores that `COMMAND` leads to, such as 'srun --exclusive'; with --ssh it runs on that host")
	cmd.Flags().StringVar(&f.program, "remote-path", "",
		"run the locklab at `PATH` there, and install nothing; also $"+remotePathVariable)
	cmd.Flags().StringVar(&f.config, "ssh-config", "", "a `FILE` for ssh to read in place of ~/.ssh/config")
	completeFlag(cmd, "ssh", cobra.NoFileCompletions)
	completeFlag(cmd, "via", cobra.NoFileCompletions)
	return f
}

// remote reports whether the flags name another computer.
func (f *hostFlags) remote() bool { return f.names != nil || f.cmd.Flags().Changed("via") }

// areSeveral reports whether the flags name more than one.
func (f *hostFlags) areSeveral() bool { return strings.Contains(strings.Join(f.names, ","), ",") }

// route returns what the ways to all hosts have in common.
func (f *hostFlags) route() (route runner.SSH, err error) {
	route = runner.SSH{
		Program:          cmp.Or(f.program, os.Getenv(remotePathVariable)),
		Config:           f.config,
		Reconnect:        f.onScreen,
		OutlastInterrupt: f.forProgram,
	}
	route.Via, err = shellquote.Split(f.via)
	switch {
	case err != nil:
		return route, fmt.Errorf("--via: %s has a quote that is not closed, or ends in a backslash", words.Quote(f.via))
	case f.cmd.Flags().Changed("via") && (len(route.Via) == 0 || route.Via[0] == ""):
		return route, errors.New("--via needs a command, such as 'srun --exclusive' or 'kubectl exec -i POD --'")
	case f.config != "" && f.names == nil:
		return route, errors.New("--ssh-config needs --ssh HOST")
	case f.program != "" && !f.remote():
		return route, errors.New("--remote-path needs --ssh HOST or --via COMMAND")
	}
	return route, nil
}

// targets returns the remote hosts, and none for this computer.
func (f *hostFlags) targets() (targets []runner.SSH, err error) {
	route, err := f.route()
	if err != nil || !f.remote() {
		return nil, badUsage(err)
	}
	flag := "--ssh"
	if f.names == nil {
		flag = "--via"
	}
	for name := range strings.SplitSeq(strings.Join(f.names, ","), ",") {
		target := route
		target.Host = strings.TrimSpace(name)
		target.Notice = func(line string) {
			f.cmd.PrintErrln(target.Name() + ": " + strings.TrimPrefix(line, target.Name()+": "))
		}
		if target.Host == "" && f.names != nil {
			target.Via = nil // or the command would run here
		}
		if err := target.Check(); err != nil {
			return nil, badUsage(fmt.Errorf("%s: %w", flag, err))
		}
		if slices.ContainsFunc(targets, func(t runner.SSH) bool { return t.Host == target.Host }) {
			return nil, badUsage(fmt.Errorf(
				"--ssh: %s is named twice, and two runs at once would disturb each other", target.Host))
		}
		targets = append(targets, target)
	}
	if _, err := os.Stat(f.config); err != nil && f.config != "" && f.config != "none" {
		return nil, badUsage(fmt.Errorf("--ssh-config: %s: %w", words.Line(f.config), errors.Unwrap(err)))
	}
	return targets, nil
}

// open returns the one host that the flags name, and a function that lets it go.
// ssh may ask for a password, so call it before a screen takes the terminal.
func (f *hostFlags) open(ctx context.Context) (host runner.Host, release func(), err error) {
	targets, err := f.targets()
	switch {
	case err != nil:
		return nil, nil, err
	case len(targets) > 1:
		return nil, nil, badUsage(errors.New("--ssh takes one host here; 'locklab compare' takes several"))
	case len(targets) == 0:
		host, err = runner.Local()
		return host, func() {}, err
	}
	remote, err := targets[0].Connect(ctx)
	if err != nil {
		return nil, nil, err
	}
	return remote, remote.Close, nil
}

// arguments returns the flags again, for a command line that repeats a run.
func (f *hostFlags) arguments() (args []string) {
	for _, name := range f.names {
		args = append(args, "--ssh", name)
	}
	if f.program != "" {
		args = append(args, "--remote-path", f.program)
	}
	if f.via != "" {
		args = append(args, "--via", f.via)
	}
	if f.config != "" {
		args = append(args, "--ssh-config", f.config)
	}
	return args
}

// screenOptions tell the screens of a host that open has returned.
func (f *hostFlags) screenOptions(host runner.Host) tui.Options {
	options := tui.Options{Host: host, Remote: strings.Join(f.names, ""), RemoteFlags: f.arguments()}
	if f.via != "" {
		options.Remote = cmp.Or(host.Info().Name, "remote")
	}
	return options
}
