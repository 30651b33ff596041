package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/profiles"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program"
	"github.com/locklab/locklab/internal/usercode/program/keeper"
	"github.com/locklab/locklab/runner"
)

func (a *app) profileCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "profile [flags] -- COMMAND...",
		Short: "Record the locks of your own Go program, and show them live",
		Long: `Record every sync.Mutex and sync.RWMutex of a Go program, with no change to its
code. COMMAND is go run, go test, or a binary that go build has made under this
command. With --format or --output, or without a terminal, there is no screen.
The exit status is the program's, or 0 if --for ended it.`,
		Example: `  locklab profile -- go test -bench . ./cache
  locklab profile -o app.json --for 10s -- go run ./cmd/server
  locklab profile -- go build -o server ./cmd/server
  locklab profile --ssh web1 --for 30s -- ./server
  locklab compare --like app.json`,
	}
	cmd.Flags().SetInterspersed(false) // the command's own flags are not ours
	outputs, hosts := addOutput(cmd, profiles.Formats()...), addHosts(cmd)
	details := cmd.Flags().Bool("details", false, "show everything that the short report leaves out")
	length := cmd.Flags().String("for", "", "end the program after it has run for this `TIME`, such as 30s")
	completeFlag(cmd, "for", cobra.NoFileCompletions)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return badUsage(errors.New("name the command to record, as in 'locklab profile -- go run .'"))
		}
		if profile.IsIn(args[0]) {
			return badUsage(fmt.Errorf("%s is a saved profile; 'locklab report' shows it", words.Line(args[0])))
		}
		r := recorder{app: a, hosts: hosts, details: *details}
		var err error
		if cmd.Flags().Changed("for") {
			if r.options.For, err = parseLength(*length); err != nil {
				return badUsage(fmt.Errorf("--for: %w", err))
			}
		}
		if r.out, err = outputs.check(); err != nil {
			return err
		}
		if r.out.format == report.Pprof && r.out.path == "" && isTerminal(a.stdout) {
			return badUsage(errPprofOnTerminal)
		}
		r.toStdout = r.out.path == "" && (outputs.given() || outputs.path != "")
		r.isLive = a.interactive() && !r.toStdout && r.out.path == ""
		if r.command, err = program.Prepare(cmd.Context(), args, hosts.remote()); err != nil {
			return cmp.Or(cmd.Context().Err(), badUsage(err))
		}
		defer r.command.Close()
		return r.run(cmd.Context())
	}
	return cmd
}

var errPprofOnTerminal = errors.New("pprof's format is not text; save it with --output FILE.pprof")

func parseLength(text string) (time.Duration, error) {
	const shortest, longest = 10 * time.Millisecond, 30 * 24 * time.Hour
	length, err := units.ParseTime(strings.TrimSpace(text))
	if err != nil || length < shortest || length > longest {
		return 0, fmt.Errorf("%s is not a time from 10ms to 720h; write one such as 30s", words.Quote(text))
	}
	return length, nil
}

// recorder is one run of the command profile.
type recorder struct {
	*app
	command program.Command
	options program.Options
	hosts   *hostFlags
	out     output
	// toStdout says that the report takes stdout from the program.
	toStdout, isLive, details bool
}

func (r *recorder) run(ctx context.Context) error {
	if r.command.OnlyBuilds() {
		return r.build(ctx)
	}
	r.hosts.onScreen, r.hosts.forProgram = r.isLive, true
	host, release, err := r.hosts.open(ctx)
	if err != nil {
		return err
	}
	defer release()
	r.options.Host = host.Info()
	if remote, isRemote := host.(*runner.Remote); isRemote {
		if r.options.Keeper, err = remote.OpenKeeper(); err != nil {
			return err
		}
	}
	if err := r.compile(ctx); err != nil {
		return err
	}
	switch {
	case r.isLive:
		r.options.Output = keeper.Captured
	case r.toStdout:
		r.options.Output = keeper.ToStderr
	}
	recording, err := r.command.Start(r.options)
	if errors.As(err, new(*keeper.BinaryError)) {
		return badUsage(err)
	} else if err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	r.keepFromHere()
	if r.isLive {
		return r.watch(ctx, host, recording)
	}
	defer r.passSignalsTo(recording)()
	<-recording.Done()
	return r.conclude(recording)
}

