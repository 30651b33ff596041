package machine

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/topology"
	"github.com/locklab/locklab/tui/internal/widget"
)

// loadEvery is long enough for the kernel's steps of 10 ms to make a percentage.
const loadEvery = 500 * time.Millisecond

// loadWatch follows the load of this computer's CPUs.
type loadWatch struct {
	watch   int // tells its readings from those of an earlier watch
	cpus    topology.CPUSet
	times   topology.Times
	busy    map[int]float64 // nil until there are two readings
	steal   float64
	history widget.History[int] // by CPU
	err     error
}

type loadReading struct {
	watch int
	times topology.Times
	err   error
}

func (w *loadWatch) stop() { *w = loadWatch{watch: w.watch + 1} }

func (w *loadWatch) start(cpus topology.CPUSet) tea.Cmd {
	w.cpus = cpus
	return w.readAfter(0)
}

func (w *loadWatch) readAfter(delay time.Duration) tea.Cmd {
	watch := w.watch
	return tea.Tick(delay, func(time.Time) tea.Msg {
		times, err := topology.ReadTimes()
		return loadReading{watch, times, err}
	})
}

func (w *loadWatch) Update(reading loadReading) tea.Cmd {
	if reading.watch != w.watch {
		return nil
	}
	w.err = reading.err
	if w.err != nil {
		return nil
	}
	busy := map[int]float64{}
	var steal, total time.Duration
	for _, load := range reading.times.Since(w.times) {
		if w.cpus.Contains(load.CPU) && load.Total > 0 {
			busy[load.CPU] = min(float64(load.Busy)/float64(load.Total), 1)
			steal, total = steal+load.Steal, total+load.Total
		}
	}
	w.times = reading.times
	if total > 0 {
		w.busy, w.steal = busy, float64(steal)/float64(total)
		w.history.Add(busy)
	}
	return w.readAfter(loadEvery)
}

func (m *screen) loadPanel(width, height int) []string {
	w, h := widget.Inside(width, height)
	p, load := widget.Panel{Title: "Load"}, &m.load
	switch {
	case load.err != nil:
		return p.Say("This system does not tell it.", width, height)
	case load.busy == nil || w == 0:
		return p.Say("Not measured yet.", width, height)
	}
	p.Note, p.Foot = theme.Faint.Paint("steal "+units.Percent(load.steal)), theme.Faint.Paint("0–100%")
	if len(load.cpus) > h {
		return p.Draw(load.crowded(w, h), width, height)
	}
	var gauges []widget.Gauge
	for _, cpu := range load.cpus {
		gauges = append(gauges, widget.Gauge{
			Name: pages.CPUName(cpu), Text: units.Percent(load.busy[cpu]), Unit: metric.Share,
			Past: func(width int) []chart.Column { return load.history.Columns(cpu, width, stats.Median) },
		})
	}
	body, _ := widget.Gauges(gauges, theme.Good, true, w, h)
	return p.Draw(body, width, height)
}

// crowded gives each CPU a column, or several CPUs their mean.
func (w *loadWatch) crowded(width, height int) []string {
	columns, _ := chart.Crowd(len(w.cpus), width, func(from, to int) (c chart.Column) {
		for _, cpu := range w.cpus[from:to] {
			c.Value += w.busy[cpu] / float64(to-from)
		}
		return c
	})
	axis := text.Spread(pages.CPUName(w.cpus[0]), pages.CPUName(slices.Max(w.cpus)), len(columns))
	return append(chart.Columns(columns, 1, height-1, theme.Good), theme.Faint.Paint(axis))
}
