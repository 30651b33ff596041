package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/locklab/locklab/internal/arrange"
	"github.com/locklab/locklab/internal/doc"
	"github.com/locklab/locklab/internal/metric"
	"github.com/locklab/locklab/internal/text/words"
	"github.com/locklab/locklab/internal/theme"
	"github.com/locklab/locklab/internal/verdict"
	"github.com/locklab/locklab/runner/experiment"
)

// placeColumns returns the rank, and apart from it the ratio to the best with its meaning.
func placeColumns(entries arrange.Entries, stateOf func(arrange.Entry) experiment.State) (rank doc.Column, rest []doc.Column) {
	column := func(title string, kind doc.Kind, cellOf func(experiment.State) doc.Cell) doc.Column {
		return doc.ColumnOf(title, kind, entries, func(e arrange.Entry) doc.Cell { return cellOf(stateOf(e)) })
	}
	return column("#", doc.Names, rankCell), []doc.Column{
		column("vs best", doc.Numbers, func(s experiment.State) doc.Cell {
			if s.VsBest == nil {
				return doc.Cell{Text: doc.Absent}
			}
			return doc.Cell{Text: metric.Ratio.Format(s.VsBest.Ratio)}
		}),
		column("interval", doc.Numbers, func(s experiment.State) doc.Cell { return doc.Cell{Text: intervalText(s.Placing)} }),
		column("standing", doc.Names, func(s experiment.State) doc.Cell { return standingCell(s.Standing) }),
	}
}

var shareMarks = map[experiment.Standing]string{experiment.StandingTied: "=", experiment.StandingUnresolved: "?"}

func rankCell(s experiment.State) doc.Cell {
	switch {
	case s.Rank == nil:
		return doc.Cell{Text: doc.Absent}
	case s.SharesRank != nil:
		return doc.Cell{Text: strconv.Itoa(*s.Rank) + shareMarks[*s.SharesRank]}
	}
	return doc.Cell{Text: strconv.Itoa(*s.Rank)}
}

func standingCell(s *experiment.Standing) doc.Cell {
	if s == nil {
		return doc.Cell{Text: doc.Absent}
	}
	roles := map[experiment.Standing]theme.Role{
		experiment.StandingBest: theme.Good, experiment.StandingTied: theme.Good, experiment.StandingUnresolved: theme.Caution,
	}
	return doc.Cell{Text: string(*s), Role: roles[*s]}
}

// intervalText rounds outwards, and never to an end that reads against the standing.
func intervalText(p experiment.Placing) string {
	if p.VsBest == nil || p.Standing != nil && *p.Standing == experiment.StandingBest {
		return ""
	}
	low, high := fmt.Sprintf("%.2f", max(p.VsBest.Low-0.00499, 0)), fmt.Sprintf("%.2f", p.VsBest.High+0.00499)
	switch {
	case p.VsBest.High < 1 && p.VsBest.High > 0.99:
		high = "0.99"
	case p.VsBest.High >= 99*max(p.VsBest.Low, 1):
		high = fmt.Sprintf(">%.0f", math.Floor(99*max(p.VsBest.Low, 1)))
	}
	return low + "–" + high
}

func rankLegend(entries arrange.Entries) (notes doc.Notes) {
	if slices.ContainsFunc(entries, func(e arrange.Entry) bool { return e.SharesRank != nil }) {
		notes = append(notes, doc.Note{Text: "= is tied with the first of its rank: surely within 5%. ? is could not tell."})
	}
	if slices.ContainsFunc(entries, arrange.Entry.IsLockFree) {
		notes = append(notes, doc.Note{Text: "What takes no lock gets no rank: it can only count, and does its hold in private."})
	}
	return notes
}

// stateTables gives the standings in each state of a machine that changed.
func stateTables(entries arrange.Entries) (tables doc.Page) {
	entries = entries.Where(func(e arrange.Entry) bool { return e.States != nil })
	if len(entries) == 0 {
		return nil
	}
	for n, state := range entries[0].States {
		inState := func(e arrange.Entry) experiment.State { return e.States[n] }
		ranked := entries.ByRank(inState)
		rank, rest := placeColumns(ranked, inState)
		rates := doc.ColumnOf("ops/s", doc.Numbers, ranked, func(e arrange.Entry) doc.Cell {
			return doc.Cell{Text: metric.Rate.Short(inState(e).OpsPerSec)}
		})
		tables = append(tables, doc.Table{
			Caption: "Standings " + verdict.StateName(state, n) + ", from " + words.Plural(len(state.Blocks), "block") + ":", Keys: 2,
			Columns: append([]doc.Column{rank, nameColumn(ranked), rates}, slices.DeleteFunc(rest, doc.Column.IsEmpty)...),
		})
	}
	return tables
}
