package step

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/session"
)

const lockWithList = `package p

import ("container/list"; "sync")

type L struct{ mu sync.Mutex; holders list.List; a, b int }

func (l *L) Lock() {
	l.mu.Lock()
	l.holders.PushBack(1)
	l.a, l.b = l.b, l.a
}

func (l *L) Unlock() { l.mu.Unlock() }
`

func TestTheArrowsPassOverALibraryButNotTheUsersCode(t *testing.T) {
	path := filepath.Join(t.TempDir(), "my.go")
	if err := os.WriteFile(path, []byte(lockWithList), 0o600); err != nil {
		t.Fatal(err)
	}
	lock, err := load.ReadChoice(t.Context(), path, load.Options{}, false)
	if err != nil {
		t.Fatal(err)
	}
	s := &screen{Session: &session.Session{}}
	s.openLock(explore.Setup{Lock: lock, Threads: 1})
	press := func(key func(), times int) (lines []int) {
		for range times {
			key()
			events := s.replay.Events()
			lines = append(lines, events[len(events)-1].At.Line)
		}
		return lines
	}
	forward := func() { s.forward() }
	for _, steps := range []string{"new", "known"} {
		s.replay.GoTo(0)
		if got, want := press(forward, 7), []int{0, 8, 9, 10, 10, 10, 10}; !slices.Equal(got, want) {
			t.Errorf("%s steps stop at the lines %v, want %v", steps, got, want)
		}
	}
	press(s.back, 4)
	if frame := ansi.Strip(strings.Join(s.View(80, 22), "\n")); !strings.Contains(frame, "inside container/list") {
		t.Errorf("the screen does not name the library:\n%s", frame)
	}
	if got := press(s.back, 1); got[0] != 8 {
		t.Errorf("a step back from the library stops at line %d", got[0])
	}
}
