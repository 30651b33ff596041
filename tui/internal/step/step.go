// Package step is the Step screen: one simulated schedule, which the user steers.
package step

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

type screen struct {
	*session.Session
	replay *explore.Session
	scene  explore.Scene   // has no name on a plain lock
	puzzle *session.Puzzle // nil unless one is being played
	// firstByHand is the first step that is the user's own, or 0 while all follow the scene.
	firstByHand int
	selected    int // a thread
	playing     bool
	moved       bool
	window      wordsWindow
	showsCaches bool         // in place of the diagram
	from        session.Name // the screen that opened this one, if any did
}

// New returns the screen.
func New(s *session.Session) session.Screen { return &screen{Session: s} }

// playTick asks for the next step while the screen plays by itself.
type playTick struct{}

const playEvery = 600 * time.Millisecond

func (s *screen) Badge() string {
	if s.replay != nil && s.showsFunction() {
		return theme.Simulated.Badge("SIMULATED")
	}
	return theme.Simulated.Badge("SIMULATED") + " x86"
}

func (s *screen) Enter(to session.Destination) tea.Cmd {
	switch {
	case to.Puzzle != nil:
		s.openPuzzle(to.Puzzle)
	case to.Session != nil:
		s.show(to.Session, explore.Scene{})
	case to.Scene != "":
		s.openByName(to.Scene)
	}
	if s.replay == nil {
		s.openByName(explore.Scenes()[0].Name)
	}
	s.showsCaches, s.from = s.showsCaches || to.Caches && !s.showsFunction(), cmp.Or(to.From, s.from)
	return nil
}

func (s *screen) Leave() {
	s.playing = false
	if s.puzzle != nil {
		s.record()
	}
}

func (s *screen) Update(msg tea.Msg) tea.Cmd {
	if _, is := msg.(playTick); is && s.playing {
		// A scene stops at its end, where a plain lock goes on.
		if at, known := s.replay.Position(); at == known && s.onScript() || !s.forward() {
			s.pause()
		}
	}
	return nil
}

func (s *screen) onScript() bool { return s.scene.Name != "" && s.firstByHand == 0 }

func (s *screen) show(replay *explore.Session, scene explore.Scene) {
	s.pause()
	replay.GoTo(0)
	s.replay, s.scene, s.puzzle, s.firstByHand, s.selected = replay, scene, nil, 0, 0
	s.showsCaches, s.window = scene.ShowsCaches(), wordsWindow{}
}

// openByName shows a scene or a lock, or says why it cannot.
func (s *screen) openByName(name string) {
	if scene, found := explore.LookupScene(name); found {
		if replay, err := scene.Run(); err != nil {
			s.Say(err.Error())
		} else {
			s.show(replay, scene)
		}
	} else if lock := s.LockNamed(name); lock.Kind().FromFile {
		s.openLock(explore.Setup{Lock: lock, Threads: explore.UsualThreads(lock)})
	} else if lock, err := experiment.ParseLock(name); err != nil {
		s.Say(err.Error())
	} else {
		s.openLock(explore.Setup{Lock: lock, Threads: explore.UsualThreads(lock)})
	}
}

func (s *screen) openLock(setup explore.Setup) {
	if replay, err := explore.NewSession(setup); err != nil {
		s.Say(err.Error())
	} else {
		s.show(replay, explore.Scene{})
	}
}

func (s *screen) pickScene() {
	s.pause()
	var scenes []widget.Item
	for _, scene := range explore.Scenes() {
		scenes = append(scenes, widget.Item{Group: "scenes", Name: scene.Name, Detail: scene.Title})
	}
	canStep := func(c experiment.LockChoice) bool { return c.Kind().IsLock }
	items := slices.Concat(scenes, s.LockItems(canStep))
	picker := widget.NewPicker(&s.Zones, "Scenes and locks", items, cmp.Or(s.scene.Name, s.replay.Setup().Lock.Lock))
	open := func() {
		if i, found := picker.Selected(); found {
			s.CloseDialog()
			s.openByName(items[i].Name)
		}
	}
	picker.Actions = func() []widget.Binding {
		return []widget.Binding{
			widget.Bind("enter", "open", open).Hinted("open"),
			widget.Bind("esc", "cancel", s.CloseDialog).Hinted("cancel"),
		}
	}
	picker.Choose, s.Dialog = open, picker
}

