// Package step is the Step screen: one simulated schedule, which the user steers.
package step

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/theme"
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
	s.showsCaches = scene.ShowsCaches()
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

// byHand binds a key that stops the screen from playing.
func (s *screen) byHand(keys, help string, do func()) widget.Binding {
	return widget.Bind(keys, help, func() { s.pause(); do() })
}

func (s *screen) act(keys, help string, action explore.Action) widget.Binding {
	return s.byHand(keys, help, func() { s.take(explore.Step{Thread: s.selected, Action: action}) })
}

func (s *screen) timeoutKey() widget.Binding {
	return s.act("t", "make it time out at its next look at the clock", explore.Timeout)
}

// threadKeys returns the keys that choose a thread, and those that steer it in ways other than a plain step.
func (s *screen) threadKeys(withBuffers bool) (choosing, steering []widget.Binding) {
	threads := len(s.replay.Picture().Threads)
	steering = []widget.Binding{
		s.act("g", "let it go on until it spins, holds the lock or is out", explore.Go).Hinted("go on"),
	}
	if withBuffers {
		steering = append(steering,
			s.act("b", "leave its next store in its store buffer", explore.Buffer).Hinted("buffer"),
			s.act("f", "flush the oldest store from its buffer", explore.Flush).Hinted("flush"),
		)
	}
	if !s.showsFunction() {
		steering = append(steering,
			s.act("r", "begin to read, in a reader-writer lock", explore.Read),
			s.act("n", "begin a nested acquire, in a reentrant lock", explore.Nest),
		)
	}
	source := s.byHand("s", "show the source around the chosen thread", s.readSource).Hinted("source")
	steering = append(steering, source)
	if s.replay.Setup().Lock.Kind().FromFile && s.puzzle == nil {
		steering = append(steering, s.choiceKeys()...)
	}
	for t := range min(threads, explore.MaxThreads) {
		steering = append(steering, s.byHand(string(rune('A'+t)), "", func() { s.take(explore.Step{Thread: t}) }))
	}
	return []widget.Binding{
		widget.Bind("down j", "choose a thread", func() { s.selected = (s.selected + 1) % threads }).
			Labelled("↑↓").Hinted("thread"),
		widget.Bind("up k", "", func() { s.selected = (s.selected + threads - 1) % threads }),
	}, steering
}

// choiceKeys are for what only a user's code has.
func (s *screen) choiceKeys() []widget.Binding {
	const withContext, mostChoices = explore.Action("c"), 9
	keys := []widget.Binding{s.act("c", "begin with a context, which t then cancels", withContext)}
	for choice := 1; choice <= mostChoices; choice++ {
		help := ""
		if choice == 1 {
			help = "move it with another choice than enter's, such as a select's next case"
		}
		keys = append(keys, s.byHand(strconv.Itoa(choice), help, func() {
			s.take(explore.Step{Thread: s.selected, Action: explore.Draw, Value: choice})
		}).Labelled("1-9"))
	}
	return keys
}

// backKeys lead to the screen that opened this one.
func (s *screen) backKeys() []widget.Binding {
	if s.from == "" {
		return nil
	}
	back := func() { s.Open(session.Destination{Screen: s.from}) }
	return []widget.Binding{widget.Bind("esc", "go back to the "+string(s.from)+" screen", back).Hinted("back")}
}

func (s *screen) Keys() []widget.Binding {
	if s.puzzle != nil {
		return s.puzzleKeys()
	}
	play := "play"
	if s.playing {
		play = "pause"
	}
	choosing, steering := s.threadKeys(!s.showsFunction())
	caches := s.cachesKey()
	if s.showsFunction() {
		caches = caches.Hinted("")
	}
	return slices.Concat([]widget.Binding{
		s.byHand("right l", "step forward or back along the schedule", func() { s.forward() }).
			Labelled("←→").Hinted("step"),
		s.byHand("left h backspace", "", func() { s.skip(-1) }),
	}, s.backKeys(), []widget.Binding{caches}, choosing, []widget.Binding{
		s.act("enter", "move the chosen thread one step; A to F move that thread", explore.Next).Hinted("move"),
		s.timeoutKey().Hinted("timeout"),
		widget.Bind("space p", "play or pause", s.togglePlay).Hinted(play),
		widget.Bind("o", "open another scene or lock", s.pickScene).Hinted("open"),
	}, steering, []widget.Binding{
		s.byHand("pgdown ]", "skip to the end of this part of a scene; pgup goes back", func() { s.skipPart(1) }),
		s.byHand("pgup [", "", func() { s.skipPart(-1) }),
		s.byHand("home 0", "go to the start, and take up the scene again; end goes to the end", s.restart).
			Hinted("restart"),
		s.byHand("end", "", func() { s.skip(explore.MaxSteps) }),
		s.byHand("+ =", "start this lock afresh with a thread more, or fewer", func() { s.changeThreads(1) }).
			Labelled("+ -"),
		s.byHand("-", "", func() { s.changeThreads(-1) }),
	})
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
	return possible && s.take(step)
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
	at, _ := s.replay.Position()
	return []string{fmt.Sprintf("Your simulated schedule, up to step %d:", at), "  " + s.replay.Command()}
}
