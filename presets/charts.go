package presets

import (
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/runner/experiment"
)

const usualHeight = 15

// fewestOnCurve is the number of points from which a sweep is drawn as curves.
const fewestOnCurve = 3

func isShort(sweep arrange.Sweep) bool {
	return !sweep.Axis.Sweeps || len(sweep.Points) < fewestOnCurve
}

// charts shows the step's figures for one run. The first that applies is drawn.
func (s Step) charts(r run, height int) (all doc.Page) {
	figures := slices.DeleteFunc(slices.Clone(s.plan.Figures), func(f expr.Figure) bool {
		return !slices.ContainsFunc(r.rows, func(row expr.Row) bool { return f.Lacking(row.Spec) == "" })
	})
	sweeps := arrange.Results(r.results()).Sweeps()
	if len(figures) == 0 || len(sweeps) == 0 || slices.ContainsFunc(sweeps, isShort) {
		return r.table(figures)
	}
	for _, sweep := range sweeps {
		for i, f := range figures {
			title := r.title(f, sweep.Fixed)
			if plot := sweep.Plot(f.Figure); i == 0 && plot.Highest() > 0 {
				all = append(all, report.Curves(title, plot, height-1))
			}
			all = append(all, report.Grid(sweep, title, f.Figure))
		}
	}
	return all
}

func (r run) title(f expr.Figure, fixed string) string {
	title := strings.TrimSuffix(words.Capital(f.Label)+", "+fixed, ", ")
	if r.simulated() {
		title += " (simulated)"
	}
	return title
}

// table has a line for each row, a column for each figure, and bars for the first.
func (r run) table(figures []expr.Figure) doc.Page {
	table := doc.Table{Columns: []doc.Column{doc.ColumnOf("lock", doc.Names, r.rows, nameCell)}}
	for _, setting := range expr.Varying(r.rows) {
		heading := string(setting.Name)
		table.Columns = append(table.Columns, doc.ColumnOf(heading, doc.Names, r.rows, func(row expr.Row) doc.Cell {
			return doc.Cell{Text: expr.SettingText(setting, row.Settings)}
		}))
	}
	table.Keys = len(table.Columns)
	for _, f := range figures {
		table.Columns = append(table.Columns, doc.ColumnOf(f.Label, doc.Numbers, r.rows, func(row expr.Row) doc.Cell {
			if value, applies := f.In(row); applies {
				return doc.Cell{Text: f.Unit.Brief(value)}
			}
			return doc.Cell{Text: doc.Absent}
		}))
	}
	if len(figures) == 0 {
		return doc.Page{table}
	}
	bars, highest := r.bars(figures[0], table)
	if highest == 0 {
		return doc.Page{table}
	}
	barColumn := doc.ColumnOf("", doc.Bars, bars, func(b chart.Bar) doc.Cell {
		return doc.Cell{Share: b.Value / highest, Role: b.Role}
	})
	table.Columns = slices.Insert(table.Columns, table.Keys+1, barColumn)
	title := r.title(figures[0], "")
	return doc.Page{&doc.Picture{Title: title, SVG: func() []byte {
		var page chart.SVG
		page.Heading(title)
		page.Bars(bars, "", figures[0].Unit.Format)
		return page.Bytes()
	}}, table}
}

// bars returns a bar for each row of a table, whose first figure is f.
func (r run) bars(f expr.Figure, table doc.Table) (bars []chart.Bar, highest float64) {
	labels := expr.Distinct(r.rows, expr.Row.Label)
	colours := theme.Locks(labels)
	for i, row := range r.rows {
		b := chart.Bar{
			Label: table.Columns[0].Cells[i].Text, Figure: table.Columns[table.Keys].Cells[i].Text,
			Role: colours[slices.Index(labels, row.Label())],
		}
		for _, key := range table.Columns[1:table.Keys] {
			b.Label += ", " + key.Title + " " + key.Cells[i].Text
		}
		// The speed of a lock that lets everybody in gets no bar.
		if value, _ := f.In(row); f.Shown&metric.DespiteFailure != 0 || row.Result.Status != experiment.StatusViolated {
			b.Value = max(value.Number, 0)
		}
		bars, highest = append(bars, b), max(highest, b.Value)
	}
	return bars, highest
}

func nameCell(r expr.Row) doc.Cell {
	switch {
	case r.Result.Workload != "" && !r.Workload.UsesLock():
		return doc.Cell{Text: "(no lock)"}
	case !r.Kind().IsLock:
		return doc.Cell{Text: r.Label() + " (no lock)"}
	case r.Entry().Broken():
		return doc.Cell{Text: r.Label() + " BROKEN"}
	}
	return doc.Cell{Text: r.Label()}
}

// pictures returns the charts on a page.
func pictures(page doc.Page) (all []*doc.Picture) {
	for _, block := range page {
		if p, is := block.(*doc.Picture); is {
			all = append(all, p)
		}
	}
	return all
}
