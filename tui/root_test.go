package tui

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/chart"
)

// checkFrame holds the screen to what every screen promises.
func (d *driver) checkFrame() error {
	frame := d.View()
	lines := strings.Split(frame, "\n")
	if len(lines) > d.height || slices.ContainsFunc(lines, func(line string) bool { return ansi.StringWidth(line) > d.width }) {
		return fmt.Errorf("the frame is larger than %d by %d", d.width, d.height)
	}
	text := frame
	if d.Style.Color {
		text = ansi.Strip(frame)
	}
	for _, r := range text {
		if r != '\n' && unicode.IsControl(r) || d.Style.ASCII && r > unicode.MaxASCII {
			return fmt.Errorf("the frame has %q", r)
		}
	}
	bound := map[string]bool{}
	for _, b := range slices.Concat(d.ownKeys(), d.focused().keys()) {
		for _, key := range b.keys {
			if bound[key] {
				return fmt.Errorf("%s is bound twice", key)
			}
			bound[key] = true
		}
	}
	return nil
}

func TestRandomKeysAndSizesBreakNoScreen(t *testing.T) {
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
				for range 150 {
					done = append(done, d.randomAct(random))
					if d.dialog == nil && d.tabs[d.current].name != tab.name && random.IntN(4) == 0 {
						d.goTo(tab.name)
					}
					if err := d.checkFrame(); err != nil {
						t.Fatalf("%s: %v, after %q:\n%s", tab.name, err, done, d.View())
					}
				}
			}
			d.haltAndWait()
			if left, most := d.host.workers.Load(), d.host.most.Load(); left != 0 || most > 1 {
				t.Errorf("%d workers are left, and %d ran at once", left, most)
			}
			var summary strings.Builder
			d.leaveSummary(&summary)
		})
	}
}

// randomAct mostly presses a key that does something now.
func (d *driver) randomAct(random *rand.Rand) string {
	switch random.IntN(10) {
	case 0:
		sizes := [][2]int{{80, 24}, {200, 60}, {random.IntN(30), random.IntN(10)}, {random.IntN(140), random.IntN(45)}}
		size := sizes[random.IntN(len(sizes))]
		d.send(tea.WindowSizeMsg{Width: size[0], Height: size[1]})
		return fmt.Sprint(size)
	case 1, 2:
		for range 4 {
			d.pump(time.Millisecond)
		}
		return "wait"
	case 3:
		names := []string{"1", "2,3", "us", "µ", "世界", "\x1b[31m", "backspace", "left", "home", "delete", "tab", "?", "esc"}
		name := names[random.IntN(len(names))]
		d.send(keyNamed(name))
		return name
	}
	table := d.focused().keys()
	if len(table) == 0 {
		return "nothing"
	}
	name := table[random.IntN(len(table))].keys[0]
	d.send(keyNamed(name))
	return name
}

func TestTheFrameCheckCanFail(t *testing.T) {
	d := drive(t, Options{})
	d.frame = strings.Repeat("x", 81)
	if d.checkFrame() == nil {
		t.Error("a wide frame passed")
	}
	d.frame, d.dialog = "", &twiceBound{}
	if d.checkFrame() == nil {
		t.Error("a key that is bound twice passed")
	}
}

type twiceBound struct{}

func (*twiceBound) view(int, int) []string { return nil }
func (*twiceBound) keys() []binding        { return []binding{bind("q", "", func() {})} }

func TestEveryPanelSurvivesEverySize(t *testing.T) {
	d := drive(t, setupOf(t, "clh-nb none machine=sim-e4500 patience=1us reads=50 threads=40"))
	d.waitFor("VIOLATED", "timed out")
	d.hit("space")
	live := &d.visible().(*lab).live
	for i, draw := range append(live.panels(), live.view) {
		for width := leastWidth; width < 130; width += 7 {
			for height := range 30 {
				lines := draw(width, height)
				if len(lines) != height || slices.ContainsFunc(lines, func(line string) bool { return ansi.StringWidth(line) != width }) {
					t.Fatalf("panel %d is not %d by %d:\n%s", i, width, height, strings.Join(lines, "\n"))
				}
			}
		}
	}
}

func TestLettersThatArriveTogetherAreKeysButAPasteIsNot(t *testing.T) {
	d := drive(t, Options{})
	d.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("l"), Paste: true})
	d.lacks("ticked")
	d.hit("jjlticket")
	d.shows("ticked", "▸[ ] ticket ")
	d.hit("esc")
	d.shows("▸place")
}

func TestHelpListsTheKeysOfTheScreen(t *testing.T) {
	d := drive(t, Options{})
	d.hit("?")
	for _, b := range d.visible().keys() {
		d.shows(b.help)
	}
}
