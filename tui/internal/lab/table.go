package lab

import (
	"cmp"
	"math"
	"slices"

	"github.com/locklab/locklab/internal/chart"
	"github.com/locklab/locklab/internal/doc"
	"github.com/locklab/locklab/internal/metric"
	"github.com/locklab/locklab/internal/text"
	"github.com/locklab/locklab/internal/text/units"
	"github.com/locklab/locklab/internal/theme"
	"github.com/locklab/locklab/internal/verdict"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// column is one subject of the table of locks. All the locks are drawn to one scale in it.
type column struct {
	heads []string // the first that fits is used
	width int
	// cell has a chart and its figure. In a row of several lines the figure is a caption.
	chart   func(t *lockRun, width, rows int) []string
	figure  func(t *lockRun) string
	caption func(t *lockRun) []string
	// figureWidth is kept free beside the chart in a row of one line.
	figureWidth int
}

func (c column) cell(t *lockRun, rows int) []string {
	if rows > 1 {
		return append(text.Fill(c.chart(t, c.width, rows-1), rows-1), text.Fill(text.Flow(c.caption(t), c.width), 1)...)
	}
	if c.figureWidth == 0 {
		return c.chart(t, c.width, 1)
	}
	return []string{c.chart(t, max(c.width-c.figureWidth-1, 0), 1)[0] + text.Right(c.figure(t), min(c.figureWidth+1, c.width))}
}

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

// overTime is a column of sparklines.
func (l *Lab) overTime(name metric.Name, width, chartWidth int) (c column, top float64) {
	charts := map[*lockRun][]chart.Column{}
	for _, t := range l.runs {
		charts[t] = chart.Gaps(chartWidth)
		if name.Figure().Lacking(t.job.Spec) == "" {
			charts[t] = t.past(name.Figure(), chartWidth)
		}
		top = max(top, chart.Highest(charts[t]))
	}
	top, draw := math.Ceil(chart.Top(top)), chart.Low
	if name == liveNodes {
		top, draw = max(top, 4), chart.Trace
	}
	return column{
		width: width, figure: func(t *lockRun) string { return t.figure(name) },
		chart: func(t *lockRun, _, rows int) []string { return draw(charts[t], top, rows, t.colour) },
	}, top
}

func (l *Lab) throughputColumn(width int) column {
	c, top := l.overTime(metric.Throughput, width, width)
	c.heads = []string{"throughput"}
	if top > 1 {
		scale := theme.Faint.Paint("0–" + units.Rate(top))
		c.heads = []string{l.Setup.Base.Workload.Unit() + " " + scale, "throughput " + scale, scale}
	}
	c.caption = func(t *lockRun) []string {
		r := l.results[slices.Index(l.runs, t)]
		var items []string
		if r.Standing != nil && len(l.runs) > 1 {
			items = []string{metric.Ratio.Format(r.VsBest.Ratio) + " " + theme.Faint.Paint(string(*r.Standing))}
		}
		return append(items, t.captioned("read_side.ops_per_sec", "write_side.ops_per_sec", metric.Spread, "cpu_ns_per_op")...)
	}
	return c
}

// fairnessColumn has the threads' shares from the largest to the smallest, up to twice an even one.
func (l *Lab) fairnessColumn(width int) column {
	return column{
		heads: []string{"fairness"}, width: width, figureWidth: len("1.00"),
		chart: func(t *lockRun, width, rows int) []string {
			shares := sharesOf(&t.result)
			slices.SortFunc(shares, func(a, b share) int { return cmp.Compare(b.part, a.part) })
			columns := shareColumns(shares, min(width, len(shares)*3*rows), func(share) theme.Role { return t.colour })
			return chart.Columns(append(columns, chart.Gaps(width-len(columns))...), 2/float64(t.job.Threads), rows, t.colour)
		},
		figure: func(t *lockRun) string {
			if verdict.FairnessOf(&t.result) > verdict.Fair {
				return theme.Caution.Paint(t.figure(metric.Fairness))
			}
			return t.figure(metric.Fairness)
		},
		caption: func(t *lockRun) []string {
			items := t.captioned(metric.Fairness)
			if verdict.FairnessOf(&t.result) > verdict.Fair {
				items = append(items, theme.Caution.Paint("uneven"))
			}
			return append(items, t.captioned("handoff_rate")...)
		},
	}
}

func (l *Lab) waitColumn(width int) column {
	axis := l.waitAxis(width)
	charts, top := map[*lockRun][]chart.Column{}, 0.0
	for _, t := range l.runs {
		charts[t] = axis.columns(t)
		for x := range charts[t] { // or one narrow peak would flatten the other locks
			charts[t][x].Value = math.Sqrt(charts[t][x].Value)
		}
		top = max(top, chart.Highest(charts[t]))
	}
	return column{
		heads: []string{"wait " + theme.Faint.Paint(axis.String()), theme.Faint.Paint(axis.String()), "wait"}, width: width,
		chart:   func(t *lockRun, _, rows int) []string { return chart.Low(charts[t], top, rows, t.colour) },
		caption: func(t *lockRun) []string { return t.captioned("wait_ns.p50", "wait_ns.p99", metric.TailWait) },
	}
}

const liveNodes metric.Name = "nodes.live_peak"

func (l *Lab) nodesColumn(width, rows int) column {
	const figureWidth = len("1.2 k")
	chartWidth := width
	if rows == 1 {
		chartWidth = max(width-figureWidth-1, 0)
	}
	c, top := l.overTime(liveNodes, width, chartWidth)
	c.heads, c.figureWidth = []string{"nodes"}, figureWidth
	if chartWidth > 0 {
		c.heads = []string{"nodes " + theme.Faint.Paint("0–"+metric.Count.Format(top)), "nodes"}
	}
	c.caption = func(t *lockRun) []string {
		if t.result.Nodes == nil {
			return []string{theme.Faint.Paint("none")}
		}
		return t.captioned(liveNodes, "nodes.queued_peak", "nodes.abandoned_peak")
	}
	return c
}

func (l *Lab) successColumn(width int) column {
	const success metric.Name = "success_rate"
	return column{
		heads: []string{"success", "succ."}, width: width, figureWidth: len("<0.1%"),
		figure: func(t *lockRun) string { return t.figure(success) },
		chart: func(t *lockRun, width, rows int) []string {
			share, _ := success.Figure().Of(&t.result)
			return append(make([]string, rows-1), t.colour.Paint(chart.Gauge(share.Number, width)))
		},
		caption: func(t *lockRun) []string { return []string{t.figure(success)} },
	}
}

const columnGap = 2

// columns shares out a width. Where it is short, the later ones give way to the sparklines.
func (l *Lab) columns(width, rows int) (all []column) {
	const leastSparkline, widestSparkline, roomy = 15, 50, 90 // the widest fills in five seconds
	share := func(least, percent int) int {
		if width < roomy && rows == 1 {
			return least
		}
		return max(width*percent/100, least)
	}
	base := l.Setup.Base
	all = append(all, l.fairnessColumn(share(9, 19)))
	if base.HasPatience() {
		all = append(all, l.successColumn(share(5, 8)))
	}
	var nodes []column
	if base.Workload.UsesLock() && slices.ContainsFunc(l.runs, func(t *lockRun) bool { return t.job.Entry().Nodes }) {
		nodes = append(nodes, l.nodesColumn(share(5, 19), rows))
	}
	left := func() int {
		left := width
		for _, c := range slices.Concat(all, nodes) {
			left -= c.width + columnGap
		}
		return left
	}
	all = slices.Insert(all, 1, l.waitColumn(max(min(max(share(14, 25), left()-columnGap-widestSparkline), left()-columnGap-leastSparkline), 8)))
	all, nodes = append(all, nodes...), nil
	for left() < leastSparkline/2 && len(all) > 0 {
		all = all[:len(all)-1]
	}
	return slices.Insert(all, 0, l.throughputColumn(max(left(), 0)))
}

const rateWidth = len("9.12 M/s")

// rate is the throughput, or else what became of the lock.
func (t *lockRun) rate() string {
	switch outcome := verdict.OutcomeOf(&t.result); {
	case outcome.Role() == theme.Bad:
		return (theme.Bad | theme.Strong | theme.Marked).Paint(string(outcome))
	case t.failure != nil:
		return (theme.Bad | theme.Strong).Paint("FAILED")
	case outcome == verdict.Skipped:
		return theme.Faint.Paint(string(outcome))
	case !t.measured():
		return theme.Faint.Paint("…")
	}
	if t.rankedRate > 0 {
		return theme.Strong.Paint(metric.Rate.Format(t.rankedRate))
	}
	return theme.Strong.Paint(t.figure(metric.Throughput))
}

// name shortens the lock's name, and never the word that it is broken.
func (l *Lab) name(i, width int) string {
	t, role := l.runs[i], l.runs[i].colour
	if i == l.focus {
		role |= theme.Strong
	}
	tag := session.Tag(t.job.Entry())
	return text.Cut(role.Paint(l.point().Entries[i].ID), max(width-text.Width(tag), 4)) + tag
}

// changeLines returns the latest change, for the panel's foot, or for its body if it is too long.
func (l *Lab) changeLines(width int) (foot string, body []string) {
	const roomToScroll = 12
	switch {
	case l.change == nil:
		return "", nil
	case text.Width(l.change.String()) <= width-6:
		return l.change.String(), nil
	}
	return "┊ " + theme.Strong.Paint(text.Cut(l.change.edit.String(), width-roomToScroll)), text.Flow(l.change.effects, width-4)
}

func (l *Lab) tableHeight(rowsEach, width int) int {
	_, change := l.changeLines(width)
	return len(l.runs)*rowsEach + len(change) + 2
}

// locksPanel has a row for each lock, of so many lines.
func (l *Lab) locksPanel(rows, width, height int) []string {
	w, h := widget.Inside(width, height)
	names := make([]string, len(l.runs))
	for i := range names {
		share := 5
		if l.runs[i].job.IsLockFree() {
			share = 3 // its tag is long
		}
		names[i] = l.name(i, max(w/share, 12))
	}
	nameWidth := max(text.Widest(names), len("Locks")-2)
	labelWidth := 2 + nameWidth + 1 + rateWidth
	if rows > 1 {
		labelWidth = 2 + max(nameWidth, rateWidth)
	}
	columns := l.columns(w-labelWidth-columnGap, rows)
	p, at := widget.Panel{Heads: []widget.Head{{Text: theme.Strong.Paint("Locks")}}}, labelWidth+columnGap
	for _, c := range columns {
		if i := slices.IndexFunc(c.heads, func(head string) bool { return text.Width(head) <= c.width }); i >= 0 {
			p.Heads = append(p.Heads, widget.Head{At: at, Text: c.heads[i]})
		}
		at += c.width + columnGap
	}
	var body []string
	for i, t := range l.runs {
		marker := "  "
		if i == l.focus {
			marker = theme.Selected.Paint("▸ ")
		}
		lines := []string{marker + text.Fit(names[i], nameWidth) + " " + text.Right(t.rate(), rateWidth)}
		if rows > 1 {
			lines = append(make([]string, rows-2), marker+names[i], "  "+t.rate())
		}
		body = append(body, l.fillRow(i, lines, labelWidth, columns, w)...)
	}
	var change []string
	p.Under, change = l.changeLines(width)
	change = change[:min(len(change), max(h-rows*min(len(l.runs), 6), 0))]
	body = l.table.Around(body, l.focus*rows+rows/2, h-len(change))
	p.Foot = l.table.More()
	return p.Draw(slices.Concat(body, change), width, height)
}

// fillRow puts a lock's cells after its label. A second click on a row enlarges the detail.
func (l *Lab) fillRow(i int, lines []string, labelWidth int, columns []column, width int) []string {
	t := l.runs[i]
	for y := range lines {
		lines[y] = text.Fit(lines[y], labelWidth)
	}
	for n, c := range columns {
		if !t.runs() || n > 0 && !t.measured() {
			break
		}
		for y, line := range c.cell(t, len(lines)) {
			lines[y] += text.Spaces(columnGap) + text.Fit(line, c.width)
		}
	}
	if !t.runs() {
		lines[len(lines)-1] += text.Spaces(columnGap) + theme.Faint.Paint(t.nothingYet())
	}
	spot := widget.OnClick(func() {
		if l.focus == i {
			l.toggle(detailOnly)
		}
		l.follow(i)
	})
	spot.Wheel = func(by int) { l.follow(max(min(l.focus+by, len(l.runs)-1), 0)) }
	for y, line := range lines {
		lines[y] = l.Zones.Mark(text.Fit(line, width), spot)
	}
	return lines
}
