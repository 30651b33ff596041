// Package recorded is the Program screen, which shows the locks of the user's own program while it runs.
package recorded

import (
	"context"
	"errors"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/profiles"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// Source is a program that is being recorded, or has been.
type Source interface {
	// Profile may take long, while a new site's source is read.
	Profile() profile.Profile
	Lines() []string
	Pause(isPaused bool)
}

// Screen is the screen.
type Screen struct {
	*session.Session
	source Source
	latest profile.Profile
	output []string
	// rates has each lock's recent throughput, the newest last.
	rates map[string][]float64

	focus    string // the name of a lock; empty to follow the first
	showing  part
	isPaused bool // by the user
	table    widget.Scroll
	text     widget.Scroll
	// followsOutput keeps the end of the output in sight.
	followsOutput bool
	viewer        viewer
	question      *question
}

// part is what fills the screen.
type part uint8

const (
	everything part = iota
	sitesOnly
	timelineOnly
	outputOnly
	answerOnly
)

// New returns the screen.
func New(s *session.Session, source Source) *Screen {
	return &Screen{Session: s, source: source, latest: profile.Profile{Ending: profile.Running}}
}

// news is the state of the program.
type news struct {
	profile profile.Profile
	output  []string
}

// watch lets the program run, unless the user has paused it, and follows it to its end.
func (s *Screen) watch() {
	source := s.source
	source.Pause(s.isPaused)
	s.Measure(func(ctx context.Context, post func(tea.Msg)) {
		for ctx.Err() == nil {
			began := time.Now()
			latest := news{source.Profile(), source.Lines()}
			took := time.Since(began)
			post(latest)
			if latest.profile.Ending != profile.Running {
				return
			}
			// The profile of a large program takes a while to make, and the program needs the CPUs.
			const mostShare = 50
			select {
			case <-ctx.Done():
			case <-time.After(max(session.RefreshEvery, min(mostShare*took, 2*time.Second))):
			}
		}
	})
}

func (s *Screen) Enter(session.Destination) tea.Cmd {
	if s.showing == answerOnly && s.question.isOpen() {
		s.showing = everything
	}
	s.watch()
	return nil
}

// Leave stops the program, since the other screens measure on the same CPUs.
func (s *Screen) Leave() { s.source.Pause(true) }

func (s *Screen) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case news:
		s.hear(msg)
	case progress:
		s.question.done = float64(msg)
	case outcome:
		s.question.outcome = &msg
		s.watch()
	}
	return nil
}

func (s *Screen) hear(n news) {
	const mostRates, shortest = 200, 0.05
	before := map[string]uint64{}
	for _, l := range s.latest.Locks {
		before[l.Name] = l.Acquisitions
	}
	if passed := n.profile.Seconds - s.latest.Seconds; passed >= shortest {
		rates := map[string][]float64{}
		for _, l := range n.profile.Locks {
			past := s.rates[l.Name]
			rate := max(float64(l.Acquisitions)-float64(before[l.Name]), 0) / passed
			rates[l.Name] = append(past[max(len(past)-mostRates, 0):], rate)
		}
		s.rates = rates
	}
	s.latest, s.output = n.profile, n.output
}

// place returns that of the lock in focus, which is 0 also if there is none.
func (s *Screen) place() int {
	return max(slices.IndexFunc(s.latest.Locks, func(l profile.Lock) bool { return l.Name == s.focus }), 0)
}

// focused is nil until the program has taken a lock.
func (s *Screen) focused() *profile.Lock {
	if len(s.latest.Locks) == 0 {
		return nil
	}
	return &s.latest.Locks[s.place()]
}

func (s *Screen) follow(place int) {
	if locks := s.latest.Locks; len(locks) > 0 {
		s.focus, s.viewer, s.text = locks[(place+len(locks))%len(locks)].Name, viewer{}, widget.Scroll{}
	}
}

func (s *Screen) toggle(p part) {
	if s.showing == answerOnly && s.question.isOpen() {
		s.watch()
	}
	if s.showing == p {
		p = everything
	}
	s.showing, s.text, s.followsOutput = p, widget.Scroll{}, true
}

func (s *Screen) hasEnded() bool { return s.latest.Ending != profile.Running }

