package lab

import (
	"math"
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/widget"
)

// The figures that the lab names.
const (
	medianWait metric.Name = "wait_ns.p50"
	longWait   metric.Name = "wait_ns.p99"
	liveNodes  metric.Name = "nodes.live_peak"
	success    metric.Name = "success_rate"
)

type column = widget.Column[*lockRun]

func (t *lockRun) figure(name metric.Name) string {
	if value, applies := name.Figure().Of(&t.result); applies {
		return name.Figure().Unit.Brief(value)
	}
	return doc.Absent
}

// captioned returns the figures that apply, each after its short name.
func (t *lockRun) captioned(names ...metric.Name) (items []string) {
	for _, name := range names {
		if figure := t.figure(name); figure != doc.Absent {
			items = append(items, theme.Faint.Paint(name.Figure().Heading())+" "+figure)
		}
	}
	return items
}

// stacked is captioned for a column: the names on the left, and the values on the right.
func (t *lockRun) stacked(width int, names ...metric.Name) (lines []string) {
	for _, name := range names {
		if figure := t.figure(name); figure != doc.Absent {
			lines = append(lines, text.Spread(theme.Faint.Paint(name.Figure().Heading()), figure, width))
		}
	}
	return lines
}

// overTime is a column of sparklines.
func (l *Lab) overTime(name metric.Name, width int) (c column, top float64) {
	charts := map[*lockRun][]chart.Column{}
	for _, t := range l.runs {
		charts[t] = chart.Gaps(width)
		if name.Figure().Lacking(t.job.Spec) == "" {
			charts[t] = t.past(name.Figure(), width)
		}
		top = max(top, chart.Highest(charts[t]))
	}
	top, draw := math.Ceil(chart.Top(top)), chart.Low
	if name == liveNodes {
		top, draw = max(top, 4), chart.Trace
	}
	c = column{
		ChartWidth: width,
		Chart:      func(t *lockRun, rows int) []string { return draw(charts[t], top, rows, t.colour) },
	}
	return c, top
}

// throughputColumn has only the scale for a head, since the rates before it have its name.
func (l *Lab) throughputColumn(width int) column {
	c, top := l.overTime(metric.Throughput, width)
	if top > 1 {
		c.Heads = []string{theme.Faint.Paint("0–" + units.Rate(top))}
	}
	if unit := l.Setup.Base.Workload.Unit(); top > 1 && l.Setup.Base.Workload != experiment.WorkloadCounter {
		c.Heads = slices.Insert(c.Heads, 0, c.Heads[0]+theme.Faint.Paint(", in "+unit))
	}
	return c
}

func (l *Lab) standingColumn() column {
	return column{
		Heads:       []string{"vs best"},
		FigureWidth: len(experiment.StandingUnresolved),
		Figures: func(t *lockRun) []string {
			r := t.result
			switch {
			case r.VsBest == nil:
				return nil
			case r.Standing == nil:
				return []string{t.figure(metric.VsBest)}
			case *r.Standing == experiment.StandingBest:
				return []string{"best"}
			}
			return []string{t.figure(metric.VsBest), theme.Faint.Paint(string(*r.Standing))}
		},
	}
}

// fairnessColumn has the histogram of the Fairness panel, in small.
func (l *Lab) fairnessColumn(chartWidth int) column {
	const figureWidth = len("unfair 0.62")
	return column{
		Heads: []string{"fairness"}, ChartWidth: chartWidth, FigureWidth: figureWidth,
		Chart: func(t *lockRun, rows int) []string {
			columns, _ := t.shareColumns(chartWidth)
			return chart.Low(columns, 1, rows, t.colour)
		},
		Figures: func(t *lockRun) []string {
			cell := verdict.FairnessCell(&t.result)
			return []string{cell.Role.Paint(cell.Text)}
		},
	}
}

func (l *Lab) timesColumn(of times, chartWidth, figureWidth int) column {
	axis := l.axisOf(of, chartWidth)
	charts, top := map[*lockRun][]chart.Column{}, 0.0
	for _, t := range l.runs {
		charts[t] = t.timeColumns(axis, of)
		for x := range charts[t] { // or one narrow peak would flatten the other locks
			charts[t][x].Value = math.Sqrt(charts[t][x].Value)
		}
		top = max(top, chart.Highest(charts[t]))
	}
	return column{
		Heads:       []string{of.name + " " + theme.Faint.Paint(axis.String()), of.name},
		ChartWidth:  chartWidth,
		FigureWidth: figureWidth,
		Chart:       func(t *lockRun, rows int) []string { return chart.Low(charts[t], top, rows, t.colour) },
		Figures:     func(t *lockRun) []string { return t.stacked(figureWidth, of.figures...) },
	}
}

func (l *Lab) nodesColumn(chartWidth int) column {
	c, top := l.overTime(liveNodes, chartWidth)
	c.Heads, c.FigureWidth = []string{"nodes"}, len("1.23 k")
	if chartWidth > 0 {
		c.Heads = []string{"queue nodes " + theme.Faint.Paint("0–"+metric.Count.Format(top)), "queue nodes", "nodes"}
	}
	c.Figures = func(t *lockRun) []string { return []string{t.figure(liveNodes)} }
	return c
}

func (l *Lab) successColumn() column {
	return column{
		Heads: []string{"success"}, FigureWidth: len("success"),
		Figures: func(t *lockRun) []string {
			if !t.job.GivesUp() {
				return []string{doc.Absent} // it waits as long as it takes
			}
			return []string{t.figure(success)}
		},
	}
}

// leastSparkline is the width below which other columns give way.
const leastSparkline = 10

// columns shares out a width. The narrower it is, the fewer of the charts and figures beside
// the sparklines show.
func (l *Lab) columns(width int) []column {
	const (
		widestSparkline         = 50 // which fills in six seconds
		leastWaits, waitFigures = 13, len("p99.9 >1.23ms")
		medium, roomy, wide     = 72, 92, 120
	)
	if l.Setup.Base.HasRate() {
		return l.responseColumns(width)
	}
	var before, after []column
	if width >= medium && len(l.runs) > 1 {
		before = append(before, l.standingColumn())
	}
	smallChart, figures := 0, 0
	if width >= roomy {
		figures = waitFigures
	}
	if width >= wide {
		smallChart = width/10 | 1 // with a middle column for the even share
	}
	before = append(before, l.fairnessColumn(smallChart))
	base := l.Setup.Base
	if base.HasPatience() {
		after = append(after, l.successColumn())
	}
	if base.Workload.UsesLock() && slices.ContainsFunc(l.runs, func(t *lockRun) bool { return t.job.Entry().Nodes }) {
		after = append(after, l.nodesColumn(smallChart))
	}
	left := func(others []column) int { return widget.RoomBeside(others, width) }
	charts := left(slices.Concat(before, after)) - widget.DividerWidth - min(figures, 1) - figures
	if waits := max(charts*9/20, charts-widestSparkline, leastWaits); charts-waits >= leastSparkline {
		before = append(before, l.timesColumn(waitTimes, waits, figures))
	}
	others := slices.Concat(before, after)
	for left(others) < leastSparkline && len(others) > 0 {
		others = others[:len(others)-1]
	}
	return slices.Insert(others, 0, l.throughputColumn(max(left(others), 0)))
}
