package tui

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/system/process"
	userprogram "github.com/locklab/locklab/internal/usercode/program"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

var errLockFailed = errors.New("a lock that was meant to be correct broke mutual exclusion")

// framesPerSecond is how often Bubble Tea looks for a new frame. It bounds the lag
// of a key; figures change less often.
const framesPerSecond = 20

// Run shows the screens on the terminal of stdin and stdout until the user quits
// or ctx ends. It leaves the terminal as it was, a summary in it, and no worker.
// The caller turns signals into the end of ctx. That, Ctrl-C and a lost terminal
// give context.Canceled.
func Run(ctx context.Context, options Options) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	r := newRoot(ctx, options)
	if recording := userprogram.FromContext(ctx); recording != nil {
		r.showProgram(recording)
	}
	program := tea.NewProgram(r, tea.WithAltScreen(), tea.WithoutSignalHandler(),
		tea.WithFPS(framesPerSecond), tea.WithOutput(terminal{os.Stdout, stop}))
	defer context.AfterFunc(ctx, program.Quit)()

	defer process.OnStopRequest(func() { program.Send(stopRequested{}) })()

	defer process.OnContinue(func() { program.Send(continued{}) })()
	ended := make(chan error, 1)
	r.suspension = suspension{ctx: ctx, ended: ended}
	go func() {
		_, err := program.Run()
		ended <- err
	}()
	err := <-ended
	r.HaltAndWait()
	if errors.Is(err, errEndedInBackground) {
		return context.Canceled
	}
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("the screen failed: %w", err)
	}
	if r.leaveSummary(os.Stdout) != nil {
		r.rescue()
	}
	switch {
	case r.Failed:
		return errLockFailed
	case r.interrupted || ctx.Err() != nil:
		return context.Canceled
	}
	return nil
}

func (r *root) leaveSummary(out io.Writer) error {
	var lines []string
	for _, t := range r.tabs {
		lines = append(lines, t.Summary(max(r.width, widget.LeastWidth))...)
	}
	_, err := fmt.Fprint(out, r.Terminal.Adapt(text.Join(lines)))
	return err
}

// rescue saves what would be lost with the terminal.
func (r *root) rescue() {
	for _, t := range r.tabs {
		if recorder, is := t.Screen.(session.Recorder); is && recorder.IsPrecious() {
			if data, err := recorder.Data(); data != nil && err == nil {
				files.Rescue(data)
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
type suspension struct {
	ctx   context.Context
	ended chan<- error
	// wasStopped says that the stop is over, and only the terminal has to be taken again.
	wasStopped bool
}

var errEndedInBackground = errors.New("the program was told to end while another had the terminal")

// Run returns once the terminal is this program's again. To touch it sooner would stop the
// program, so one that is told to end meanwhile never goes back to Bubble Tea.
func (s suspension) Run() (err error) {
	if !s.wasStopped {
		err = process.Stop()
	}
	for err == nil && process.InBackground(os.Stdin) {
		if s.ctx.Err() != nil {
			s.ended <- errEndedInBackground
			select {}
		}
		err = process.Stop()
	}
	return err
}

func (suspension) SetStdin(io.Reader)  {}
func (suspension) SetStdout(io.Writer) {}
func (suspension) SetStderr(io.Writer) {}
