// Package program records the locks of an unchanged Go program.
//
//	gocmd, probe ─▶ │ the program ─▶ layout ◀─ tap ─▶ keeper │ ─▶ tally, names ─▶ profile
//
// Package gocmd has go compile in the recorder, which package probe holds. The recorder writes into memory
// that package layout describes. A keeper process runs the program, here or over SSH, and sends what its
// tap reads there. A tally sums that up under the names that the locks have in the source.
package program

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/gocmd"
	"github.com/locklab/locklab/internal/usercode/program/keeper"
	"github.com/locklab/locklab/internal/usercode/program/names"
	"github.com/locklab/locklab/internal/usercode/program/tally"
	"github.com/locklab/locklab/runner/experiment"
)

// Command is a user's command line, ready to run.
type Command struct {
	typed []string
	built *gocmd.Command // nil for a binary
}

// Prepare checks a command line, which starts with go or with a binary that has the recorder. remote says
// that it will run on another computer. An error says what to do instead.
func Prepare(ctx context.Context, args []string, remote bool) (c Command, err error) {
	c.typed = args
	switch isGo := gocmd.IsGo(args[0]); {
	case isGo && remote:
		return c, errors.New("another host runs only a binary; build one with " +
			"'GOOS=linux locklab profile -- go build -o NAME PACKAGE', and then give ./NAME as the command")
	case isGo:
		built, err := gocmd.Prepare(ctx, args)
		c.built = &built
		return c, err
	case remote: // the keeper there checks it
		return c, nil
	}
	return c, keeper.CheckBinary(args[0])
}

// OnlyBuilds reports whether the command runs no program, as go build does.
func (c Command) OnlyBuilds() bool { return c.built != nil && !c.built.Runs }

// IsGo reports whether the command builds its program first.
func (c Command) IsGo() bool { return c.built != nil }

// Compile does the long part of a build beforehand, so that it can show its progress.
func (c Command) Compile(ctx context.Context, progress func(done, total int)) {
	if c.built != nil {
		c.built.Compile(ctx, progress)
	}
}

// Build runs a command that only builds, on our own files. It needs no keeper, and so works on any system.
func (c Command) Build(ctx context.Context) (status int, err error) {
	build := exec.CommandContext(ctx, c.built.Path, c.built.Args[1:]...)
	build.Env = append(os.Environ(), c.built.Env...)
	build.Stdin, build.Stdout, build.Stderr = os.Stdin, os.Stdout, os.Stderr
	child, err := process.StartChild(build, process.ChildOptions{})
	if err != nil {
		return 0, err
	}
	err = child.Wait()
	if failure, hasRun := errors.AsType[*exec.ExitError](err); hasRun {
		return max(failure.ExitCode(), 1), ctx.Err()
	}
	return 0, err
}

// Close is called when the command has ended.
func (c Command) Close() {
	if c.built != nil {
		c.built.Close()
	}
}

// Options say where and how a command runs.
type Options struct {
	Host   experiment.Host
	Output keeper.Output
	For    time.Duration
	// Keeper, if set, leads to a keeper on the host. Otherwise the command runs here.
	Keeper io.ReadWriteCloser
}

// Recording is a command that has been started. Any goroutine may use it, also after its end.
type Recording struct {
	*keeper.Run
	command Command
	options Options
	began   chan struct{}
	done    chan struct{}

	mu     sync.Mutex
	tally  *tally.Tally
	end    keeper.End
	output transcript
}

// Start runs the command.
func (c Command) Start(options Options) (*Recording, error) {
	request := keeper.Request{Path: c.typed[0], Args: c.typed, Output: options.Output, For: options.For}
	if c.built != nil {
		request.Path, request.Args, request.Env, request.IsGo = c.built.Path, c.built.Args, c.built.Env, true
	}
	finder := names.NewFinder()
	if c.built != nil {
		finder.GOROOT = c.built.GOROOT
		finder.Folder, _ = filepath.Abs(c.built.Folder()) // if that fails, it is the current one
	}
	r := &Recording{
		command: c, options: options, began: make(chan struct{}), done: make(chan struct{}),
		tally: tally.New(finder.Find), end: keeper.End{Ending: profile.Running},
	}
	var err error
	if options.Keeper != nil {
		r.Run, err = keeper.StartOver(options.Keeper, request)
	} else {
		r.Run, err = keeper.Start(request)
	}
	if err != nil {
		return nil, err
	}
	go r.follow()
	return r, nil
}

func (r *Recording) follow() {
	defer close(r.done)
	begin := sync.OnceFunc(func() { close(r.began) })
	ownAtStart := ownCPUTime()
	for message := range r.Messages() {
		r.mu.Lock()
		switch batch := message.Batch; {
		case batch != nil:
			if r.options.Keeper == nil { // this process shares the program's CPUs too
				batch.OwnCPU += ownCPUTime() - ownAtStart
			}
			r.tally.Add(*batch)
			if batch.Processes != nil {
				begin()
			}
		case message.End != nil:
			r.end = *message.End
		default:
			r.output.write(message.Output)
		}
		r.mu.Unlock()
	}
}

// Began is closed when the first program with the recorder has started.
func (r *Recording) Began() <-chan struct{} { return r.began }

// Done is closed when the command has ended, and the profile is complete.
func (r *Recording) Done() <-chan struct{} { return r.done }

// End says how the command ended, or that it runs.
func (r *Recording) End() keeper.End {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.end
}

// goCrashed is the exit status of a panic or a fatal error.
const goCrashed = 2

// Profile returns what has been recorded so far.
func (r *Recording) Profile() profile.Profile {
	r.mu.Lock()
	defer r.mu.Unlock()
	p := r.tally.Profile(r.end.Ending == profile.Exited && r.end.Status == goCrashed)
	p.Host, p.Command, p.Ending = r.options.Host, slices.Clone(r.command.typed), r.end.Ending
	if p.Ending == profile.Exited || p.Ending == profile.Signalled {
		p.ExitStatus = new(r.end.Status)
	}
	return p
}

// Lines returns the latest lines that a command with captured output has written.
func (r *Recording) Lines() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.output.lines()
}

// Replay writes the captured output, and reports whether all of it was kept.
func (r *Recording) Replay(to *os.File) (isWhole bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, _ = to.Write(r.output.kept) // the terminal may be gone
	if len(r.output.kept) > 0 && r.output.kept[len(r.output.kept)-1] != '\n' {
		_, _ = to.WriteString("\n")
	}
	return !r.output.isCut
}

type contextKey struct{}

// NewContext carries a recording to the screens, whose options are public and so cannot name it.
func NewContext(ctx context.Context, r *Recording) context.Context {
	return context.WithValue(ctx, contextKey{}, r)
}

// FromContext returns the recording that ctx carries, or nil.
func FromContext(ctx context.Context) *Recording {
	r, _ := ctx.Value(contextKey{}).(*Recording)
	return r
}
