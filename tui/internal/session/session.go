// Package session is what the screens share: the host, the lab's setup, the one piece of
// measuring that may be under way, and the dialogs.
package session

import (
	"context"
	"os/exec"
	"path/filepath"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/widget"
)

// Name is a screen's, as its tab shows it.
type Name string

// The screens.
const (
	Program Name = "Program"
	Lab     Name = "Lab"
	Compare Name = "Compare"
	Presets Name = "Presets"
	Step    Name = "Step"
	Machine Name = "Machine"
)

// Destination is a screen, and what to show on it. See tui.Destination.
type Destination struct {
	Screen   Name
	Plan     *experiment.Plan
	Scene    string
	Session  *explore.Session
	Exercise *presets.Exercise
	Puzzle   *Puzzle
	Caches   bool
	// From is the screen that sent the user here. The root sets it, unless they only turned to the next tab.
	From Name
}

// Puzzle is a step of an exercise, lent to the Step screen to be played.
type Puzzle struct {
	Name string
	Step *presets.Step
	// Keep saves the student's progress.
	Keep func()
}

// Screen is one tab's model. No method may block.
type Screen interface {
	widget.Pane
	// Enter shows the screen, also after Ctrl-Z. It starts what it measures here.
	Enter(Destination) tea.Cmd
	// Leave hides it. The root ends its measuring, since only the visible screen may use
	// the cores.
	Leave()
	// Update gets what the screen's measuring posts and what its commands return. Only
	// the visible screen gets messages, and keys go to its bindings instead.
	Update(tea.Msg) tea.Cmd
	// Badge says where its figures come from, at the right of the tabs.
	Badge() string
	// Explain says what is on the screen: what each figure means, and what its value says.
	Explain(width int) []string
	// Summary is what it leaves in the scrollback on quitting.
	Summary(width int) []string
}

// Asker is a Screen that may be waiting for an answer in words. No letter is a key then, not even the root's.
type Asker interface {
	IsAsking() bool
	// BeginAnswer gets the first letters that are typed.
	BeginAnswer(typed string)
}

// IsAsking reports whether letters go to the visible screen as text.
func (s *Session) IsAsking(visible Screen) bool {
	asker, is := visible.(Asker)
	return is && s.Dialog == nil && asker.IsAsking()
}

// Recorder is a Screen with figures to save.
type Recorder interface {
	// Data returns them as JSON, or nil if there are none yet.
	Data() ([]byte, error)
	// IsPrecious reports whether they should be kept if the terminal is lost.
	IsPrecious() bool
}

// Options are the options of tui.Run.
type Options struct {
	Host        runner.Host
	Remote      string
	RemoteFlags []string
	// Setup is the lab's, which other screens start from. It sweeps nothing.
	Setup    experiment.Plan
	Terminal theme.Terminal
}

// Session is what the screens share: the setup, the host, the dialog on top, and the work in the background.
//
// It has at most one task, since two measurements at once would disturb each other. Only Bubble Tea's own
// goroutine may touch a Session. A task speaks through messages, and those of a task that has been
// replaced are dropped.
type Session struct {
	Options
	// Dialog lies over the bottom of the screen, or all of it, and takes the keys.
	Dialog widget.Pane
	// Failed is set once a lock that is catalogued as correct has broken exclusion.
	Failed bool
	// Next is where a screen has asked to go.
	Next  *Destination
	Zones widget.Zones

	userLocks []experiment.LockChoice // the user's, as they were last saved
	notice    string
	ctx       context.Context
	task      *task
	news      chan posted
	// EditorToRun waits for the root.
	EditorToRun *exec.Cmd
}

// New returns a session whose measuring ends with ctx.
func New(ctx context.Context, options Options) *Session {
	s := &Session{Options: options, ctx: ctx, news: make(chan posted)}
	s.KeepUserLocks(options.Setup.Locks)
	return s
}

// Open goes to a screen, as soon as the current key or message is dealt with.
func (s *Session) Open(to Destination) { s.Next = &to }

// Say shows a line in place of the key hints, until the next key.
func (s *Session) Say(notice string) { s.notice = words.Line(notice) }

// Refuse says an error, if there is one.
func (s *Session) Refuse(err error) {
	if err != nil {
		s.Say(err.Error())
	}
}

// Source says where figures come from.
func (s *Session) Source(machine experiment.Machine) string {
	if machine.Simulated() {
		return theme.Simulated.Badge("SIMULATED") + " " + words.Line(filepath.Base(string(machine)))
	}
	cpus := words.Plural(len(s.Host.Topology().CPUs), "CPU") + " · real cores"
	if s.Remote != "" {
		return theme.Strong.Paint(words.Line(s.Remote)) + theme.Faint.Paint(" · "+cpus)
	}
	return theme.Faint.Paint(cpus)
}

// Focused returns the pane that gets the keys.
func (s *Session) Focused(visible Screen) widget.Pane {
	if s.Dialog != nil {
		return s.Dialog
	}
	return visible
}

// Press deals with a key. The root's bindings go first.
func (s *Session) Press(visible Screen, root []widget.Binding, key tea.KeyMsg) tea.Cmd {
	s.notice = ""
	if b, found := widget.Find(slices.Concat(root, s.Focused(visible).Keys()), key.String()); found {
		return b.Do()
	}
	if typist, takesText := s.Dialog.(widget.Typist); takesText {
		typist.Type(key)
	} else if s.IsAsking(visible) && key.Type == tea.KeyRunes && !key.Alt {
		visible.(Asker).BeginAnswer(string(key.Runes))
	}
	return nil
}

// Point deals with the mouse.
func (s *Session) Point(visible Screen, event tea.MouseMsg) tea.Cmd {
	if event.Action != tea.MouseActionPress {
		return nil
	}
	s.notice = ""
	if cmd, handled := s.Zones.Handle(event); handled {
		return cmd
	}
	name := map[int]string{-1: widget.WheelUp, 1: widget.WheelDown}[widget.WheelOf(event)]
	if b, found := widget.Find(s.Focused(visible).Keys(), name); found {
		return b.Do()
	}
	return nil
}

// Draw returns all that is below the tabs: the screen, any dialog, and the key hints.
func (s *Session) Draw(visible Screen, root []widget.Binding, width, height int) []string {
	w, h := max(width, widget.LeastWidth), max(height-1, widget.LeastHeight)
	body := text.Fill(visible.View(w, h), h)
	if s.Dialog != nil {
		s.Zones.Cover()
		over := s.Dialog.View(w, h)
		copy(body[max(h-len(over), 0):], over)
	}
	last := widget.Footer(&s.Zones, s.Focused(visible).Keys(), root, width)
	if s.notice != "" {
		last = " " + theme.Strong.Paint(s.notice)
	}
	return append(body[:min(h, max(height-1, 0))], last)
}
