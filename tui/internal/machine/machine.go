// Package machine is the Machine screen. It shows where the lab's threads run, and they
// go on running meanwhile, so that their load shows.
package machine

import (
	"context"
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
	"github.com/locklab/locklab/tui/internal/lab"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

type screen struct {
	*session.Session
	lab  *lab.Lab
	cpus topology.Machine
	load loadWatch

	costs   costsMeasured
	probing bool
	zoom    widget.Zoom
	threads widget.Scroll
}

// New returns the screen.
func New(s *session.Session, liveLab *lab.Lab) session.Screen {
	return &screen{Session: s, lab: liveLab}
}

func (m *screen) Summary(int) []string { return nil }

// costsMeasured ends a measurement of line costs.
type costsMeasured struct {
	experiment.LineCosts
	err error
}

func (m *screen) simulated() bool { return m.Setup.Base.Machine.Simulated() }

func (m *screen) Enter(session.Destination) tea.Cmd {
	var err error
	if m.cpus, err = runner.TopologyOf(m.Host, m.Setup.Base.Machine); err != nil {
		m.Say(err.Error())
	}
	m.lab.Run()
	m.load.stop()
	m.zoom = 0
	if m.simulated() || m.Remote != "" {
		return nil
	}
	return m.load.start(m.cpus.CPUs)
}

func (m *screen) Leave() { m.probing = false }

func (m *screen) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case loadReading:
		return m.load.Update(msg)
	case costsMeasured:
		m.costs, m.probing = msg, false
		m.lab.Run()
		return nil
	}
	return m.lab.Update(msg)
}

func (m *screen) Badge() string {
	if m.probing && !m.lab.Paused() {
		return theme.Caution.Badge("PAUSED") + " " + m.lab.Badge()
	}
	return m.lab.Badge()
}

func (m *screen) Keys() []widget.Binding {
	moveThreads := func() { m.probing = false; m.lab.Run(); m.lab.MoveThreads() }
	return slices.Concat([]widget.Binding{
		widget.Bind("h", "pause the lab, and measure what a cache line costs between CPUs", m.probe).Hinted("heat map"),
		m.lab.PauseKey(func() { m.probing = false }),
		widget.Bind("m", "move single threads between clusters", moveThreads).Hinted("move threads"),
		m.lab.FindingsKey(),
	}, m.zoom.Keys(len(m.panels())), m.threads.Keys())
}

func (m *screen) probe() {
	if m.simulated() {
		m.Say("Line costs are measured on real cores; a simulated machine's are in its file.")
		return
	}
	host := m.Host
	m.probing = true
	m.Measure(func(ctx context.Context, post func(tea.Msg)) {
		costs, err := host.LineCosts(ctx, nil)
		post(costsMeasured{costs, err})
	})
}

// panels has the threads' shares where there is no load to show.
func (m *screen) panels() []widget.Drawer {
	switch {
	case m.simulated():
		return []widget.Drawer{m.topologyPanel, m.lab.PlainFairnessPanel, m.threadsPanel}
	case m.Remote != "":
		return []widget.Drawer{m.costsPanel, m.topologyPanel, m.lab.PlainFairnessPanel, m.threadsPanel}
	}
	return []widget.Drawer{m.costsPanel, m.topologyPanel, m.loadPanel, m.threadsPanel}
}

func (m *screen) View(width, height int) []string {
	const leastRow, tall, roomy = 6, 30, 120
	status := m.lab.Status(width, 1)
	height -= len(status)
	if draw := m.zoom.Of(m.panels()); draw != nil {
		return append(draw(width, height), status...)
	}
	if height < 2*leastRow {
		return append(m.topologyPanel(width, height), status...)
	}
	panels := m.panels()
	activity := panels[len(panels)-2]
	top := len(m.topology(widget.Inside(width, height*3/5))) + 2
	switch {
	case m.simulated():
		lower := widget.Across(width, height-top, activity, m.threadsPanel)
		return slices.Concat(m.topologyPanel(width, top), lower, status)
	case width < roomy || height < tall:
		lower := widget.Across(width, height-top, m.costsPanel, activity, m.threadsPanel)
		return slices.Concat(m.topologyPanel(width, top), lower, status)
	}
	const mapMargin = 7 // the frame, the heading and the legend
	topologyHeight := len(m.topology(widget.Inside(width/2, height*2/3))) + 2
	top = max(topologyHeight, min(len(m.costs.CPUs)+mapMargin, height*2/3), height/5)
	narrow := width / 4
	return slices.Concat(widget.Across(width, top, m.topologyPanel, m.costsPanel),
		widget.Beside(activity(width-narrow, height-top), m.threadsPanel(narrow, height-top)), status)
}

