package tui

import (
	"context"
	"fmt"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// stepScreen shows one simulated schedule, which the user steers.
type stepScreen struct {
	*shell
	session *explore.Session
	scene   explore.Scene // has no name on a plain lock
	// ownFrom is the first step that is the user's own, or 0 while all follow the scene.
	ownFrom  int
	selected int // a thread
	playing  bool
	moved    bool
}

// playTick asks for the next step while the screen plays by itself.
type playTick struct{}

const playEvery = 600 * time.Millisecond

func (s *stepScreen) badge() string { return yellow.and(bold).on("SIMULATED") + " x86" }

func (s *stepScreen) enter(to Destination) tea.Cmd {
	switch {
	case to.Session != nil:
		s.show(to.Session, explore.Scene{})
	case to.Scene != "":
		s.openByName(to.Scene)
	}
	if s.session == nil {
		s.openByName(explore.Scenes()[0].Name)
	}
	return nil
}

func (s *stepScreen) leave() { s.playing = false }

func (s *stepScreen) update(msg tea.Msg) tea.Cmd {
	if _, is := msg.(playTick); is && s.playing {
		// A scene stops at its end, where a plain lock goes on.
		if at, known := s.session.Position(); at == known && s.onScript() || !s.forward() {
			s.pause()
		}
	}
	return nil
}

func (s *stepScreen) onScript() bool { return s.scene.Name != "" && s.ownFrom == 0 }

func (s *stepScreen) show(session *explore.Session, scene explore.Scene) {
	s.pause()
	session.GoTo(0)
	s.session, s.scene, s.ownFrom, s.selected = session, scene, 0, 0
}

// openByName shows a scene or a lock, or says why it cannot.
func (s *stepScreen) openByName(name string) {
	if scene, found := explore.LookupScene(name); found {
		if session, err := scene.Run(); err != nil {
			s.say(err.Error())
		} else {
			s.show(session, scene)
		}
	} else if lock, err := experiment.ParseLock(name); err != nil {
		s.say(err.Error())
	} else {
		s.openLock(explore.Setup{Lock: lock, Threads: explore.UsualThreads(lock)})
	}
}

func (s *stepScreen) openLock(setup explore.Setup) {
	if session, err := explore.NewSession(setup); err != nil {
		s.say(err.Error())
	} else {
		s.show(session, explore.Scene{})
	}
}

func (s *stepScreen) keys() []binding {
	open := bind("o", "open another scene or lock", s.pickScene).hinted("open")
	if s.session == nil {
		return []binding{open}
	}
	threads := s.session.Setup().Threads
	// Whatever the user does, the screen stops playing.
	byHand := func(keys, help string, do func()) binding { return bind(keys, help, func() { s.pause(); do() }) }
	act := func(keys, help string, action explore.Action) binding {
		return byHand(keys, help, func() { s.take(explore.Step{Thread: s.selected, Action: action}) })
	}
	play := "play"
	if s.playing {
		play = "pause"
	}
	table := []binding{
		byHand("right l", "step forward or back along the schedule", func() { s.forward() }).labelled("←→").hinted("step"),
		byHand("left h backspace", "", func() { s.skip(-1) }),
		bind("down j", "choose a thread", func() { s.selected = (s.selected + 1) % threads }).labelled("↑↓").hinted("thread"),
		bind("up k", "", func() { s.selected = (s.selected + threads - 1) % threads }),
		act("enter", "move the chosen thread one step; A to F move that thread", explore.Next).hinted("move"),
		act("t", "make it time out at its next look at the clock", explore.Timeout).hinted("timeout"),
		bind("space p", "play or pause", s.togglePlay).hinted(play),
		open,
		act("g", "let it go on until it spins, holds the lock or is out", explore.Go).hinted("go on"),
		act("b", "leave its next store in its store buffer", explore.Buffer).hinted("buffer"),
		act("f", "flush the oldest store from its buffer", explore.Flush).hinted("flush"),
		act("r", "begin to read, in a reader-writer lock", explore.Read),
		act("n", "begin a nested acquire, in a reentrant lock", explore.Nest),
		byHand("s", "show the source around the chosen thread", s.readSource).hinted("source"),
		byHand("pgdown ]", "skip to the end of this part of a scene; pgup goes back", func() { s.skipPart(1) }),
		byHand("pgup [", "", func() { s.skipPart(-1) }),
		byHand("home 0", "go to the start, and take up the scene again; end goes to the end", s.restart).hinted("restart"),
		byHand("end", "", func() { s.skip(explore.MaxSteps) }),
		byHand("+ =", "start this lock afresh with a thread more, or fewer", func() { s.changeThreads(1) }).labelled("+ -"),
		byHand("-", "", func() { s.changeThreads(-1) }),
	}
	for t := range threads {
		table = append(table, byHand(string(rune('A'+t)), "", func() { s.take(explore.Step{Thread: t}) }))
	}
	return table
}

func (s *stepScreen) take(step explore.Step) bool {
	at, _ := s.session.Position()
	if err := s.session.Do(step); err != nil {
		s.say(err.Error())
		return false
	}
	if s.selected, s.moved = step.Thread, true; s.ownFrom == 0 || at < s.ownFrom {
		s.ownFrom = at + 1
	}
	return true
}

// forward takes the next known step, or else makes one up.
func (s *stepScreen) forward() bool {
	if at, known := s.session.Position(); at < known {
		s.skip(1)
		return true
	}
	if s.onScript() {
		s.say("The scene ends here. Move a thread with enter, or open another scene with o.")
		return false
	}
	step, possible := s.session.Suggest()
	if !possible {
		s.say("No thread can get any further. Step back with ←, or start again with home.")
	}
	return possible && s.take(step)
}

// skip moves along the known steps, and chooses the thread that moved last.
func (s *stepScreen) skip(steps int) {
	at, _ := s.session.Position()
	s.session.GoTo(at + steps)
	if schedule := s.session.Schedule(); len(schedule) > 0 {
		s.selected, s.moved = schedule[len(schedule)-1].Thread, true
	}
}

// skipPart moves to the end of the next or the previous narrated part.
func (s *stepScreen) skipPart(direction int) {
	at, known := s.session.Position()
	s.session.GoTo(known)
	events, to := s.session.Events(), at+direction
	for to > 0 && to < known && events[to].Narration == "" {
		to += direction
	}
	s.skip(to - known)
}

func (s *stepScreen) restart() {
	if s.scene.Name != "" {
		s.openByName(s.scene.Name)
	}
	s.session.GoTo(0)
}

func (s *stepScreen) changeThreads(by int) {
	if s.session.IsProgram() {
		s.say("This program has a fixed number of threads.")
		return
	}
	setup := s.session.Setup()
	setup.Threads, setup.Rounds = setup.Threads+by, 0
	s.openLock(setup)
}

func (s *stepScreen) pause() {
	if s.playing {
		s.playing = false
		s.halt()
	}
}

func (s *stepScreen) togglePlay() {
	if s.playing {
		s.pause()
		return
	}
	if s.playing = s.forward(); !s.playing {
		return
	}
	s.measure(func(ctx context.Context, post func(tea.Msg)) {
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

// summary leaves the command that shows the schedule again.
func (s *stepScreen) summary(int) []string {
	if !s.moved {
		return nil
	}
	if s.onScript() {
		return []string{"The simulated scene, as text: locklab trace " + s.scene.Name}
	}
	at, _ := s.session.Position()
	return []string{fmt.Sprintf("Your simulated schedule, up to step %d:", at), "  " + s.session.Command()}
}
