package report

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner/experiment"
)

// CurveFigures returns the figures that a sweep shows. The locks are compared by the first.
func CurveFigures(hasRate bool) []metric.Name {
	if hasRate {
		return []metric.Name{
			metric.TailResponse, metric.MedianResponse, metric.FarTailResponse, metric.MeanResponse,
			metric.Throughput, metric.TimedOut, metric.Misses,
		}
	}
	return []metric.Name{metric.Throughput, metric.TimedOut, metric.Misses, metric.Fairness, metric.TailWait}
}

// Curves draws a plot in at most the given height.
func Curves(title string, plot chart.Plot, height int) *doc.Picture {
	const widest = 150
	return &doc.Picture{
		Title: title,
		Draw:  func(width int) []string { return chart.Curves(plot, min(width, widest), height) },
		SVG: func() []byte {
			var page chart.SVG
			page.Heading(title)
			page.Curves(plot, "")
			return page.Bytes()
		},
	}
}

func sweepTables(view View, s arrange.Sweep) (page doc.Page) {
	if s.Fixed != "" {
		page = append(page, doc.Heading{Level: 2, Text: s.Fixed})
	}
	isRated := arrange.Set{Points: s.Points}.HasRate()
	caption := "Throughput, in " + s.Points[0].Workload.Unit() + " a second"
	if isRated {
		caption = FigureTitle(metric.TailResponse.Figure())
	}
	if isRated && !s.Points[len(s.Points)-1].HasRate() {
		caption += ", or with no rate the throughput"
	}
	marks := map[arrange.Entry]doc.Cell{}
	for _, p := range s.Points {
		leaders, unresolved := verdict.Leaders(p)
		for _, e := range leaders {
			marks[e] = doc.Cell{Text: "*", Role: theme.Good}
		}
		for _, e := range unresolved {
			marks[e] = doc.Cell{Text: "?", Role: theme.Caution}
		}
	}
	if len(marks) > 0 {
		caption += " (* a lock to use, ? too noisy to tell)"
	}
	page = append(page, grid(s, caption, func(e arrange.Entry) doc.Cell {
		c := decidingCell(e)
		if mark, marked := marks[e]; marked {
			return doc.Cell{Text: mark.Text + c.Text, Role: mark.Role}
		}
		return c
	}))
	curves := view.curves(s)
	for _, figure := range curves {
		if plot := s.Plot(figure); len(s.Points) > 1 && plot.Highest() > 0 {
			page = append(page, sweepChart(figure, s, plot, len(curves)))
		}
	}
	others := CurveFigures(isRated)[1:]
	if view.isShort() {
		others = []metric.Name{metric.TimedOut}
	}
	if asked := view.figure; asked != "" && asked != CurveFigures(isRated)[0] && !slices.Contains(others, asked) {
		others = append([]metric.Name{asked}, others...)
	}
	for _, name := range others {
		page = append(page, Grid(s, FigureTitle(name.Figure()), name.Figure()))
	}
	return page
}

// sweepChart is lower if it is one of several.
func sweepChart(figure metric.Figure, s arrange.Sweep, plot chart.Plot, charts int) *doc.Picture {
	const alone, amongSeveral = 18, 14
	height := alone
	if charts > 1 {
		height = amongSeveral
	}
	set := arrange.Set{Points: s.Points, Varied: []experiment.Setting{s.Axis}}
	title := FigureTitle(figure) + " by " + s.AxisName()
	if plot.LogY {
		title += ", on a log scale"
	}
	title = titleOf(title, set)
	picture := Curves(title, plot, height+len(plot.Series)/5)
	picture.SVG = func() []byte {
		var page chart.SVG
		page.Heading(title)
		page.Curves(plot, unitOf(figure, set))
		return page.Bytes()
	}
	return picture
}

// decidingCell has the throughput with its spread, or with a rate the p99 response, or what became of the result.
func decidingCell(e arrange.Entry) doc.Cell {
	c, figure := outcomeCell(e), figureCell(CurveFigures(e.HasRate())[0].Figure(), e)
	switch {
	case c.Text == "" && e.Spread != nil && !e.HasRate():
		figure.Text += " " + text.Right(spreadText(*e.Spread), len("+0.1%"))
		return figure
	case c.Text == "":
		return figure
	case verdict.OutcomeOf(e.Result) == verdict.Partial:
		c.Text = figure.Text + " " + c.Text
	}
	return c
}

// Grid gives a figure for each lock at each point of a sweep.
func Grid(s arrange.Sweep, caption string, f metric.Figure) doc.Table {
	return grid(s, caption, func(e arrange.Entry) doc.Cell { return figureCell(f, e) })
}

// grid runs the longer of its two sides down the page. It is empty if no cell has a figure.
func grid(s arrange.Sweep, caption string, cellOf func(arrange.Entry) doc.Cell) doc.Table {
	curves := s.Curves()
	at := func(e arrange.Entry) doc.Cell {
		if e.Result == nil {
			return doc.Cell{Text: doc.Absent}
		}
		return cellOf(e)
	}
	var columns []doc.Column
	key := doc.ColumnOf(`lock \ `+s.AxisName(), doc.Names, curves, func(c arrange.Curve) doc.Cell {
		return NameCell(c.First)
	})
	if len(s.Points) <= len(curves) {
		for i, p := range s.Points {
			cell := func(c arrange.Curve) doc.Cell { return at(c.Entries[i]) }
			columns = append(columns, doc.ColumnOf(s.Axis.Get(p.Settings), doc.Numbers, curves, cell))
		}
	} else {
		key = doc.ColumnOf(s.AxisName(), doc.Numbers, s.Points, func(p arrange.Point) doc.Cell {
			return doc.Cell{Text: s.Axis.Get(p.Settings)}
		})
		for _, c := range curves {
			columns = append(columns, doc.ColumnOf(c.First.Shown(), doc.Numbers, c.Entries, at))
		}
	}
	if !slices.ContainsFunc(columns, func(c doc.Column) bool { return !c.IsEmpty() }) {
		return doc.Table{}
	}
	return doc.Table{Caption: caption + ":", Keys: 1, Columns: slices.Insert(columns, 0, key)}
}
