package lab

import (
	"math"
	"slices"
	"strconv"
	"time"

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
		columns := axis.columns(t, of)
		top := min(chart.Top(chart.Highest(columns)), 1)
		p.Foot = theme.Faint.Paint("0–" + units.Percent(top) + of.shareOfAll)
		if t.hangs(of) {
			p.Foot = theme.Bad.Paint("some still waited")
		}
		body := chart.Columns(columns, top, max(h-1-len(figures), 1), t.colour)
		return p.Draw(slices.Concat(body, []string{theme.Faint.Paint(axis.labels())}, figures), width, height)
	}
}

// hangs reports whether a thread was still waiting at the end of a round, after most of it.
func (t *lockRun) hangs(of times) bool {
	q := of.quantiles(t)
	return q != nil && q.StillWaiting.Max && q.Max >= t.result.Duration*3/4
}

// timeAxis is logarithmic, from one power of ten nanoseconds to another.
type timeAxis struct{ from, to, width int }

// axisOf is the same for all locks, and reaches at least 1 ms so that it seldom moves.
// Times below its start fall into the first column.
func (l *Lab) axisOf(of times, width int) timeAxis {
	axis := timeAxis{from: of.shortest, to: 6, width: width}
	for _, t := range l.runs {
		axis.to = max(axis.to, int(math.Log10(float64(max(of.histogram(t).Quantile(0.999), 1))))+1)
	}
	return axis
}

func (a timeAxis) String() string { return powerOfTen(a.from) + "…" + powerOfTen(a.to) }

func powerOfTen(nanoseconds int) string {
	unit := min(nanoseconds/3, 3)
	return strconv.Itoa(int(math.Pow10(nanoseconds-3*unit))) + [...]string{"ns", "µs", "ms", "s"}[unit]
}

func (a timeAxis) place(d time.Duration) int { return a.placeOf(float64(d)) }

func (a timeAxis) placeOf(nanoseconds float64) int {
	along := (math.Log10(max(nanoseconds, 1)) - float64(a.from)) / float64(a.to-a.from)
	return max(min(int(along*float64(a.width)), a.width-1), 0)
}

// columns gives each column's share of the times. An empty one is a gap.
func (a timeAxis) columns(t *lockRun, of times) []chart.Column {
	columns, total := make([]chart.Column, a.width), float64(of.histogram(t).Total())
	for waited, count := range of.histogram(t).All() {
		a.spread(columns, waited, t.clockStep, float64(count)/total)
	}
	for i, c := range columns {
		if c.Value == 0 {
			columns[i].Value = math.NaN()
		}
	}
	if t.hangs(of) {
		columns[a.place(of.quantiles(t).Max)].Role = theme.Bad
	}
	return columns
}

// spread shares some waits among the columns of all the times that the clock and the histogram
// round to theirs. Otherwise a column between two values of the clock would look empty.
func (a timeAxis) spread(columns []chart.Column, waited, clockStep time.Duration, share float64) {
	const bucket = 1.0 / 32 // of a time; the histogram's buckets are no wider
	reach := (float64(max(clockStep, 1)) + bucket*float64(waited)) / 2
	from, to := max(float64(waited)-reach, 0), float64(waited)+reach
	first, last := a.placeOf(from), a.placeOf(to)
	for x, start := first, from; x <= last; x++ {
		end := to
		if x < last {
			end = a.startOf(x + 1)
		}
		columns[x].Value += share * max(end-start, 0) / (to - from)
		start = end
	}
}

// startOf is the shortest time in a column, in nanoseconds.
func (a timeAxis) startOf(column int) float64 {
	return math.Pow(10, float64(a.from)+float64(column*(a.to-a.from))/float64(a.width))
}

// labels start at the columns that they name, and stand evenly apart.
func (a timeAxis) labels() string {
	const room = len("|100us ")
	decades := a.to - a.from
	stride := min((room*decades+a.width-1)/a.width, 3)
	line := ""
	for power := a.from; power < a.to; power++ {
		at := time.Duration(math.Pow10(power))
		label := "▏" + powerOfTen(power)
		if x := a.place(at); (power-3)%stride == 0 && x >= text.Width(line) && x+text.Width(label) <= a.width {
			line += text.Spaces(x-text.Width(line)) + label
		}
	}
	return line
}
