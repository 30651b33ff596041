package lab

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/widget"
)

// times is a kind of time that the lab draws a histogram of.
type times struct {
	name       string
	figures    []metric.Name
	longest    metric.Name
	histogram  func(*lockRun) experiment.Histogram
	quantiles  func(*lockRun) *experiment.Quantiles // nil if none was timed
	shortest   int                                  // the power of ten nanoseconds at which the axis starts
	shareOfAll string
}

var (
	waitTimes = times{
		name: "wait", figures: metric.WaitQuantiles, longest: metric.Longest,
		histogram: func(t *lockRun) experiment.Histogram { return t.waits },
		quantiles: func(t *lockRun) *experiment.Quantiles { return t.result.WaitTime },
		shortest:  1, shareOfAll: " of waits",
	}
	responseTimes = times{
		name: "response", figures: metric.ResponseQuantiles, longest: "response_ns.max",
		histogram: func(t *lockRun) experiment.Histogram { return t.responses },
		quantiles: func(t *lockRun) *experiment.Quantiles {
			if t.result.Response == nil {
				return nil
			}
			return &t.result.Response.Quantiles
		},
		shortest: 2, shareOfAll: " of requests",
	}
)

func (l *Lab) timesPanel(of times) widget.Drawer {
	return func(width, height int) []string {
		t, p := l.focused(), widget.Panel{Title: words.Capital(of.name)}
		w, h := widget.Inside(width, height)
		switch {
		case !t.measured() || w == 0:
			return p.Say(t.nothingYet(), width, height)
		case of.quantiles(t) == nil:
			return p.Say("No "+of.name+" was timed.", width, height)
		}
		p.Note = theme.Faint.Paint("max ") + t.figure(of.longest)
		figures := text.Flow(t.captioned(of.figures...), w)[:1]
		sides := t.captioned("read_side.wait_ns.p99", "write_side.wait_ns.p99")
		if sides != nil && h >= 5 && of.name == waitTimes.name {
			figures = text.Flow(sides, w)
		}
		axis := l.axisOf(of, w)
		columns := t.timeColumns(axis, of)
		top := min(chart.Top(chart.Highest(columns)), 1)
		p.Foot = theme.Faint.Paint("0–" + units.Percent(top) + of.shareOfAll)
		if t.hangs(of) {
			p.Foot = theme.Bad.Paint("some still waited")
		}
		body := chart.Columns(columns, top, max(h-1-len(figures), 1), t.colour)
		return p.Draw(slices.Concat(body, []string{theme.Faint.Paint(axis.Labels())}, figures), width, height)
	}
}

// hangs reports whether a thread was still waiting at the end of a round, after most of it.
func (t *lockRun) hangs(of times) bool {
	q := of.quantiles(t)
	return q != nil && q.StillWaiting.Max && q.Max >= t.result.Duration*3/4
}

// axisOf is the same for all locks, and reaches at least 1 ms so that it seldom moves.
func (l *Lab) axisOf(of times, width int) chart.TimeAxis {
	axis := chart.TimeAxis{From: of.shortest, To: 6, Width: width}
	for _, t := range l.runs {
		axis = axis.Reaching(float64(of.histogram(t).Quantile(0.999)))
	}
	return axis
}

// timeColumns gives each column's share of the times.
func (t *lockRun) timeColumns(axis chart.TimeAxis, of times) []chart.Column {
	const bucket = 1.0 / 32 // of a time; the histogram's buckets are no wider
	total := float64(of.histogram(t).Total())
	columns := axis.Columns(func(yield func(nanoseconds, share float64) bool) {
		for length, count := range of.histogram(t).All() {
			if !yield(float64(length), float64(count)/total) {
				return
			}
		}
	}, chart.Grain{Step: t.clockStep, Share: bucket})
	if t.hangs(of) {
		columns[axis.Place(float64(of.quantiles(t).Max))].Role = theme.Bad
	}
	return columns
}