// Explain says what the panels show.
func (m *screen) Explain(width int) []string {
	layout, panels := m.lab.Layout(), doc.Definitions()
	add := func(name, text string) { panels.Add(doc.Cell{Text: name, Role: theme.Strong}, doc.Cell{Text: text}) }
	add("Topology", fmt.Sprintf("The machine has %s on %s. A colour marks the cluster of the thread on each CPU.",
		words.Plural(len(m.cpus.CPUs), "CPU"), words.Plural(len(m.cpus.Cores), "core")))
	add("Threads", fmt.Sprintf("The lab runs %s in %s. The list has the CPU and the cluster of each.",
		words.Plural(len(layout.Seats), "thread"), words.Plural(layout.Clusters, "cluster")))
	if !m.simulated() {
		add("Line costs", "The time that a cache line takes from one CPU to another. "+
			"Every handoff of a lock pays it. Press h to measure it.")
	}
	if m.simulated() || m.Remote != "" {
		add("Fairness", metric.EvenShare.Meaning())
	} else {
		add("Load", "The share of each CPU's time that is busy, with the lab's threads included. "+
			"Steal is time that the hypervisor gave to other virtual machines; "+
			"it is now "+units.Percent(m.load.steal)+".")
	}
	glossary := session.Glossary(metric.Topology, metric.Cluster, metric.CacheLine, metric.Pinning, metric.Handoff)
	return m.DocView(width).Draw(panels, glossary)
}

func (m *screen) topology(width, height int) []string {
	facts := m.DocView(width).Draw(pages.MachineFacts(m.cpus))
	seating := chart.Seating{Machine: m.cpus, Seats: m.lab.Layout().Seats, Load: m.load.busy}
	return append(facts, chart.Machine(seating, width, height-len(facts))...)
}

func (m *screen) topologyPanel(width, height int) []string {
	w, h := widget.Inside(width, height)
	p := widget.Panel{Title: "Topology", Note: text.Cut(words.Line(m.cpus.Model), w-12)}
	if m.Remote != "" && !m.simulated() {
		p.Foot = theme.Faint.Paint("load is not read over SSH")
	}
	return p.Draw(m.topology(w, h), width, height)
}

func (m *screen) threadsPanel(width, height int) []string {
	w, h := widget.Inside(width, height)
	layout := m.lab.Layout()
	body := m.threads.Window(pages.Seats(layout.Seats, w), h)
	panel := widget.Panel{Title: "Threads", Note: theme.Faint.Paint(pages.Clusters(layout)), Foot: m.threads.More()}
	return panel.Draw(body, width, height)
}

func (m *screen) costsPanel(width, height int) []string {
	w, h := widget.Inside(width, height)
	p := widget.Panel{Title: "Line costs"}
	var body []string
	switch {
	case m.probing:
		body = text.Wrap("Measuring, with the lab paused…", w)
	case m.costs.err != nil:
		body = theme.Bad.Wrap("✗ "+words.Line(m.costs.err.Error()), w)
	case m.cpus.PinFailure != "":
		body = theme.Faint.Wrap("Only pinned threads can time a cache line between two CPUs.", w)
	case m.costs.Pairs == nil:
		body = theme.Faint.Wrap("Press h to time a cache line between each pair of CPUs. "+
			"Cheap blocks show where the clusters really are.", w)
	default:
		body = chart.HeatMap(m.costs.LineCosts, w, h)
		if body == nil {
			body = theme.Faint.Wrap("Press e to see the map.", w)
		}
		p.Foot = theme.Faint.Paint("e: enlarge")
	}
	return p.Draw(body, width, height)
}
