package session

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/widget"
)

// KeepUserLocks remembers the user's own among some locks, so that they can be chosen again.
func (s *Session) KeepUserLocks(choices []experiment.LockChoice) {
	for _, choice := range choices {
		if choice.Kind().FromFile {
			isSameLock := func(c experiment.LockChoice) bool { return c.Lock == choice.Lock }
			s.userLocks = append(slices.DeleteFunc(s.userLocks, isSameLock), choice)
		}
	}
}

// LockNamed returns one of the LockItems.
func (s *Session) LockNamed(name string) experiment.LockChoice {
	if i := slices.IndexFunc(s.userLocks, func(c experiment.LockChoice) bool { return c.Lock == name }); i >= 0 {
		return s.userLocks[i]
	}
	return experiment.LockChoice{Lock: name}
}

// LockItems lists the user's locks and those of the catalog, as far as keep accepts them.
func (s *Session) LockItems(keep func(experiment.LockChoice) bool) (items []widget.Item) {
	choices := slices.Clone(s.userLocks)
	for _, entry := range experiment.Entries() {
		choices = append(choices, experiment.LockChoice{Lock: entry.Name})
	}
	for _, choice := range choices {
		if entry := choice.Entry(); keep(choice) {
			detail := strings.TrimSpace(Tag(choice) + " " + entry.Summary)
			items = append(items, widget.Item{Group: string(entry.Family), Name: entry.Name, Detail: detail})
		}
	}
	return items
}

// Tag follows every mention of a lock that is broken on purpose, or is no lock.
func Tag(choice experiment.LockChoice) string {
	if choice.Entry().Broken() {
		return " " + theme.Bad.Paint("BROKEN")
	}
	if !choice.Kind().IsLock {
		return " " + theme.Faint.Paint("(no lock)")
	}
	return ""
}

// Labels names some locks, with their knobs.
func Labels(choices []experiment.LockChoice) []string {
	labels := make([]string, len(choices))
	for i, choice := range choices {
		labels[i] = choice.Label()
	}
	return labels
}

// LockCard is a panel about a lock.
func (s *Session) LockCard(p widget.Panel, entry locks.Entry, width, height int) []string {
	w, h := widget.Inside(width, height)
	tag := Tag(experiment.LockChoice{Lock: entry.Name})
	p.Title = text.Cut(entry.Name, w-text.Width(tag)) + tag
	return p.Draw(pages.LockCard(s.DocView(w), entry, h), width, height)
}

// lockPicker is the dialog in which locks are chosen.
type lockPicker struct {
	*widget.Picker
	session *Session
	chosen  []experiment.LockChoice
	ticked  bool // the user has ticked or unticked something
	accept  func([]experiment.LockChoice) error
}

// PickLocks lets the user change a choice of locks. Those that stay keep their knobs.
func (s *Session) PickLocks(chosen []experiment.LockChoice, accept func([]experiment.LockChoice) error) {
	s.KeepUserLocks(chosen)
	p := &lockPicker{session: s, chosen: slices.Clone(chosen), accept: accept}
	all := s.LockItems(func(experiment.LockChoice) bool { return true })
	p.Picker = widget.NewPicker(&s.Zones, "Locks", all, chosen[0].Lock)
	p.Actions, p.Mark = p.actions, func(i int) string {
		if p.placeOf(i) >= 0 {
			return (theme.Good | theme.Strong).Paint("[x]")
		}
		return theme.Faint.Paint("[ ]")
	}
	p.Choose, s.Dialog = p.tick, p
}

// placeOf returns where an item is among the chosen, or -1.
func (p *lockPicker) placeOf(item int) int {
	return slices.IndexFunc(p.chosen, func(c experiment.LockChoice) bool { return c.Lock == p.Items[item].Name })
}

func (p *lockPicker) actions() []widget.Binding {
	enter := "run this alone"
	if p.ticked {
		enter = "run the ticked"
	}
	return []widget.Binding{
		widget.Bind("space", "tick or untick", p.tick).Hinted("tick"),
		widget.Bind("enter", enter, p.submit).Hinted(enter),
		widget.Bind("ctrl+x", "untick all", func() { p.chosen, p.ticked = nil, true }).Hinted("untick all"),
		widget.Bind("esc", "cancel", p.session.CloseDialog).Hinted("cancel"),
	}
}

func (p *lockPicker) tick() {
	i, found := p.Selected()
	switch name := p.Items[i].Name; {
	case !found:
		return
	case p.placeOf(i) >= 0:
		p.chosen = slices.DeleteFunc(p.chosen, func(c experiment.LockChoice) bool { return c.Lock == name })
	default:
		p.chosen = append(p.chosen, p.session.LockNamed(name))
	}
	p.ticked = true
	p.SearchAfresh()
}

func (p *lockPicker) submit() {
	chosen := p.chosen
	if !p.ticked || len(chosen) == 0 {
		i, found := p.Selected()
		if !found {
			return
		}
		chosen = []experiment.LockChoice{p.session.LockNamed(p.Items[i].Name)}
		if at := p.placeOf(i); at >= 0 {
			chosen[0] = p.chosen[at]
		}
	}
	if err := p.accept(chosen); err != nil {
		p.session.Refuse(err)
		return
	}
	p.session.CloseDialog()
}

func (p *lockPicker) View(width, height int) []string {
	const listWidth, leastCard = 96, 44
	p.Note = fmt.Sprintf("%d ticked", len(p.chosen))
	if names := strings.Join(Labels(p.chosen), " "); names != "" && len(names)+len(p.Note) < min(width, listWidth)-16 {
		p.Note += ": " + names
	}
	i, found := p.Selected()
	if width < listWidth+leastCard || !found {
		return p.Picker.View(width, height)
	}
	entry := p.session.LockNamed(p.Items[i].Name).Entry()
	card := p.session.LockCard(widget.Panel{}, entry, width-listWidth, height)
	return widget.Beside(p.Picker.View(listWidth, height), card)
}
