package lab

import (
	"fmt"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/tui/internal/widget"
)

// detail draws as many of the chosen lock's panels as fit. None is there without figures.
func (l *Lab) detail(width, height int) []string {
	const leastWidth, usualWidth, usualHeight = 26, 40, 7
	t := l.focused()
	about := func(width, height int) []string {
		return l.LockCard(widget.Panel{Foot: theme.Faint.Paint("i: more")}, t.job.Entry(), width, height)
	}
	if !t.runs() {
		return about(width, height)
	}
	panels := []widget.Drawer{l.fairnessPanel, l.timesPanel(waitTimes)}
	if t.job.HasRate() { // the arrivals decide the shares
		overTime := l.gaugePanel("Response times", "", metric.Responses)
		panels = []widget.Drawer{l.timesPanel(responseTimes), overTime, l.timesPanel(waitTimes)}
	}
	if t.job.Entry().Nodes && t.job.Workload.UsesLock() {
		panels = append(panels, l.nodesPanel)
	}
	if t.job.Machine.Simulated() {
		panels = append(panels, l.gaugePanel("Traffic", "for each acquisition", metric.Traffic))
	}
	attempts := l.gaugePanel("Attempts", "",
		metric.Timeouts, metric.Sides, metric.Main, metric.Clusters, metric.Events, metric.Work)
	panels = append(panels, attempts, about)

	across := max(width/usualWidth, min(width/leastWidth, 3), 1)
	if height < 2*usualHeight || across >= len(panels) && height < 4*usualHeight {
		return widget.Across(width, height, panels[:min(across, len(panels))]...)
	}
	across = min(across, (len(panels)+1)/2)
	upper := (height + 1) / 2
	lower := panels[across:min(2*across, len(panels))]
	return append(widget.Across(width, upper, panels[:across]...), widget.Across(width, height-upper, lower...)...)
}

// gauges returns those figures of some groups that the lock has.
func (t *lockRun) gauges(groups ...*metric.Group) (gauges []widget.Gauge) {
	for _, f := range metric.Select(metric.Gauge, groups...) {
		_, applies := f.Of(&t.result)
		if f.Lacking(t.job.Spec) == "" && metric.Tells(f.Group, &t.result) && (applies || f.Group == metric.Timeouts) {
			gauges = append(gauges, widget.Gauge{
				Name: f.Heading(),
				Text: t.figure(f.Name),
				Unit: f.Unit,
				Past: func(width int) []chart.Column { return t.past(f, width) },
			})
		}
	}
	return gauges
}

func (l *Lab) nodesPanel(width, height int) []string {
	t, p := l.focused(), widget.Panel{Title: "Queue nodes"}
	w, h := widget.Inside(width, height)
	if !t.measured() {
		return p.Say(t.nothingYet(), width, height)
	}
	body, top := widget.Gauges(t.gauges(metric.Nodes), t.colour, true, w, h)
	p.Note = theme.Faint.Paint("0–" + metric.Count.Format(top))
	p.Foot = theme.Faint.Paint("most ever " + metric.Count.Format(float64(max(t.mostNodes, t.result.Nodes.Live))))
	return p.Draw(body, width, height)
}

func (l *Lab) gaugePanel(title, note string, groups ...*metric.Group) widget.Drawer {
	return func(width, height int) []string {
		t, p := l.focused(), widget.Panel{Title: title, Note: theme.Faint.Paint(note)}
		w, h := widget.Inside(width, height)
		gauges := t.gauges(groups...)
		switch {
		case !t.measured():
			return p.Say(t.nothingYet(), width, height)
		case gauges == nil:
			return p.Say("There was no acquisition to count by.", width, height)
		}
		body, _ := widget.Gauges(gauges, t.colour, false, w, h)
		if len(body) > h {
			p.Foot = theme.Faint.Paint(fmt.Sprintf("%d more: enter", len(body)-h))
		}
		return p.Draw(body, width, height)
	}
}