func (s *Screen) Keys() []widget.Binding {
	var keys []widget.Binding
	back := widget.Bind("esc", "go back to all the panels", func() { s.toggle(everything) })
	switch s.showing {
	case everything, timelineOnly:
		keys = []widget.Binding{
			widget.Bind("up k", "choose the lock whose details are shown", func() { s.follow(s.place() - 1) }).
				Labelled("↑↓").Hinted("lock"),
			widget.Bind("down j", "", func() { s.follow(s.place() + 1) }),
		}
	default:
		keys = s.text.Keys()
	}
	if s.showing != everything {
		back = back.Hinted("back")
	}
	if s.showing == timelineOnly {
		keys = append(keys, s.timelineKeys()...)
	}
	keys = append(keys, back,
		widget.Bind("a", "ask what would help this lock; the program is paused meanwhile", s.askHere).
			Hinted("what helps"))
	if s.showing == answerOnly {
		keys = append(keys, widget.Bind("x", "ask the same of 64 simulated CPUs", s.askSimulator).Hinted("64 CPUs"))
	}
	keys = append(keys,
		widget.Bind("o", "show the program's output", func() { s.toggle(outputOnly) }).Hinted("output"),
		widget.Bind("s", "save the profile", s.save).Hinted("save"),
		widget.Bind("enter e", "show all the lock's call sites, with their source", func() { s.toggle(sitesOnly) }).
			Hinted("sites"),
		widget.Bind("t", "enlarge the timeline", func() { s.toggle(timelineOnly) }).Hinted("timeline"),
		widget.Bind("l", "replay this lock in the lab, beside other locks", s.openLab).Hinted("lab"),
		widget.Bind("w", "show the cautions, and what recording costs", s.showCautions))
	if !s.hasEnded() && s.showing != answerOnly {
		keys = append(keys, widget.Bind("space", "pause the program, or resume", func() {
			s.isPaused = !s.isPaused
			s.watch()
		}).Hinted(map[bool]string{false: "pause", true: "resume"}[s.isPaused]))
	}
	return keys
}

func (s *Screen) showCautions() {
	s.ReadPage("About this recording",
		profiles.Doubts(s.latest, s.focused()), doc.Paragraph{Text: profiles.Conditions(s.latest)})
}

func (s *Screen) save() {
	const explanation = "'locklab report' and 'locklab compare --like' read a .json file. " +
		".html, .pprof, .csv, .md and .txt work too."
	s.SaveAs("Save the profile", explanation, "profile", ".json", func(path string) ([]byte, error) {
		format, err := report.FormatOfPath(path, profiles.Formats())
		if err != nil {
			return nil, errors.New("end the name in .json, .html, .pprof, .csv, .md or .txt")
		}
		view := report.View{Width: 80, Details: true, Style: chart.Style{ASCII: s.Terminal.ASCII}}
		return profiles.Write(format, view, profiles.Saved{Profile: s.latest})
	})
}

// Data returns the profile.
func (s *Screen) Data() ([]byte, error) {
	if len(s.latest.Locks) == 0 {
		return nil, nil
	}
	return files.MarshalJSON(s.latest)
}

// IsPrecious is false, since the command keeps the whole profile if the terminal is lost.
func (s *Screen) IsPrecious() bool { return false }

// Summary is the latest answer. The command adds the program's output, and the report.
func (s *Screen) Summary(width int) []string {
	if q := s.question; q != nil && !q.isOpen() && q.outcome.err == nil {
		return append(s.DocView(width).Draw(q.outcome.answer.Page(q.outcome.record, false)), "")
	}
	return nil
}

func (s *Screen) Explain(width int) []string {
	heading := func(text string) doc.Block { return doc.Heading{Level: 3, Text: text} }
	return s.DocView(width).Draw(
		doc.Paragraph{Text: "The figures cover the whole run so far. The small chart beside the throughput shows " +
			"how it has changed, with the newest at the right, each lock on a scale of its own."},
		doc.Tight{heading("The figures"), profiles.Explanation()},
		doc.Tight{heading("Call sites"), doc.Paragraph{Text: "A call site is a line that calls Lock, or with (R) " +
			"RLock. They are in the order of their share of all the time for which the lock was held."}},
		session.Glossary(metric.Acquisition, metric.Hold, metric.Percentile, metric.Goroutine, metric.Starvation,
			metric.Stripe, metric.Timeline))
}
