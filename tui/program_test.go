package tui

import (
	"math/rand/v2"
	"os"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/tui/internal/screentest"
	"github.com/locklab/locklab/tui/internal/session"
)

// fakeProgram stands still at a saved profile, with a second lock whose texts would break a terminal.
type fakeProgram struct {
	profile  profile.Profile
	isPaused atomic.Bool
}

func (f *fakeProgram) Profile() profile.Profile { return f.profile }
func (f *fakeProgram) Pause(isPaused bool)      { f.isPaused.Store(isPaused) }
func (f *fakeProgram) Lines() []string {
	return []string{"10%\r100% done", "\x1b[2J\x1b[31mred\x1b[0m\a\t世界"}
}

func driveProgram(t *testing.T, style chart.Style) (*driver, *fakeProgram) {
	t.Helper()
	p, err := profile.Load("../internal/usercode/profile/testdata/format1.json")
	if err != nil {
		t.Fatal(err)
	}
	const hostile = "\x1b]0;x\a\n世界"
	odd := profile.Lock{Name: hostile, Kind: profile.RWMutex, Instances: 16, Sites: []profile.Site{
		{Site: hostile, Function: hostile, Source: []string{hostile}},
	}}
	p.Locks, p.Command, p.Ending = append(p.Locks, odd), append(p.Command, hostile), profile.Running
	p.Doubts = []string{hostile}
	fake := &fakeProgram{profile: p}
	r := newRoot(t.Context(), Options{Host: new(screentest.Host), Style: style})
	r.showProgram(fake)
	d := &driver{screentest.Drive(t, r, r.Session), r, r.Session}
	d.WaitFor("Cache.mu")
	return d, fake
}

func TestTheProgramScreenShowsLocksSitesAndOutput(t *testing.T) {
	d, _ := driveProgram(t, chart.Style{})
	d.Shows("LIVE", "3.19 M/s", "25%", "15 starved", "original.go:28", "28  c.mu.Lock()", "Timeline Cache.mu")
	d.Hit("o")
	d.Shows("100% done", "red")
	d.Lacks("10%")
	d.Hit("esc enter")
	d.Shows("original.go:28 in Cache.Get")
	d.Hit("s enter")
	if saved, err := profile.Load("profile.json"); err != nil || len(saved.Locks) != 2 {
		entries, _ := os.ReadDir(".")
		t.Errorf("saving gave %v, and the files %v", err, entries)
	}
}

func TestTheProgramIsPausedWhileAnythingElseIsMeasured(t *testing.T) {
	d, program := driveProgram(t, chart.Style{})
	expect := func(isPaused bool, when string) {
		t.Helper()
		if program.isPaused.Load() != isPaused {
			t.Errorf("%s, paused is %t", when, !isPaused)
		}
	}
	expect(false, "at first")
	d.Hit("a")
	expect(true, "while asking")
	d.Hit("esc")
	expect(false, "after the question was withdrawn")
	d.Hit("l")
	d.Shows("[Lab]", "mutex")
	expect(true, "in the lab")
	d.goTo(session.Program)
	expect(false, "back from the lab")
	d.Hit("space tab")
	d.goTo(session.Program)
	expect(true, "after the user's own pause")
}

func TestRandomKeysAndSizesDoNotBreakTheProgramScreen(t *testing.T) {
	for seed, style := range []chart.Style{{Color: true}, {ASCII: true}} {
		t.Run("", func(t *testing.T) {
			d, _ := driveProgram(t, style)
			random := rand.New(rand.NewPCG(uint64(seed), 2))
			var done []string
			for range 300 {
				done = append(done, d.randomAct(random))
				if err := d.checkFrame(); err != nil {
					t.Fatalf("%v, after %q:\n%s", err, slices.Clip(done[max(len(done)-12, 0):]), d.View())
				}
				if d.Dialog == nil && d.current != 0 {
					d.goTo(session.Program)
				}
			}
		})
	}
}
