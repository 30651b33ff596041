package tui

import (
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/tui/internal/screentest"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

type driver struct {
	*screentest.Driver
	*root
	*session.Session
}

func (d *driver) View() string { return d.root.View() }

func setupOf(t *testing.T, text string) Options {
	t.Helper()
	return Options{Setup: screentest.SetupOf(t, text)}
}

func drive(t *testing.T, options Options) *driver {
	t.Helper()
	options.Host = new(screentest.Host)
	r := newRoot(t.Context(), options)
	return &driver{screentest.Drive(t, r, r.Session), r, r.Session}
}

// goTo shows a screen, wherever its tab is.
func (d *driver) goTo(name session.Name) {
	d.Open(session.Destination{Screen: name})
	d.Send(tea.WindowSizeMsg{Width: d.width, Height: d.height})
}

// checkFrame holds the screen to what every screen promises.
func (d *driver) checkFrame() error {
	frame := d.View()
	lines := strings.Split(frame, "\n")
	isTooWide := func(line string) bool { return ansi.StringWidth(line) > d.width }
	if len(lines) > d.height || slices.ContainsFunc(lines, isTooWide) {
		return fmt.Errorf("the frame is larger than %d by %d", d.width, d.height)
	}
	text := frame
	if d.Terminal.Color {
		text = ansi.Strip(frame)
	}
	for _, r := range text {
		if r != '\n' && unicode.IsControl(r) || d.Terminal.ASCII && r > unicode.MaxASCII {
			return fmt.Errorf("the frame has %q", r)
		}
	}
	bound := map[string]bool{}
	for _, b := range slices.Concat(d.globalKeys(), d.Focused(d.visible()).Keys()) {
		for _, key := range b.Keys {
			if bound[key] {
				return fmt.Errorf("%s is bound twice", key)
			}
			bound[key] = true
		}
	}
	return nil
}

func TestRandomKeysAndSizesBreakNoScreen(t *testing.T) { checkRandomKeysAndSizes(t, 20) }

func TestLongRandomKeysAndSizesBreakNoScreen(t *testing.T) {
	slowtest.Long(t)
	checkRandomKeysAndSizes(t, 150)
}

// checkRandomKeysAndSizes does so many acts on each screen.
func checkRandomKeysAndSizes(t *testing.T, acts int) {
	setups := []string{
		"", "none lock-one hclh threads=200 clusters=30 place=none", "clh-nb thin mutex patience=1us machine=sim-e4500",
		"rw-reader reads=90 threads=1",
	}
	for seed, setup := range setups {
		t.Run(setup, func(t *testing.T) {
			options := setupOf(t, setup)
			options.Style = chart.Style{ASCII: seed%2 == 1, Color: seed < 2}
			d, random := drive(t, options), rand.New(rand.NewPCG(uint64(seed), 1))
			for _, tab := range d.tabs {
				d.goTo(tab.name)
				var done []string
				for range acts {
					done = append(done, d.randomAct(random))
					if d.Dialog == nil && d.tabs[d.current].name != tab.name && random.IntN(4) == 0 {
						d.goTo(tab.name)
					}
					if err := d.checkFrame(); err != nil {
						t.Fatalf("%s: %v, after %q:\n%s", tab.name, err, done, d.View())
					}
				}
			}
			d.HaltAndWait()
			if left, most := d.Fake.Workers.Load(), d.Fake.Most.Load(); left != 0 || most > 1 {
				t.Errorf("%d workers are left, and %d ran at once", left, most)
			}
			var summary strings.Builder
			if err := d.leaveSummary(&summary); err != nil {
				t.Error(err)
			}
		})
	}
}

// randomAct mostly presses a key that does something now.
func (d *driver) randomAct(random *rand.Rand) string {
	switch random.IntN(10) {
	case 0:
		sizes := [][2]int{{80, 24}, {200, 60}, {random.IntN(30), random.IntN(10)}, {random.IntN(140), random.IntN(45)}}
		size := sizes[random.IntN(len(sizes))]
		d.Send(tea.WindowSizeMsg{Width: size[0], Height: size[1]})
		return fmt.Sprint(size)
	case 1, 2:
		for range 4 {
			d.Pump(time.Millisecond)
		}
		return "wait"
	case 4:
		buttons := []tea.MouseButton{tea.MouseButtonLeft, tea.MouseButtonWheelUp, tea.MouseButtonWheelDown}
		event := tea.MouseMsg{
			X:      random.IntN(d.width + 1),
			Y:      random.IntN(d.height + 1),
			Button: buttons[random.IntN(3)],
		}
		d.Send(event)
		return fmt.Sprint(event, event.X, event.Y)
	case 3:
		names := []string{
			"1", "2,3", "us", "µ", "世界", "\x1b[31m", "backspace", "left", "home", "delete", "tab", "?", "esc",
		}
		name := names[random.IntN(len(names))]
		d.Send(screentest.KeyNamed(name))
		return name
	}
	table := d.Focused(d.visible()).Keys()
	if len(table) == 0 {
		return "nothing"
	}
	name := table[random.IntN(len(table))].Keys[0]
	d.Send(screentest.KeyNamed(name))
	return name
}

func TestTheFrameCheckCanFail(t *testing.T) {
	d := drive(t, Options{})
	d.frame = strings.Repeat("x", 81)
	if d.checkFrame() == nil {
		t.Error("a wide frame passed")
	}
	d.frame, d.Dialog = "", &twiceBound{}
	if d.checkFrame() == nil {
		t.Error("a key that is bound twice passed")
	}
}

type twiceBound struct{}

func (*twiceBound) View(int, int) []string { return nil }
func (*twiceBound) Keys() []widget.Binding { return []widget.Binding{widget.Bind("q", "", func() {})} }

func TestLettersThatArriveTogetherAreKeysButAPasteIsNot(t *testing.T) {
	d := drive(t, Options{})
	d.Send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("l"), Paste: true})
	d.Lacks("ticked")
	d.Hit("..lticket")
	d.Shows("ticked", "▸[ ] ticket ")
	d.Hit("esc")
	d.Shows("▸think")
}

