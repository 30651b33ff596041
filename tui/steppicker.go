package tui

import (
	"cmp"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/sim/explore"
)

// scenePicker is the dialog that chooses what the Step screen shows.
type scenePicker struct {
	list
	screen *stepScreen
}

func (s *stepScreen) pickScene() {
	s.pause()
	p := &scenePicker{screen: s}
	for _, scene := range explore.Scenes() {
		p.items = append(p.items, item{group: "scenes", name: scene.Name, detail: scene.Title})
	}
	for _, entry := range locks.Catalog() {
		if !entry.Native {
			p.items = append(p.items, item{group: "locks: " + string(entry.Family), name: entry.Name, detail: entry.Summary})
		}
	}
	for i, it := range p.items {
		if s.session != nil && it.name == cmp.Or(s.scene.Name, s.session.Setup().Lock.Lock) {
			p.cursor = i
		}
	}
	s.dialog = p
}

func (p *scenePicker) capturing() bool { return true }

func (p *scenePicker) typed(key tea.KeyMsg) { p.list.typed(key) }

func (p *scenePicker) keys() []binding {
	return append([]binding{
		bind("enter", "open", func() {
			if i, found := p.selected(); found {
				p.screen.closeDialog()
				p.screen.openByName(p.items[i].name)
			}
		}).hinted("open"),
		bind("esc", "cancel", p.screen.closeDialog).hinted("cancel"),
	}, p.list.keys()...)
}

func (p *scenePicker) view(width, height int) []string {
	w, h := inside(width, height)
	filter := faint.on("filter ") + p.filter.view(w-7)
	if len(p.filter.text) == 0 {
		filter += faint.on("type the name of a scene or a lock")
	}
	body := append([]string{filter}, p.list.view(w, h-1, nil)...)
	return panel{title: "Scenes and locks", foot: p.more(), edge: accent}.draw(body, width, height)
}
