package tui

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// picker is the dialog in which locks are chosen.
type picker struct {
	*shell
	list
	catalog []locks.Entry
	chosen  []experiment.LockChoice
	ticked  bool // the user has ticked or unticked something
	accept  func([]experiment.LockChoice) error
}

// pickLocks lets the user change a choice of locks. Those that stay keep their knobs.
func (sh *shell) pickLocks(chosen []experiment.LockChoice, accept func([]experiment.LockChoice) error) {
	p := &picker{shell: sh, catalog: locks.Catalog(), chosen: slices.Clone(chosen), accept: accept}
	for i, entry := range p.catalog {
		detail := entry.Summary
		if entry.Broken() {
			detail = red.on("BROKEN") + " " + detail
		}
		p.items = append(p.items, item{group: string(entry.Family), name: entry.Name, detail: detail})
		if len(chosen) > 0 && entry.Name == chosen[0].Lock {
			p.cursor = i
		}
	}
	sh.dialog = p
}

func (p *picker) capturing() bool { return true }

func (p *picker) typed(key tea.KeyMsg) { p.list.typed(key) }

func (p *picker) isChosen(index int) bool {
	return slices.ContainsFunc(p.chosen, func(c experiment.LockChoice) bool { return c.Lock == p.items[index].name })
}

func (p *picker) keys() []binding {
	enter := "run this alone"
	if p.ticked {
		enter = "run the ticked"
	}
	return append([]binding{
		bind("space", "tick or untick", p.tick).hinted("tick"),
		bind("enter", enter, p.submit).hinted(enter),
		bind("ctrl+x", "untick all", func() { p.chosen, p.ticked = nil, true }).hinted("untick all"),
		bind("esc", "cancel", p.closeDialog).hinted("cancel"),
	}, p.list.keys()...)
}

func (p *picker) tick() {
	i, found := p.selected()
	switch name := p.items[i].name; {
	case !found:
		return
	case p.isChosen(i):
		p.chosen = slices.DeleteFunc(p.chosen, func(c experiment.LockChoice) bool { return c.Lock == name })
	default:
		p.chosen = append(p.chosen, experiment.LockChoice{Lock: name})
	}
	// The next letters look for another lock.
	p.ticked, p.filter.offered = true, len(p.filter.text) > 0
}

func (p *picker) submit() {
	chosen := p.chosen
	if !p.ticked || len(chosen) == 0 {
		i, found := p.selected()
		if !found {
			return
		}
		chosen = []experiment.LockChoice{{Lock: p.items[i].name}}
		if at := slices.IndexFunc(p.chosen, func(c experiment.LockChoice) bool { return c.Lock == chosen[0].Lock }); at >= 0 {
			chosen[0] = p.chosen[at]
		}
	}
	if err := p.accept(chosen); err != nil {
		p.say(err.Error())
		return
	}
	p.closeDialog()
}

func (p *picker) view(width, height int) []string {
	const listWidth, leastPage = 96, 44
	i, found := p.selected()
	if width < listWidth+leastPage || !found {
		return p.listPanel(width, height)
	}
	w, h := inside(width-listWidth, height)
	page := panel{title: p.items[i].name + brokenTag(experiment.LockChoice{Lock: p.items[i].name})}.draw(aboutLock(p.catalog[i], w, h), width-listWidth, height)
	return beside(p.listPanel(listWidth, height), page)
}

func (p *picker) listPanel(width, height int) []string {
	w, h := inside(width, height)
	filter := faint.on("filter ") + p.filter.view(w-7)
	if len(p.filter.text) == 0 {
		filter += faint.on("type a name, a family or a word")
	}
	body := append([]string{filter}, p.list.view(w, h-1, func(i int) string {
		if p.isChosen(i) {
			return green.and(bold).on("[x]")
		}
		return faint.on("[ ]")
	})...)
	note := fmt.Sprintf("%d ticked", len(p.chosen))
	if names := strings.Join(labelsOf(p.chosen), " "); names != "" && len(names)+len(note) < w-12 {
		note += ": " + names
	}
	return panel{title: "Locks", note: note, foot: p.more(), edge: accent}.draw(body, width, height)
}
