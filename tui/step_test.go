package tui

import (
	"strings"
	"testing"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/sim/explore"
)

func stepScreenOn(t *testing.T, name string) *stepScreen {
	t.Helper()
	s := &stepScreen{shell: &shell{}}
	if s.openByName(name); s.session == nil {
		t.Fatal(s.notice)
	}
	return s
}

// checkWhole holds every step of a session to being drawn whole at 80 by 24.
func checkWhole(t *testing.T, s *stepScreen) {
	t.Helper()
	_, known := s.session.Position()
	for step := range known + 1 {
		s.session.GoTo(step)
		lines := s.view(80, 22)
		frame := uncoloured(strings.Join(lines, "\n"))
		// A box that is cut off loses a corner, though an arrow may start at one.
		opened, closed := strings.Count(frame, "┐"), strings.Count(frame, "┘")
		diagram, _, _ := strings.Cut(frame, "Threads")
		if len(lines) != 22 || closed == 0 || closed > opened || strings.Count(frame, "└") != closed || strings.Contains(diagram, "… │") {
			t.Fatalf("step %d:\n%s", step, frame)
		}
	}
}

func TestEverySceneAndLockFitsAStandardTerminal(t *testing.T) {
	for _, scene := range explore.Scenes() {
		checkWhole(t, stepScreenOn(t, scene.Name))
	}
	for _, entry := range locks.Catalog() {
		if !entry.Native {
			s := stepScreenOn(t, entry.Name)
			for range 30 {
				s.forward()
			}
			checkWhole(t, s)
		}
	}
}

func TestTheDiagramShowsPointersSpinnersAndWhoGaveUp(t *testing.T) {
	s := stepScreenOn(t, "tolock")
	schedule, _ := explore.ParseSchedule("Ag,Bg,Cg,Bt,Bg")
	if err := s.session.Run(schedule); err != nil {
		t.Fatal(err)
	}
	const want = `┌─ a1 ──────┐    ┌─ b1 ────────┐    ┌─ c1 ──────┐    ┌─ lock ──┐
│ prev  nil │◀───┤ prev     a1 │    │ prev  nil │◀───┤ tail c1 │
└─ A holds ─┘    └─ B gave up ▲┘    └┬ C spins ─┘    └─────────┘
                              ╰╌╌╌╌╌╌╯`
	if got := uncoloured(strings.Join(drawDiagram(s.session.Picture(), "lock", 64, 4), "\n")); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAWideTerminalMarksEachThreadInTheSource(t *testing.T) {
	s := stepScreenOn(t, "mcs-handoff")
	s.skipPart(1)
	s.skipPart(1)
	if frame := uncoloured(strings.Join(s.view(200, 58), "\n")); !strings.Contains(frame, "locks/mcs.go") || !strings.Contains(frame, "BC▸") {
		t.Error(frame)
	}
}
