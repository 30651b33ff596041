// Package screentest drives screens in tests, on a host that makes its rounds up.
package screentest

import (
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// Driver is Bubble Tea's event loop, without the terminal.
type Driver struct {
	tea.Model
	*session.Session
	Fake *Host
	t    *testing.T
	msgs chan tea.Msg
}

// Drive starts a model in an empty folder, which is also the user's home.
func Drive(t *testing.T, model tea.Model, s *session.Session) *Driver {
	t.Helper()
	home := t.TempDir()
	t.Chdir(home)
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "AppData"} {
		t.Setenv(name, home)
	}
	d := &Driver{Model: model, Session: s, t: t, msgs: make(chan tea.Msg)}
	d.Fake, _ = s.Host.(*Host)
	t.Cleanup(s.HaltAndWait)
	d.start(d.Init())
	return d
}

// alone is one screen at 80 by 24, with no tabs.
type alone struct {
	*session.Session
	screen session.Screen
}

// Alone drives one screen, on a setup such as "mcs ttas threads=4".
func Alone[S session.Screen](t *testing.T, setup string, newScreen func(*session.Session) S) (*Driver, S) {
	t.Helper()
	s := session.New(t.Context(), session.Options{Host: new(Host), Setup: SetupOf(t, setup)})
	screen := newScreen(s)
	return Drive(t, alone{s, screen}, s), screen
}

func (a alone) Init() tea.Cmd { return tea.Batch(a.Listen, a.screen.Enter(session.Destination{})) }

func (a alone) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if event, isMouse := msg.(tea.MouseMsg); isMouse {
		return a, a.Point(a.screen, event)
	}
	key, isKey := msg.(tea.KeyMsg)
	if !isKey {
		return a, a.Deliver(a.screen, msg)
	}
	var cmds []tea.Cmd
	for _, single := range new(widget.Keyboard).Keys(key) {
		cmds = append(cmds, a.Press(a.screen, nil, single))
	}
	return a, tea.Batch(cmds...)
}

func (a alone) View() string {
	a.Zones.Begin()
	lines := append([]string{a.screen.Badge()}, a.Draw(a.screen, nil, 80, 23)...)
	return a.Terminal.Adapt(text.Join(a.Zones.Scan(lines)))
}

func (d *Driver) start(cmd tea.Cmd) {
	if cmd == nil {
		return
	}
	go func() {
		msg := cmd()
		select {
		case d.msgs <- msg:
		case <-d.t.Context().Done():
		}
	}()
}

// Send gives the model a message.
func (d *Driver) Send(msg tea.Msg) {
	switch msg := msg.(type) {
	case nil:
	case tea.BatchMsg:
		for _, cmd := range msg {
			d.start(cmd)
		}
	default:
		_, cmd := d.Update(msg)
		d.start(cmd)
	}
}

// Pump deals with one message, if one comes in the given time.
func (d *Driver) Pump(patience time.Duration) {
	select {
	case msg := <-d.msgs:
		d.Send(msg)
	case <-time.After(patience):
	}
}

// KeyNamed returns the key of that name, or else the letters as typed.
func KeyNamed(name string) tea.KeyMsg {
	if name == "space" {
		return tea.KeyMsg{Type: tea.KeySpace, Runes: []rune{' '}}
	}
	for key := tea.KeyF20; key <= tea.KeyBackspace; key++ {
		if key != tea.KeyRunes && key.String() == name {
			return tea.KeyMsg{Type: key}
		}
	}
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)}
}

// Hit presses keys, such as "down enter 1us enter".
func (d *Driver) Hit(keys string) {
	for name := range strings.FieldsSeq(keys) {
		d.Send(KeyNamed(name))
	}
}

// Mouse presses a button, or turns the wheel, on the first letter of a text.
func (d *Driver) Mouse(button tea.MouseButton, target string) {
	d.t.Helper()
	d.Shows(target)
	for y, line := range strings.Split(d.View(), "\n") {
		if before, _, found := strings.Cut(line, target); found {
			d.Send(tea.MouseMsg{X: text.Width(before), Y: y, Button: button})
			return
		}
	}
}

func (d *Driver) missing(texts []string) bool {
	for _, text := range texts {
		if !strings.Contains(d.View(), text) {
			return true
		}
	}
	return false
}

// Shows checks the screen as it is now.
func (d *Driver) Shows(texts ...string) {
	d.t.Helper()
	if d.missing(texts) {
		d.t.Fatalf("the screen lacks some of %q:\n%s", texts, d.View())
	}
}

// Lacks checks that the screen does not show a text.
func (d *Driver) Lacks(text string) {
	d.t.Helper()
	if strings.Contains(d.View(), text) {
		d.t.Fatalf("the screen shows %q:\n%s", text, d.View())
	}
}

// WaitFor lets the screens run until they show all the texts.
func (d *Driver) WaitFor(texts ...string) {
	d.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); d.missing(texts) && time.Now().Before(deadline); {
		d.Pump(time.Second)
	}
	d.Shows(texts...)
}

// SetupOf reads locks and settings, such as "mcs ttas threads=4".
func SetupOf(t *testing.T, text string) experiment.Plan {
	t.Helper()
	plan := experiment.NewPlan()
	for word := range strings.FieldsSeq(text) {
		var err error
		if name, value, isSetting := strings.Cut(word, "="); isSetting {
			err = plan.Set(experiment.SettingName(name), value)
		} else {
			plan.Locks = append(plan.Locks, experiment.LockChoice{Lock: word})
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return plan
}
