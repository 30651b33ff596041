package report

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
)

// pointTables shows all figures of one point: the ranking, and under it a small
// table for each subject that applies.
func pointTables(p arrange.Point) doc.Page {
	entries := inRankOrder(p)
	page := doc.Page{ranking(entries), rankLegend(entries), stateTables(entries)}
	if p.HasRate() {
		waits := FigureColumns(entries, metric.Figures(metric.WaitQuantiles)...)
		page = doc.Page{responseTable(p)}
		if waits != nil {
			page = append(page, doc.Table{
				Caption: "Waits for the lock alone, from the start of each attempt:", Keys: 1,
				Columns: slices.Insert(waits, 0, nameColumn(entries)),
			})
		}
	}
	for _, group := range metric.Groups[1:] {
		if metric.Tells(group, entries[0].Result) && group != metric.Responses {
			page = append(page, groupTable(group, entries))
		}
	}
	return page
}

// inRankOrder puts what takes no lock last.
func inRankOrder(p arrange.Point) arrange.Entries {
	entries := p.Entries.ByRank(arrange.Entry.Deciding)
	return append(entries.Where(isLock), entries.Where(isNoLock)...)
}

// NameCell names a lock in its colour, unless it is broken.
func NameCell(e arrange.Entry) doc.Cell {
	if e.Broken {
		return doc.Cell{Text: e.Shown(), Role: theme.Bad}
	}
	return doc.Cell{Text: e.Shown(), Role: e.Colour}
}

func nameColumn(entries arrange.Entries) doc.Column {
	return doc.ColumnOf("lock", doc.Names, entries, NameCell)
}

// outcomeCell is empty for a result that ended well.
func outcomeCell(e arrange.Entry) doc.Cell {
	outcome := verdict.OutcomeOf(e.Result)
	if outcome == verdict.Ran && e.IsOverloaded() {
		return doc.Cell{Text: string(metric.Overloaded), Role: theme.Caution}
	}
	return doc.Cell{Text: string(outcome), Role: outcome.Role()}
}

func figureCell(f metric.Figure, e arrange.Entry) doc.Cell {
	switch value, applies := f.Of(e.Result); {
	case !applies:
		return doc.Cell{Text: doc.Absent}
	case f.Unit == metric.Rate:
		return doc.Cell{Text: f.Unit.Short(value.Number)}
	case f.Name == metric.Spread:
		return doc.Cell{Text: spreadText(value.Number)}
	default:
		return doc.Cell{Text: f.Unit.Brief(value)}
	}
}

func spreadText(spread float64) string {
	if spread < 0.0095 {
		return fmt.Sprintf("±%.1f%%", 100*spread)
	}
	return fmt.Sprintf("±%.0f%%", 100*spread)
}

// FigureColumns returns a column for each figure that some entry has.
func FigureColumns(entries arrange.Entries, figures ...metric.Figure) (columns []doc.Column) {
	for _, f := range figures {
		cell := func(e arrange.Entry) doc.Cell { return figureCell(f, e) }
		columns = append(columns, doc.ColumnOf(f.Heading(), doc.Numbers, entries, cell))
	}
	return slices.DeleteFunc(columns, doc.Column.IsEmpty)
}

// barColumn has each lock's throughput as a bar, or else what became of the lock.
func barColumn(entries arrange.Entries) doc.Column {
	var fastest float64
	for _, e := range entries {
		if !e.Violated() && e.Kind().IsLock {
			fastest = max(fastest, e.Rate())
		}
	}
	return doc.ColumnOf("status", doc.Bars, entries, func(e arrange.Entry) doc.Cell {
		switch outcome := outcomeCell(e); {
		case outcome.Text != "":
			return outcome
		case !e.Kind().IsLock:
			return doc.Cell{Text: "no lock", Role: theme.Faint}
		case fastest == 0 || e.HasRate():
			return doc.Cell{}
		}
		return doc.Cell{Share: e.Rate() / fastest, Role: e.Colour}
	})
}

func ranking(entries arrange.Entries) doc.Table {
	rank, places := placeColumns(entries, arrange.Entry.Deciding)
	return doc.Table{Keys: 2, Columns: slices.Concat(
		[]doc.Column{rank, nameColumn(entries)},
		FigureColumns(entries, metric.Throughput.Figure()),
		[]doc.Column{barColumn(entries)},
		slices.DeleteFunc(places, doc.Column.IsEmpty),
		FigureColumns(entries, metric.Select(metric.Column, metric.Main)...),
	)}
}

// groupTable keeps the rows and columns that have something to show.
func groupTable(group *metric.Group, entries arrange.Entries) doc.Table {
	figures := metric.Select(metric.Column, group)
	entries = entries.Where(func(e arrange.Entry) bool {
		return len(FigureColumns(arrange.Entries{e}, figures...)) > 0
	})
	return doc.Table{
		Caption: group.Caption + ":",
		Keys:    1,
		Columns: slices.Insert(FigureColumns(entries, figures...), 0, nameColumn(entries)),
	}
}

func isLock(e arrange.Entry) bool   { return e.Kind().IsLock }
func isNoLock(e arrange.Entry) bool { return !e.Kind().IsLock }
