package step

import (
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/session"
)

func screenOn(t *testing.T, name string) *screen {
	t.Helper()
	s := &screen{Session: &session.Session{}}
	s.openByName(name)
	if s.replay == nil {
		t.Fatal(name, "does not open")
	}
	return s
}

// checkWhole holds every step of a session to being drawn whole at 80 by 24.
func checkWhole(t *testing.T, s *screen) {
	t.Helper()
	_, known := s.replay.Position()
	for step := range known + 1 {
		s.replay.GoTo(step)
		lines := s.View(80, 22)
		frame := ansi.Strip(strings.Join(lines, "\n"))
		// A box that is cut off loses a corner, though an arrow may start at one.
		opened, closed := strings.Count(frame, "┐"), strings.Count(frame, "┘")
		diagram, _, _ := strings.Cut(frame, "Threads")
		if len(lines) != 22 || closed == 0 || closed > opened ||
			strings.Count(frame, "└") != closed || strings.Contains(diagram, "… │") {
			t.Fatalf("step %d:\n%s", step, frame)
		}
	}
}

func TestEverySceneAndLockFitsAStandardTerminal(t *testing.T) {
	for _, scene := range explore.Scenes() {
		checkWhole(t, screenOn(t, scene.Name))
	}
	for _, entry := range locks.Catalog() {
		s := screenOn(t, entry.Name)
		for range 30 {
			s.forward()
		}
		checkWhole(t, s)
	}
}

func TestTheCachesOfEveryLockFitWithTheMostThreads(t *testing.T) {
	for _, entry := range locks.Catalog() {
		if entry.Name == "none" { // which has no memory
			continue
		}
		s := screenOn(t, entry.Name)
		s.changeThreads(explore.MaxThreads - s.replay.Setup().Threads) // which a lock for two refuses
		s.showsCaches = true
		for range 24 {
			s.forward()
		}
		lines := s.View(80, 22)
		frame := ansi.Strip(strings.Join(lines, "\n"))
		boxes := s.replay.Setup().Threads + 1
		if len(lines) != 22 || strings.Count(frame, "┐") != boxes || strings.Count(frame, "┴") != boxes {
			t.Fatalf("%s:\n%s", entry.Name, frame)
		}
	}
}

func TestTheCachesShowWhoLostALineAndWhereItWent(t *testing.T) {
	s := screenOn(t, "shared-line")
	for _, c := range []struct {
		step int
		want string
	}{
		{13, `cache line  ┌ A releasing ─┐┌ B spins ─────┐┌ C spins ─────┐┌ memory ──────┐
[ tail      │invalid       ││invalid       ││modified     3││stale        0│
╒▸flags[0]  │modified false││invalid ✗ lost││invalid ✗ lost││stale     true│
│ flags[1]  │         false││              ││              ││         false│
│ flags[2]  │         false││              ││              ││         false│
╘ flags[3]  │         false││              ││              ││         false│
            └───────▼──────┘└───────✗──────┘└───────✗──────┘└───────┬──────┘
bus         ════════┴══▶══▶══▶══▶══▶┴═▶══▶══▶══▶══▶═┴═══════════════┴═══════
Miss: A sends "invalidate" for the line of flags[0]. B and C lose their
copies.`},
		{15, `cache line  ┌ A done ──────┐┌ B holds ─────┐┌ C spins ─────┐┌ memory ──────┐
[ tail      │invalid       ││invalid       ││modified     3││stale        0│
╒ flags[0]  │shared   false││shared   false││invalid       ││         false│
│▸flags[1]  │          true││          true││              ││          true│
│ flags[2]  │         false││         false││              ││         false│
╘ flags[3]  │         false││         false││              ││         false│
            └───────▼──────┘└───────▲──────┘└───────┬──────┘└───────▲──────┘
bus         ════════┴══▶══▶══▶══▶══▶┴═▶══▶══▶══▶══▶═┴▶══▶══▶══▶══▶══┴═══════
Miss: B sends "read" for the line of flags[1]. A supplies it, and writes it
back to the memory.`},
	} {
		s.replay.GoTo(c.step)
		caches := s.replay.Caches()
		lines := append(pages.DrawCaches(caches, s.replay.Picture().Threads, 76, 8), pages.BusText(caches, 76)...)
		if got := ansi.Strip(strings.Join(lines, "\n")); got != c.want {
			t.Errorf("got\n%s\nwant\n%s", got, c.want)
		}
	}
}

func TestTheDiagramShowsPointersSpinnersAndWhoGaveUp(t *testing.T) {
	s := screenOn(t, "tolock")
	schedule, _ := explore.ParseSchedule("Ag,Bg,Cg,Bt,Bg")
	if err := s.replay.Run(schedule); err != nil {
		t.Fatal(err)
	}
	const want = `┌─ a1 ──────┐    ┌─ b1 ────────┐    ┌─ c1 ──────┐    ┌─ lock ──┐
│ prev  nil │◀───┤ prev     a1 │    │ prev  nil │◀───┤ tail c1 │
└─ A holds ─┘    └─ B gave up ▲┘    └┬ C spins ─┘    └─────────┘
                              ╰╌╌╌╌╌╌╯`
	if got := ansi.Strip(strings.Join(drawDiagram(s.replay.Picture(), "lock", 64, 4), "\n")); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAWideTerminalMarksEachThreadInTheSource(t *testing.T) {
	s := screenOn(t, "mcs-handoff")
	s.skipPart(1)
	s.skipPart(1)
	frame := ansi.Strip(strings.Join(s.View(200, 58), "\n"))
	if !strings.Contains(frame, "locks/mcs.go") || !strings.Contains(frame, "BC▸") {
		t.Error(frame)
	}
}

func TestTheSharedPanelScrollsAndThenFollowsTheNextStep(t *testing.T) {
	all := make([]explore.Word, 10)
	all[1].Touched = true
	var w wordsWindow
	w.over(all, 3, 1)
	w.first, w.isScrolled = 99, true
	if w.over(all, 3, 1); w.first != 7 {
		t.Errorf("scrolled to the end, it starts at %d", w.first)
	}
	if w.over(all, 3, 2); w.first != 1 {
		t.Errorf("after a step, it starts at %d", w.first)
	}
}
