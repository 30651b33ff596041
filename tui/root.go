package tui

import (
	"cmp"
	"context"
	"os"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/tui/internal/compare"
	"github.com/locklab/locklab/tui/internal/course"
	"github.com/locklab/locklab/tui/internal/lab"
	"github.com/locklab/locklab/tui/internal/machine"
	"github.com/locklab/locklab/tui/internal/recorded"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/step"
	"github.com/locklab/locklab/tui/internal/widget"
)

type tab struct {
	name session.Name
	session.Screen
}

func tabs(s *session.Session) []tab {
	liveLab := lab.New(s)
	return []tab{
		{session.Lab, liveLab},
		{session.Compare, compare.New(s)},
		{session.Presets, course.New(s)},
		{session.Step, step.New(s)},
		{session.Machine, machine.New(s, liveLab)},
	}
}

// showProgram puts the screen of a program that is being recorded before the others.
func (r *root) showProgram(source recorded.Source) {
	r.tabs = slices.Insert(r.tabs, 0, tab{session.Program, recorded.New(r.Session, source)})
}

// root is the model that Bubble Tea runs.
type root struct {
	*session.Session
	start         session.Destination
	tabs          []tab
	current       int
	width, height int
	frame         string // empty if it has to be drawn again
	interrupted   bool
	keyboard      widget.Keyboard
	suspension    suspension
	// The mouse is held while it is wanted, and no dialog has text to copy.
	wantsMouse, holdsMouse bool
}

func newRoot(ctx context.Context, options Options) *root {
	s := session.New(ctx, options.shared())
	return &root{
		Session:    s,
		start:      options.Start.shared(),
		tabs:       tabs(s),
		width:      80,
		height:     24,
		wantsMouse: !options.NoMouse,
	}
}

func (r *root) visible() session.Screen { return r.tabs[r.current].Screen }

func (r *root) Init() tea.Cmd {
	r.current = max(r.indexOf(r.start.Screen), 0)
	return tea.Batch(r.Listen, r.visible().Enter(r.start), r.travel(), r.settleMouse())
}

func (r *root) indexOf(name session.Name) int {
	return slices.IndexFunc(r.tabs, func(t tab) bool { return t.name == name })
}

// stopRequested is SIGTSTP from outside.
type stopRequested struct{}

// continued says that the process was stopped without its knowledge, as by SIGSTOP, and goes on.
type continued struct{}

// resumed says that the process goes on after Ctrl-Z.
type resumed struct{ editorErr error }

func (r *root) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmds []tea.Cmd
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		r.width, r.height = cmp.Or(msg.Width, 80), cmp.Or(msg.Height, 24)
	case tea.KeyMsg:
		for _, key := range r.keyboard.Keys(msg) {
			cmds = append(cmds, r.Press(r.visible(), r.globalKeys(), key), r.travel())
		}
	case tea.MouseMsg:
		r.View() // so that the spots are those of the present state
		cmds = append(cmds, r.Point(r.visible(), msg))
	case stopRequested:
		cmds = append(cmds, r.suspend())
	case continued:
		// The shell has taken the terminal back meanwhile, and has set it up for itself.
		cmds = append(cmds, r.lendTerminal(suspension{r.suspension.ctx, r.suspension.ended, true}))
	case resumed:
		r.holdsMouse = false
		if msg.editorErr != nil {
			r.Say("The editor failed: " + words.Line(msg.editorErr.Error()))
		}
		cmds = append(cmds, r.visible().Enter(session.Destination{}), tea.WindowSize())
	default:
		cmds = append(cmds, r.Deliver(r.visible(), msg))
	}
	r.frame = ""
	return r, tea.Batch(append(cmds, r.travel(), r.edit(), r.settleMouse())...)
}

func (r *root) settleMouse() tea.Cmd {
	pager, _ := r.Dialog.(*widget.Pager)
	held := r.holdsMouse
	r.holdsMouse = r.wantsMouse && (pager == nil || !pager.ToCopy)
	switch {
	case r.holdsMouse == held:
		return nil
	case r.holdsMouse:
		return tea.EnableMouseCellMotion
	}
	return tea.DisableMouse
}

func (r *root) toggleMouse() {
	r.wantsMouse = !r.wantsMouse
	if r.wantsMouse {
		r.Say("The mouse is on.")
	} else {
		r.Say("The mouse is off, so that you can select text. M turns it on.")
	}
}

