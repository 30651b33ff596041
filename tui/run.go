package tui

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/chart"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// Options say what the screens measure on, and what they start with.
type Options struct {
	Host runner.Host
	// Remote is the name that Host was reached by over SSH, if it was.
	Remote string
	// RemoteFlags reach that host again, in the commands that repeat a run.
	RemoteFlags []string
	// Setup is the lab's first setup. With no locks in it, the lab chooses a few.
	Setup experiment.Plan
	// Start is the first screen. The zero value is the Lab.
	Start Destination

	Style chart.Style
}

// Check refuses a setup that does not suit its machine, or in which no lock can run.
func (o Options) Check() error {
	jobs, err := o.jobsOf(labSetup(o.Setup))
	if err == nil && !slices.ContainsFunc(jobs, runs) {
		return errors.New("nothing can run: " + jobs[0].Skip)
	}
	return err
}

func runs(job experiment.Job) bool { return job.Skip == "" }

// jobsOf checks a plan against its machine.
func (o Options) jobsOf(plan experiment.Plan) ([]experiment.Job, error) {
	specs, err := plan.Specs()
	if err != nil {
		return nil, err
	}
	return runner.Prepare(o.Host, specs...)
}

var errLockFailed = errors.New("a lock that is catalogued as correct broke mutual exclusion")

// framesPerSecond is how often Bubble Tea looks for a new frame. It bounds the lag
// of a key; figures change less often.
const framesPerSecond = 25

// Run shows the screens on the terminal of stdin and stdout until the user quits
// or ctx ends. It leaves the terminal as it was, a summary in it, and no worker.
// The caller turns signals into the end of ctx. That, Ctrl-C and a lost terminal
// give context.Canceled.
func Run(ctx context.Context, options Options) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	r := newRoot(ctx, options)
	program := tea.NewProgram(r, tea.WithAltScreen(), tea.WithoutSignalHandler(),
		tea.WithFPS(framesPerSecond), tea.WithOutput(terminal{os.Stdout, stop}))
	defer context.AfterFunc(ctx, program.Quit)()

	_, err := program.Run()
	r.haltAndWait()
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("the screen failed: %w", err)
	}
	r.leaveSummary(os.Stdout)
	switch {
	case r.failed:
		return errLockFailed
	case r.interrupted || ctx.Err() != nil:
		return context.Canceled
	}
	return nil
}

func (r *root) leaveSummary(out io.Writer) {
	for _, t := range r.tabs {
		if s, ok := t.screen.(summarizer); ok {
			if lines := s.summary(max(r.width, leastWidth)); len(lines) > 0 {
				fmt.Fprintln(out, r.adapt(lines))
			}
		}
	}
}

// terminal notices that it is gone, since not every lost terminal sends SIGHUP.
type terminal struct {
	*os.File
	lost func()
}

func (t terminal) Write(p []byte) (int, error) {
	n, err := t.File.Write(p)
	if err != nil {
		t.lost()
	}
	return n, err
}

// suspension is Ctrl-Z, as a command that Bubble Tea gives the terminal to.
type suspension struct{}

func (suspension) Run() error          { return suspendProcess() }
func (suspension) SetStdin(io.Reader)  {}
func (suspension) SetStdout(io.Writer) {}
func (suspension) SetStderr(io.Writer) {}