func TestHelpListsTheKeysOfTheScreen(t *testing.T) {
	d := drive(t, Options{})
	d.Send(tea.WindowSizeMsg{Width: 80, Height: 40})
	d.Hit("?")
	for _, b := range d.visible().Keys() {
		d.Shows(b.Help)
	}
}

func TestTheMouseOpensTabsAndIsLetGoWhereTextIsToBeCopied(t *testing.T) {
	d := drive(t, Options{})
	d.Mouse(tea.MouseButtonLeft, "Step")
	d.Shows("[Step]")
	d.Mouse(tea.MouseButtonLeft, "Lab")
	for _, step := range []struct {
		keys string
		held bool
	}{{"", true}, {"c", false}, {"esc", true}, {"M", false}, {"c esc", false}, {"M", true}} {
		d.Hit(step.keys)
		if d.holdsMouse != step.held {
			t.Errorf("after %q it is not %v that the mouse is held", step.keys, step.held)
		}
	}
	d.Hit("l")
	d.Mouse(tea.MouseButtonLeft, "Step")
	d.Shows("[Lab]")
}

func TestOneKeySavesThePictureAndTheFigures(t *testing.T) {
	d := drive(t, setupOf(t, "mcs threads=2"))
	d.WaitFor("No violations", "in the order")
	d.Hit("S")
	saved, _ := filepath.Glob("locklab-*")
	if len(saved) != 2 {
		t.Fatalf("it saved %v", saved)
	}
	data, _ := os.ReadFile(saved[0])
	if _, err := report.Load(saved[0]); err != nil || !strings.Contains(string(data), `"state": "holds"`) {
		t.Errorf("%v in %.200s", err, data)
	}
	var picture struct {
		Words []string `xml:"g>g>text"`
	}
	data, _ = os.ReadFile(saved[1])
	if err := xml.Unmarshal(data, &picture); err != nil || !slices.Contains(picture.Words, "Timeline") {
		t.Errorf("%v in %v", err, picture.Words)
	}
}

func TestARuneZeroLeavesAFieldAlone(t *testing.T) {
	d := drive(t, Options{})
	d.Hit(". =")
	d.Send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{0}})
	d.Shows("100ns▏")
}
