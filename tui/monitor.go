package tui

import (
	"context"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// refreshEvery spaces out the frames of a run. Every changed line is sent whole, so
// this sets what the lab costs, in CPU time and on a slow link.
const refreshEvery = 250 * time.Millisecond

// monitor runs a set of jobs live, and draws their panels. A screen calls show and
// then run, passes it every message, and adds its keys to its own.
type monitor struct {
	*shell
	tracks []*track
	focus  int // the track that the detail panels follow
	// change says what the latest mark in the sparklines stands for.
	change   string
	enlarged int // 1 more than an index into panels; 0 for none
	rows     scroll
}

// news is what a live run has reported since the last frame.
type news []runner.Update

// show forgets every figure, and turns to other jobs, of which there is at least
// one. The sparklines go on after a mark, if they still count the same thing.
func (m *monitor) show(jobs []experiment.Job, change string) {
	m.dropUnevenColumn()
	before, end := m.tracks, m.historyEnd()
	if len(before) == 0 || before[0].job.Machine != jobs[0].Machine || before[0].job.Workload.Unit() != jobs[0].Workload.Unit() {
		before, end = nil, 0
	}
	marked := slices.ContainsFunc(before, func(t *track) bool { return len(t.history) == end && end > 0 && t.history[end-1].change })
	runnable := 0
	for _, job := range jobs {
		if job.Skip == "" {
			runnable++
		}
	}
	m.tracks, m.change, m.focus = nil, change, min(m.focus, len(jobs)-1)
	for _, job := range jobs {
		t := &track{job: job, endless: runnable == 1}
		if i := slices.IndexFunc(before, func(old *track) bool { return old.job.Lock == job.Lock }); i >= 0 {
			t.history = before[i].history
			before = slices.Delete(before, i, i+1)
		}
		if t.history = t.history.padded(end); marked {
			t.history[end-1].change = true
		} else if end > 0 {
			t.history = append(t.history, point{change: true})
		}
		m.tracks = append(m.tracks, t)
	}
	m.trimHistory()
	m.enlarged %= len(m.panels()) + 1
}

// dropUnevenColumn takes away the last points if some lock has not had that turn,
// unless they are all that there is since the last mark.
func (m *monitor) dropUnevenColumn() {
	last := m.historyEnd() - 1
	if last > 0 && slices.ContainsFunc(m.tracks, func(t *track) bool { return len(t.history) == last && t.history[last-1].values != nil }) {
		for _, t := range m.tracks {
			t.history = t.history[:min(len(t.history), last)]
		}
	}
}

// restart forgets the figures. A violation stays, since the setup is the same.
func (m *monitor) restart() {
	before := slices.Clone(m.tracks)
	m.show(m.jobs(), "restart")
	for i, t := range m.tracks {
		before[i].interrupt()
		t.breach = before[i].breach
		if at := slices.IndexFunc(before[i].rounds, isViolated); at >= 0 {
			t.keep(before[i].rounds[at])
		}
	}
}

func (m *monitor) jobs() []experiment.Job {
	jobs := make([]experiment.Job, len(m.tracks))
	for i, t := range m.tracks {
		jobs[i] = t.job
	}
	return jobs
}

func (m *monitor) focused() *track { return m.tracks[m.focus] }

func (m *monitor) historyEnd() (end int) {
	for _, t := range m.tracks {
		end = max(end, len(t.history))
	}
	return end
}

func (m *monitor) trimHistory() {
	if end := m.historyEnd(); end >= 2*longestHistory {
		for _, t := range m.tracks {
			t.history = slices.Clone(t.history[min(end-longestHistory, len(t.history)):])
		}
	}
}

// run starts the workers, with the focused lock first, or goes on after a halt.
func (m *monitor) run() {
	end := m.historyEnd()
	for _, t := range m.tracks {
		t.interrupt()
		t.history = t.history.padded(end)
		if t.job.Machine.Simulated() {
			// The simulation starts again from its seed, and would count its rounds twice.
			t.rounds = slices.DeleteFunc(t.rounds, func(r experiment.Round) bool { return !r.Violated() })
		}
	}
	host, jobs, first := m.Host, m.jobs(), m.focus
	m.measure(func(ctx context.Context, post func(tea.Msg)) {
		live := runner.StartLive(host, jobs, first)
		defer live.Stop()
		defer context.AfterFunc(ctx, live.Stop)()
		for updates := live.Next(); updates != nil; updates = live.Next() {
			post(news(updates))
			select {
			case <-ctx.Done():
			case <-time.After(refreshEvery):
			}
		}
	})
}

func (m *monitor) update(msg tea.Msg) {
	updates, _ := msg.(news)
	for _, u := range updates {
		switch t := m.tracks[u.Index]; {
		case u.Snapshot != nil:
			t.addSnapshot(*u.Snapshot)
			m.failed = m.failed || t.breach.Violated() && !t.job.Entry().Broken()
		case u.Round != nil:
			t.addRound(*u.Round)
		default:
			t.fail(u.Err)
		}
	}
	m.trimHistory()
}

func (m *monitor) keys() []binding {
	follow := func(by int) func() {
		return func() { m.focus = (m.focus + by + len(m.tracks)) % len(m.tracks) }
	}
	return []binding{
		bind("n ]", "follow the next lock in the detail panels; N goes back", follow(1)).hinted("next"),
		bind("N [", "", follow(-1)),
		bind("e", "enlarge each panel in turn; esc shows them all", func() {
			m.enlarged = (m.enlarged + 1) % (len(m.panels()) + 1)
		}).hinted("enlarge"),
		bind("esc", "", func() { m.enlarged = 0 }),
		bind("i", "the page of the followed lock", func() { m.showLockPage(m.focused().job.Entry()) }).hinted("about"),
		m.findingsKey(),
	}
}

func (m *monitor) findingsKey() binding {
	return bind("w", "all findings and warnings, in full", func() { m.read("Findings and warnings", m.findingsInFull) })
}

// drawer draws a panel of exactly the given size.
type drawer func(width, height int) []string

func (m *monitor) panels() []drawer {
	panels := []drawer{m.throughputPanel, m.fairnessPanel, m.nodesPanel, m.waitPanel, m.attemptsPanel}
	if m.focused().job.Machine.Simulated() {
		panels = append(panels, m.trafficPanel)
	}
	return panels
}

// view draws the panels, in exactly the given size. From 54 by 20 all of them show.
// The verdict is not among them: see status.
func (m *monitor) view(width, height int) []string {
	const leastRow, leastPair, roomy = 5, 44, 120
	if m.enlarged > 0 {
		return m.panels()[m.enlarged-1](width, height)
	}
	if width < leastPair || height < 2*leastRow+3 {
		return m.throughputPanel(width, height)
	}
	bottom, strip := []drawer{m.waitPanel, m.attemptsPanel}, 0
	switch simulated := m.focused().job.Machine.Simulated(); {
	case simulated && width >= roomy:
		bottom = append(bottom, m.trafficPanel)
	case simulated && height >= 30:
		strip = 7
	case simulated && height >= 2*leastRow+7:
		strip = 4
	}
	rest, locks := height-strip, len(m.tracks)
	rowsEach := max((rest*2/5-2)/locks, 1)
	top := min(locks*rowsEach+2, rest-2*leastRow)
	middle := (rest - top) / 2
	return slices.Concat(
		m.throughputPanel(width, top),
		row(width, middle, m.fairnessPanel, m.nodesPanel),
		row(width, rest-top-middle, bottom...),
		m.trafficPanel(width, strip))
}

// row shares a width among panels. The first gets a little more.
func row(width, height int, panels ...drawer) []string {
	each := width * 16 / (16*len(panels) + 2)
	blocks := [][]string{panels[0](width-each*(len(panels)-1), height)}
	for _, draw := range panels[1:] {
		blocks = append(blocks, draw(each, height))
	}
	return beside(blocks...)
}

// nothingYet says why a track has no figures.
func (t *track) nothingYet(width int) []string {
	switch {
	case t.job.Skip != "":
		return wrapIn(faint, "Skipped.", width)
	case t.failure != nil:
		return wrapIn(faint, "The worker failed.", width)
	}
	return wrapIn(faint, "Not measured yet.", width)
}