// travel goes where a screen has asked to.
func (r *root) travel() tea.Cmd {
	to := r.Next
	r.Next = nil
	if to == nil {
		return nil
	}
	r.visible().Leave()
	r.Halt()
	r.CloseDialog()
	// A screen that hands another something to show is the one to go back to.
	if from := r.tabs[r.current].name; from != to.Screen && *to != (session.Destination{Screen: to.Screen}) {
		to.From = from
	}
	r.current = r.indexOf(to.Screen)
	return r.visible().Enter(*to)
}

// globalKeys returns the root's bindings that apply now.
func (r *root) globalKeys() (table []widget.Binding) {
	if r.Dialog == nil {
		turn := func(by int) func() {
			return func() { r.Open(session.Destination{Screen: r.tabs[(r.current+by+len(r.tabs))%len(r.tabs)].name}) }
		}
		table = append(table,
			widget.Bind("tab", "next screen; shift+tab goes back", turn(1)),
			widget.Bind("shift+tab", "", turn(-1)),
			widget.Bind("S", "save a picture of the screen, and its figures", func() {
				r.Refuse(r.SaveScreen(r.visible(), strings.Join(r.draw(), "\n")))
			}),
			widget.Bind("M", "turn the mouse off, to select text, or on", r.toggleMouse),
			widget.Bind("y", "explain the figures and terms on this screen", r.explain).Hinted("explain"),
			widget.Bind("?", "this help", r.showHelp).Hinted("help"))
	}
	if _, takesText := r.Dialog.(widget.Typist); !takesText {
		table = append(table, widget.BindCmd("q", "quit, and leave a summary", r.quit).Hinted("quit"))
	}
	if r.IsAsking(r.visible()) {
		table = widget.WithoutLetters(table)
	}
	return append(table,
		widget.BindCmd("ctrl+z", "stop the threads and go to the shell; fg comes back", r.suspend),
		widget.BindCmd("ctrl+l", "draw the screen again", func() tea.Cmd { return tea.ClearScreen }),
		widget.BindCmd("ctrl+c", "", r.interrupt))
}

func (r *root) quit() tea.Cmd {
	r.Halt()
	return tea.Quit
}

func (r *root) interrupt() tea.Cmd {
	r.interrupted = true
	return r.quit()
}

func (r *root) suspend() tea.Cmd { return r.lendTerminal(r.suspension) }

func (r *root) lendTerminal(to suspension) tea.Cmd {
	r.visible().Leave()
	r.HaltAndWait()
	return tea.Exec(to, func(error) tea.Msg { return resumed{} })
}

func (r *root) edit() tea.Cmd {
	editor := r.EditorToRun
	if editor == nil {
		return nil
	}
	r.EditorToRun = nil
	r.visible().Leave()
	r.HaltAndWait()
	editor.Stdin, editor.Stdout = os.Stdin, os.Stdout // the screen's own wrappers are no terminal to another program
	return tea.ExecProcess(editor, func(err error) tea.Msg { return resumed{err} })
}

func (r *root) explain() { r.Read("Explained · "+string(r.tabs[r.current].name), r.visible().Explain) }

func (r *root) showHelp() {
	r.ReadPage("Keys · "+string(r.tabs[r.current].name), widget.Help(slices.Concat(r.visible().Keys(), r.globalKeys())))
}

func (r *root) View() string {
	if r.frame == "" {
		r.frame = r.Terminal.Adapt(strings.Join(r.draw(), "\n"))
	}
	return r.frame
}

func (r *root) draw() []string {
	r.Zones.Begin()
	lines := append([]string{r.header()}, r.Draw(r.visible(), r.globalKeys(), r.width, r.height-1)...)
	lines = lines[:min(len(lines), r.height)]
	for i, line := range lines {
		lines[i] = text.Cut(line, r.width)
	}
	return r.Zones.Scan(lines)
}

// header gives up the name, and then the other tabs, before it cuts the badge.
func (r *root) header() string {
	var all, current string
	for i, t := range r.tabs {
		if i == r.current {
			current = theme.Selected.Paint("[" + string(t.name) + "]")
			all += current
		} else {
			open := func() { r.Open(session.Destination{Screen: t.name}) }
			all += r.Zones.Mark(" "+string(t.name)+" ", widget.OnClick(open))
		}
	}
	badge := r.visible().Badge()
	for _, left := range []string{
		" " + theme.Strong.Paint("locklab") + "  " + all + theme.Faint.Paint(" tab"),
		" " + all,
		" " + current,
	} {
		if text.Width(left)+text.Width(badge)+2 <= r.width {
			return text.Spread(left, badge+" ", r.width)
		}
	}
	return badge
}