func (r *recorder) build(ctx context.Context) error {
	if r.out.path != "" || r.toStdout || r.options.For != 0 {
		return badUsage(errors.New("this command only builds, so there is nothing to record; build without " +
			"--output, --format and --for, and then give the binary to 'locklab profile'"))
	}
	if err := r.compile(ctx); err != nil {
		return err
	}
	switch status, err := r.command.Build(ctx); {
	case err != nil:
		return err
	case status != 0:
		r.say("go failed, so nothing was built; fix the error above and try again")
		return programStatus(status)
	}
	r.say("built with the recorder; 'locklab profile -- BINARY' records it")
	return nil
}

// compile shows the progress of a build that takes long.
func (r *recorder) compile(ctx context.Context) error {
	line, isTold := r.newProgress(), isTerminal(r.stderr)
	defer line.clear()
	r.command.Compile(ctx, func(done, total int) {
		status := fmt.Sprintf("compiling with the recorder, %d of %d", done, total)
		line.show(float64(done)/float64(max(total, 1)), status)
		if !isTold {
			r.say("compiling " + words.Plural(total, "package") + " with the recorder; later builds are quicker")
			isTold = true
		}
	})
	return ctx.Err()
}

// watch opens the screen once a program runs. So a build error is shown as it always is.
func (r *recorder) watch(ctx context.Context, host runner.Host, recording *program.Recording) (err error) {
	const glance = 200 * time.Millisecond // a program that is over by then has its report and no screen
	select {
	case <-recording.Began():
	case <-recording.Done():
	case <-ctx.Done():
	}
	select {
	case <-time.After(glance):
		err = r.showScreens(program.NewContext(ctx, recording), r.hosts.screenOptions(host))
	case <-recording.Done():
	case <-ctx.Done():
	}
	recording.Stop()
	<-recording.Done()
	if isWhole := recording.Replay(r.stdout); !isWhole {
		r.say("that is only the end of the program's output; with --output there is no screen, and nothing is cut")
	}
	ended := r.conclude(recording)
	return cmp.Or(err, ctx.Err(), ended)
}

// conclude writes the profile, however the program ended, and returns the program's status.
func (r *recorder) conclude(recording *program.Recording) error {
	end, p := recording.End(), profiles.Saved{Profile: recording.Profile()}
	var status error
	if end.Status != 0 && (end.Ending != profile.Interrupted || !r.isLive) {
		status = programStatus(end.Status)
	}
	if end.Ending == profile.Lost {
		r.say(end.Cause)
	}
	switch {
	case p.Processes == 0 && end.Ending == profile.Interrupted:
		return status
	case p.Processes == 0:
		r.say(r.whyNothing(end))
		return status
	}
	return cmp.Or(r.write(p), status)
}

func (r *recorder) whyNothing(end keeper.End) string {
	switch {
	case r.command.IsGo() && end.Status != 0:
		return "nothing was recorded, because go failed before a program ran; fix the error above and try again"
	case r.command.IsGo():
		return "nothing was recorded: either the program does not use package sync, and so takes no lock, " +
			"or go found no tests to run"
	}
	return "nothing was recorded, because the program could not reach locklab through /proc; " +
		"run it as the same user, outside any sandbox"
}

func (r *recorder) write(p profiles.Saved) error {
	if r.out.format == report.JSON {
		p.Path = r.out.path
	}
	var failure error
	if r.out.path != "" || r.toStdout {
		view := r.view(r.out)
		view.Details = r.details
		data, err := profiles.Write(r.out.format, view, p)
		if failure = err; err == nil {
			failure = r.deliver(r.out, data)
		}
	}
	if failure != nil && !isSilent(failure) || r.isLive && !isTerminal(r.stdout) {
		data, _ := files.MarshalJSON(p.Profile) // its numbers are finite
		if p.Path = files.Rescue(data); p.Path != "" {
			r.say("the profile could not be written, and is kept in " + p.Path)
		}
	}
	isPage := slices.Contains([]report.Format{report.Table, report.Markdown, report.HTML}, r.out.format)
	switch {
	case !r.toStdout && (r.out.path == "" || isTerminal(r.stderr)):
		view := report.View{Width: widthOf(r.stderr), Style: chart.Style(r.styleOf(r.stderr)), Details: r.details}
		table, _ := profiles.Write(report.Table, view, p) // a table cannot fail
		fmt.Fprint(r.stderr, "\n"+string(table))
	case len(p.Locks) == 0 && (!r.toStdout || !isPage):
		r.say(profiles.NoLocks)
	}
	return failure
}
