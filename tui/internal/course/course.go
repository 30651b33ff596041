// Package course is the Presets screen: the list of exercises, and the one being taken.
package course

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/course/progress"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

type screen struct {
	*session.Session
	// The list has an item for each preset, and then one for each problem.
	list     widget.List
	all      []*presets.Preset
	problems []error
	book     *progress.Book
	taking   *exercisePane // nil while the list shows
}

// New returns the screen.
func New(s *session.Session) session.Screen {
	p := &screen{Session: s}
	p.list.Zones, p.list.Choose = &s.Zones, p.openSelected
	return p
}

// reload reads the folder again, so that a teacher sees a file that was just saved.
func (p *screen) reload() {
	p.all, p.problems = presets.List()
	p.list.Items = nil
	for _, preset := range p.all {
		const longestName = 22
		takes := ""
		if d := preset.Takes(p.Host); d > 0 {
			takes = units.Roughly(d)
		}
		detail := theme.Faint.Paint(text.Right(takes, 5)) + "  " + cmp.Or(preset.Teaches, preset.Title)
		p.list.Items = append(p.list.Items, widget.Item{
			Group:  preset.Group(),
			Name:   text.Cut(preset.Name, longestName),
			Detail: detail,
		})
	}
	for _, problem := range p.problems {
		p.list.Items = append(p.list.Items, widget.Item{
			Group:  "Files that cannot be read",
			Name:   "(error)",
			Detail: theme.Bad.Paint(words.Line(problem.Error())),
		})
	}
	p.list.Cursor = min(p.list.Cursor, len(p.list.Items)-1)
}

func (p *screen) Enter(to session.Destination) tea.Cmd {
	isFirstVisit := p.book == nil
	if isFirstVisit {
		p.book = progress.Open()
		sayNotice(p.Session, p.book)
	}
	switch {
	case to.Exercise != nil:
		p.take(to.Exercise)
	case p.taking != nil:
		p.taking.resume()
	default:
		p.reload()
		if isFirstVisit {
			p.list.Cursor = max(p.book.Next(p.all), 0)
		}
	}
	return nil
}

func sayNotice(s *session.Session, book *progress.Book) {
	if notice := book.Notice(); notice != "" {
		s.Say(words.Capital(notice) + ".")
	}
}

func (p *screen) Leave() {}

func (p *screen) take(exercise *presets.Exercise) {
	p.taking = &exercisePane{Session: p.Session, exercise: exercise, book: p.book, close: func() {
		p.Halt()
		p.reload()
		p.taking = nil
		at := slices.IndexFunc(p.all, func(other *presets.Preset) bool { return other.Name == exercise.Name })
		if at >= 0 {
			p.list.Cursor = at
			if next := p.book.Next(p.all[at:]); next > 0 {
				p.list.Cursor += next
			}
		}
	}}
}

func (p *screen) openSelected() {
	if p.list.Cursor >= len(p.all) {
		p.ReadError("This file cannot be read", p.problems[p.list.Cursor-len(p.all)])
		return
	}
	exercise, err := p.all[p.list.Cursor].Start(p.Host, nil)
	if err != nil {
		p.ReadError("This preset cannot run here", err)
		return
	}
	exercise.HostFlags = p.RemoteFlags
	p.book.Recall(exercise)
	p.take(exercise)
}

func (p *screen) Update(msg tea.Msg) tea.Cmd {
	if p.taking == nil {
		return nil
	}
	switch news := msg.(type) {
	case stepNews:
		p.taking.hear(news)
	case codeNews:
		p.taking.hearOfCode(news)
	}
	return nil
}

func (p *screen) Keys() []widget.Binding {
	if p.taking != nil {
		if p.IsAsking() {
			return widget.WithoutLetters(p.taking.Keys())
		}
		return p.taking.Keys()
	}
	return append(p.list.Keys(),
		widget.Bind("home", "", func() { p.list.Move(-len(p.list.Items)) }),
		widget.Bind("end", "", func() { p.list.Move(len(p.list.Items)) }),
		widget.Bind("k", "", func() { p.list.Move(-1) }),
		widget.Bind("j", "", func() { p.list.Move(1) }),
		widget.Bind("enter", "take the exercise", p.openSelected).Hinted("start"),
		widget.Bind("H", "hand in: save all your work in one file for a teacher", p.handIn).Hinted("hand in"),
		widget.Bind("r", "read your own presets again", p.reload).Hinted("reload"))
}

