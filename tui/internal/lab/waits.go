package lab

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/tui/internal/widget"
)

func (l *Lab) waitPanel(width, height int) []string {
	t, p := l.focused(), widget.Panel{Title: "Wait"}
	w, h := widget.Inside(width, height)
	switch {
	case !t.measured() || w == 0:
		return p.Say(t.nothingYet(), width, height)
	case t.result.WaitTime == nil:
		return p.Say("No wait was timed.", width, height)
	}
	p.Note = theme.Faint.Paint("max ") + t.figure(metric.Longest)
	figures := text.Flow(t.captioned(medianWait, longWait, metric.TailWait), w)[:1]
	if sides := t.captioned("read_side.wait_ns.p99", "write_side.wait_ns.p99"); sides != nil && h >= 5 {
		figures = text.Flow(sides, w)
	}
	axis := l.waitAxis(w)
	columns := axis.columns(t)
	top := min(chart.Top(chart.Highest(columns)), 1)
	p.Foot = theme.Faint.Paint("0–" + units.Percent(top) + " of waits")
	if t.hangs() {
		p.Foot = theme.Bad.Paint("some still waited")
	}
	body := chart.Columns(columns, top, max(h-1-len(figures), 1), t.colour)
	return p.Draw(slices.Concat(body, []string{theme.Faint.Paint(axis.labels())}, figures), width, height)
}

// hangs reports whether a thread was still waiting at the end of a round, after most of it.
func (t *lockRun) hangs() bool {
	q := t.result.WaitTime
	return q != nil && q.StillWaiting.Max && q.Max >= t.result.Duration*3/4
}

// timeAxis is logarithmic, from one power of ten nanoseconds to another.
type timeAxis struct{ from, to, width int }

// waitAxis is the same for all locks, and covers at least 10 ns to 1 ms so that it seldom
// moves. Shorter waits are below what the clock can tell, and fall into the first column.
func (l *Lab) waitAxis(width int) timeAxis {
	axis := timeAxis{from: 1, to: 6, width: width}
	for _, t := range l.runs {
		axis.to = max(axis.to, int(math.Log10(float64(max(t.waits.Quantile(0.999), 1))))+1)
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

// columns gives each column's share of the waits. An empty one is a gap.
func (a timeAxis) columns(t *lockRun) []chart.Column {
	columns, total := make([]chart.Column, a.width), float64(t.waits.Total())
	for waited, count := range t.waits.All() {
		a.spread(columns, waited, t.clockStep, float64(count)/total)
	}
	for i, c := range columns {
		if c.Value == 0 {
			columns[i].Value = math.NaN()
		}
	}
	if t.hangs() {
		columns[a.place(t.result.WaitTime.Max)].Role = theme.Bad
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
