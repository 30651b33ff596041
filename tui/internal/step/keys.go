package step

import (
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// byHand binds a key that stops the screen from playing.
func (s *screen) byHand(keys, help string, do func()) widget.Binding {
	return widget.Bind(keys, help, func() { s.pause(); do() })
}

func (s *screen) act(keys, help string, action explore.Action) widget.Binding {
	return s.byHand(keys, help, func() { s.take(explore.Step{Thread: s.selected, Action: action}) })
}

func (s *screen) enterKey() widget.Binding {
	return s.byHand("enter", "move the chosen thread one step", func() { s.take(s.replay.UsualStep(s.selected)) }).
		Hinted("move")
}

// goOn begins an attempt as enter would, and goes on from there.
func (s *screen) goOn() {
	if begin := s.replay.UsualStep(s.selected); begin.Action == explore.Next || s.take(begin) {
		s.take(explore.Step{Thread: s.selected, Action: explore.Go})
	}
}

func (s *screen) timeoutKey() widget.Binding {
	return s.byHand("t", "make it time out at its next look at the clock; if it is idle, begin TryLockFor", func() {
		step := explore.Step{Thread: s.selected, Action: explore.Timeout}
		if s.replay.UsualStep(s.selected).Action == explore.Lock {
			step.Action = explore.Next
		}
		s.take(step)
	})
}

func (s *screen) choosingKeys() []widget.Binding {
	threads := len(s.replay.Picture().Threads)
	return []widget.Binding{
		widget.Bind("down j", "choose a thread", func() { s.selected = (s.selected + 1) % threads }).
			Labelled("↑↓").Hinted("thread"),
		widget.Bind("up k", "", func() { s.selected = (s.selected + threads - 1) % threads }),
	}
}

// moveKeys are the threads' capital letters. The first stands for all in the help.
func (s *screen) moveKeys() (keys []widget.Binding) {
	var letters []string
	for t, thread := range s.replay.Picture().Threads {
		if t < explore.MaxThreads {
			letters = append(letters, thread.Name)
			keys = append(keys, s.byHand(thread.Name, "", func() { s.take(s.replay.UsualStep(t)) }))
		}
	}
	keys[0].Help, keys[0].Label = "move that thread one step", strings.Join(letters, " ")
	return keys
}

func (s *screen) bufferKeys() (buffer, flush widget.Binding) {
	return s.act("b", "leave the chosen thread's next store in its store buffer", explore.Buffer).Hinted("buffer"),
		s.act("f", "flush the oldest store from its buffer", explore.Flush).Hinted("flush")
}

// steeringKeys are for the chosen thread, in ways other than a plain step.
func (s *screen) steeringKeys() []widget.Binding {
	keys := []widget.Binding{
		s.byHand("s", "show the source around the chosen thread", s.readSource).Hinted("source"),
		s.byHand("g", "let it go on until it spins, holds the lock or is out", s.goOn).Hinted("go on"),
	}
	if !s.showsFunction() {
		keys = append(keys,
			s.act("r", "begin to read, in a reader-writer lock", explore.Read),
			s.act("n", "begin a nested acquire, in a reentrant lock", explore.Nest),
		)
	}
	if s.replay.Setup().Lock.Kind().FromFile && s.puzzle == nil {
		keys = append(keys, s.choiceKeys()...)
	}
	return keys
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
	caches, steering := s.cachesKey(), s.steeringKeys()
	if s.showsFunction() {
		caches = caches.Hinted("")
	} else {
		buffer, flush := s.bufferKeys()
		steering = append(steering, buffer, flush)
	}
	return slices.Concat([]widget.Binding{
		s.byHand("right l", "step forward or back along the schedule", func() { s.forward() }).
			Labelled("←→").Hinted("step"),
		s.byHand("left h backspace", "", s.back),
	}, s.backKeys(), []widget.Binding{caches}, s.choosingKeys(), s.moveKeys(), []widget.Binding{
		s.enterKey(),
		s.timeoutKey().Hinted("timeout"),
		widget.Bind("space p", "play or pause", s.togglePlay).Hinted(play),
		widget.Bind("o", "open another scene or lock", s.pickScene).Hinted("open"),
	}, steering, s.scrollKeys(), []widget.Binding{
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
