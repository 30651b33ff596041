package tui

import (
	"cmp"
	"context"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
)

// The smallest size that a pane is asked to draw. A smaller terminal gets the top
// left corner of it.
const (
	leastWidth  = 24
	leastHeight = 6
)

// root is the model that Bubble Tea runs.
type root struct {
	*shell
	tabs          []tab
	current       int
	width, height int
	frame         string // empty if it has to be drawn again
	interrupted   bool
}

func newRoot(ctx context.Context, options Options) *root {
	sh := &shell{Options: options, setup: options.Setup, ctx: ctx, news: make(chan posted)}
	return &root{shell: sh, tabs: tabs(sh), width: 80, height: 24}
}

func (r *root) visible() screen { return r.tabs[r.current].screen }

func (r *root) Init() tea.Cmd {
	r.current = max(r.indexOf(r.Start.Screen), 0)
	return tea.Batch(r.listen, r.visible().enter(r.Start), r.travel())
}

func (r *root) indexOf(name Screen) int {
	return slices.IndexFunc(r.tabs, func(t tab) bool { return t.name == name })
}

// resumed says that the process goes on after Ctrl-Z.
type resumed struct{}

func (r *root) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmds []tea.Cmd
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		r.width, r.height = cmp.Or(msg.Width, 80), cmp.Or(msg.Height, 24)
	case tea.KeyMsg:
		for _, key := range singleKeys(msg) {
			cmds = append(cmds, r.press(key), r.travel())
		}
	case resumed:
		cmds = append(cmds, r.visible().enter(Destination{}), tea.WindowSize())
	case posted:
		if cause, panicked := msg.msg.(taskPanic); panicked {
			panic(cause)
		}
		if msg.from.ctx.Err() != nil {
			return r, r.listen
		}
		cmds = append(cmds, r.listen, r.visible().update(msg.msg))
	default:
		cmds = append(cmds, r.visible().update(msg))
	}
	r.frame = ""
	return r, tea.Batch(append(cmds, r.travel())...)
}

// travel goes where a screen has asked to.
func (r *root) travel() tea.Cmd {
	to := r.next
	r.next = nil
	if to == nil || r.indexOf(to.Screen) < 0 {
		return nil
	}
	r.visible().leave()
	r.halt()
	r.closeDialog()
	r.current = r.indexOf(to.Screen)
	return r.visible().enter(*to)
}

// focused returns the pane that gets the keys.
func (r *root) focused() pane {
	if r.dialog != nil {
		return r.dialog
	}
	return r.visible()
}

func (r *root) typist() (typist, bool) {
	t, ok := r.focused().(typist)
	return t, ok && t.capturing()
}

func (r *root) press(key tea.KeyMsg) tea.Cmd {
	r.notice = ""
	if b, found := findBinding(slices.Concat(r.ownKeys(), r.focused().keys()), key); found {
		return b.do()
	}
	if t, capturing := r.typist(); capturing {
		t.typed(key)
	}
	return nil
}

// ownKeys returns the root's bindings that apply now.
func (r *root) ownKeys() []binding {
	var table []binding
	_, capturing := r.typist()
	if !capturing && r.dialog == nil {
		turn := func(by int) func() {
			return func() { r.open(Destination{Screen: r.tabs[(r.current+by+len(r.tabs))%len(r.tabs)].name}) }
		}
		table = append(table,
			bind("tab", "next screen; shift+tab goes back", turn(1)),
			bind("shift+tab", "", turn(-1)),
			bind("?", "this help", r.showHelp).hinted("help"))
	}
	if !capturing {
		table = append(table, bindCmd("q", "quit, and leave a summary", r.quit).hinted("quit"))
	}
	return append(table,
		bindCmd("ctrl+z", "stop the threads and go to the shell; fg comes back", r.suspend),
		bindCmd("ctrl+c", "", func() tea.Cmd { r.interrupted = true; return r.quit() }))
}

func (r *root) quit() tea.Cmd {
	r.halt()
	return tea.Quit
}

func (r *root) suspend() tea.Cmd {
	r.visible().leave()
	r.haltAndWait()
	return tea.Exec(suspension{}, func(error) tea.Msg { return resumed{} })
}

func (r *root) showHelp() {
	own, shared := r.visible().keys(), r.ownKeys()
	r.read("Keys · "+string(r.tabs[r.current].name), func(width int) []string {
		return helpLines(slices.Concat(own, shared), width)
	})
}

func (r *root) View() string {
	if r.frame == "" {
		r.frame = r.adapt(r.draw())
	}
	return r.frame
}

func (r *root) draw() []string {
	width, height := max(r.width, leastWidth), max(r.height-2, leastHeight)
	body := fill(r.visible().view(width, height), height)
	if r.dialog != nil {
		over := r.dialog.view(width, height)
		copy(body[max(height-len(over), 0):], over)
	}
	last := footer(r.focused().keys(), r.ownKeys(), r.width)
	if r.notice != "" {
		last = " " + bold.on(r.notice)
	}
	lines := slices.Concat([]string{r.header()}, body[:min(height, max(r.height-2, 0))], []string{last})
	lines = lines[:min(len(lines), r.height)]
	for i, line := range lines {
		lines[i] = cut(line, r.width)
	}
	return lines
}

// header gives up the name, and then the other tabs, before it cuts the badge.
func (r *root) header() string {
	badge := r.badge(r.setup.Base.Machine)
	if s, ok := r.visible().(badged); ok {
		badge = s.badge()
	}
	var all, current string
	for i, t := range r.tabs {
		if i == r.current {
			current = accent.and(bold).on("[" + string(t.name) + "]")
			all += current
		} else {
			all += " " + string(t.name) + " "
		}
	}
	for _, left := range []string{" " + bold.on("locklab") + "  " + all + faint.on(" tab"), " " + all, " " + current} {
		if widthOf(left)+widthOf(badge)+2 <= r.width {
			return spread(left, badge+" ", r.width)
		}
	}
	return badge
}

// adapt joins lines, and takes out what the terminal cannot show.
func (sh *shell) adapt(lines []string) string {
	text := strings.Join(lines, "\n")
	if !sh.Style.Color {
		text = uncoloured(text)
	}
	if sh.Style.ASCII {
		text = strings.Map(toASCII, text)
	}
	return text
}