func (p *screen) IsAsking() bool { return p.taking != nil && p.taking.isAsking() }

func (p *screen) BeginAnswer(typed string) { p.taking.askInWords().Begin(typed) }

func (p *screen) Badge() string {
	if p.taking == nil {
		return p.Source(experiment.Real)
	}
	return p.taking.Badge()
}

func (p *screen) IsPrecious() bool { return p.taking != nil && p.taking.exercise.Steps[0].Done() }

func (p *screen) Data() ([]byte, error) {
	if !p.IsPrecious() {
		return nil, nil
	}
	return p.taking.exercise.JSON()
}

func (p *screen) Summary(width int) []string {
	if !p.IsPrecious() {
		return nil
	}
	return strings.Split(strings.TrimSuffix(p.taking.exercise.Text(p.ReportView(width)), "\n"), "\n")
}

// twoColumns is the width from which text and charts stand side by side.
const twoColumns = 150

func (p *screen) View(width, height int) []string {
	const cardHeight, listWidth = 5, 118
	switch {
	case p.taking != nil:
		return p.taking.View(width, height)
	case width >= twoColumns:
		left := min(listWidth, width*3/5)
		return widget.Beside(p.listPanel(left, height), p.card(width-left, height, true))
	case height < 3*cardHeight:
		return p.listPanel(width, height)
	}
	return append(p.listPanel(width, height-cardHeight), p.card(width, cardHeight, false)...)
}

func (p *screen) listPanel(width, height int) []string {
	w, h := widget.Inside(width, height)
	note := "in order, from the top"
	done := len(slices.DeleteFunc(slices.Clone(p.all), func(e *presets.Preset) bool { return !p.book.IsDone(e) }))
	if done > 0 {
		note = fmt.Sprintf("%d of %d done", done, len(p.all))
	}
	if next := p.book.Next(p.all); next > 0 {
		note += " · next: " + p.all[next].Name
	}
	p.list.Mark = func(i int) string {
		if i < len(p.all) && p.book.IsDone(p.all[i]) {
			return theme.Good.Paint("✓")
		}
		return " "
	}
	body := p.list.View(w, h)
	panel := widget.Panel{Title: "The course", Note: theme.Faint.Paint(note), Foot: p.list.More()}
	return panel.Draw(body, width, height)
}

// card tells more of the selected preset.
func (p *screen) card(width, height int, roomy bool) []string {
	w, _ := widget.Inside(width, height)
	if p.list.Cursor >= len(p.all) {
		problem := words.Printable(p.problems[p.list.Cursor-len(p.all)].Error())
		return widget.Panel{Title: "Error"}.Draw(text.Wrap(problem, w), width, height)
	}
	preset := p.all[p.list.Cursor]
	title, body := preset.Title, text.Wrap(preset.Teaches, w)
	if roomy {
		title = preset.Name
		opening := preset.Opening(p.ReportView(w))
		body = slices.Concat(theme.Accent.Wrap(preset.Teaches, w), []string{""}, opening, []string{""})
	}
	where := "In a shell: locklab preset " + preset.Name
	if preset.Path != "" {
		where = words.Line(preset.Path)
	}
	return widget.Panel{Title: title}.Draw(append(body, theme.Faint.Wrap(where, w)...), width, height)
}

// Explain has the figures of the step that shows, and the terms that the course uses.
func (p *screen) Explain(width int) []string {
	view := p.DocView(width)
	if p.taking == nil {
		return view.Draw(doc.Paragraph{
			Text: metric.Preset.Meaning() + " The time beside a preset is how long it runs, " +
				"without your reading. A tick marks those that you have done.",
		})
	}
	return text.Stack(p.taking.step().Legend(p.ReportView(width)), view.Draw(session.Glossary(
		metric.Acquisition, metric.CriticalSection, metric.Violation, metric.Hold, metric.Think,
		metric.Patience, metric.Round,
		metric.Percentile, metric.Fair, metric.CacheLine, metric.Timeline,
		metric.Schedule, metric.Counterexample, metric.Simulated)))
}