func (s *screen) take(step explore.Step) bool {
	at, _ := s.replay.Position()
	do := s.replay.Do
	if s.puzzle != nil {
		do = s.moveInPuzzle
	}
	if err := do(step); err != nil {
		s.Say(err.Error())
		return false
	}
	s.selected, s.moved = step.Thread, true
	if s.firstByHand == 0 || at < s.firstByHand {
		s.firstByHand = at + 1
	}
	return true
}

// forward takes the next known step, or else makes one up.
func (s *screen) forward() bool {
	if at, known := s.replay.Position(); at < known {
		s.skip(1)
		s.passLibrary()
		return true
	}
	if s.onScript() {
		s.Say("The scene ends here. Move a thread with enter, or open another scene with o.")
		return false
	}
	step, possible := s.replay.Suggest()
	if !possible {
		s.Say("No thread can get any further. Step back with ←, or start again with home.")
	}
	if !possible || !s.take(step) {
		return false
	}
	s.passLibrary()
	return true
}

// skip moves along the known steps, and chooses the thread that moved last.
func (s *screen) skip(steps int) {
	at, _ := s.replay.Position()
	s.replay.GoTo(at + steps)
	if schedule := s.replay.Schedule(); len(schedule) > 0 {
		s.selected, s.moved = schedule[len(schedule)-1].Thread, true
	} else {
		s.selected = min(s.selected, len(s.replay.Picture().Threads)-1) // a goroutine may not have started yet
	}
}

// skipPart moves to the end of the next or the previous narrated part.
func (s *screen) skipPart(direction int) {
	at, known := s.replay.Position()
	s.replay.GoTo(known)
	events, to := s.replay.Events(), at+direction
	for to > 0 && to < known && events[to].Narration == "" {
		to += direction
	}
	s.skip(to - known)
}

func (s *screen) restart() {
	if showsCaches := s.showsCaches; s.scene.Name != "" {
		s.openByName(s.scene.Name)
		s.showsCaches = showsCaches
	}
	s.replay.GoTo(0)
	s.skip(0)
}

// showsFunction reports whether the schedule is one of a user's function, and not of a lock.
func (s *screen) showsFunction() bool { return s.replay.Setup().Lock.Own.IsFunction() }

func (s *screen) changeThreads(by int) {
	if s.replay.IsProgram() || s.showsFunction() {
		s.Say("This program has a fixed number of threads.")
		return
	}
	setup := s.replay.Setup()
	setup.Threads, setup.Rounds = setup.Threads+by, 0
	showsCaches := s.showsCaches
	s.openLock(setup)
	s.showsCaches = showsCaches
}

func (s *screen) pause() {
	if s.playing {
		s.playing = false
		s.Halt()
	}
}

func (s *screen) togglePlay() {
	if s.playing {
		s.pause()
		return
	}
	s.playing = s.forward()
	if !s.playing {
		return
	}
	s.Measure(func(ctx context.Context, post func(tea.Msg)) {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(playEvery):
				post(playTick{})
			}
		}
	})
}

// Summary leaves the command that shows the schedule again.
func (s *screen) Summary(int) []string {
	if !s.moved || s.puzzle != nil {
		return nil
	}
	if s.onScript() {
		return []string{"The simulated scene, as text: locklab trace " + s.scene.Name}
	}
	if own := s.replay.Setup().Lock.Own; own != nil {
		if file, _ := usercode.SplitPath(own.Path); !files.IsFile(file) {
			return nil // an exercise's own harness or tests, which trace cannot open
		}
	}
	at, _ := s.replay.Position()
	return []string{fmt.Sprintf("Your simulated schedule, up to step %d:", at), "  " + s.replay.Command()}
}
