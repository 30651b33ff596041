package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner/experiment"
)

// placeColumns returns the rank, and apart from it the ratio to the best with its meaning.
func placeColumns(
	entries arrange.Entries, stateOf func(arrange.Entry) experiment.State,
) (rank doc.Column, rest []doc.Column) {
	column := func(title string, kind doc.Kind, cellOf func(experiment.State) doc.Cell) doc.Column {
		return doc.ColumnOf(title, kind, entries, func(e arrange.Entry) doc.Cell { return cellOf(stateOf(e)) })
	}
	return column("#", doc.Names, rankCell), []doc.Column{
		column("vs best", doc.Numbers, func(s experiment.State) doc.Cell {
			if s.VsBest == nil {
				return doc.Cell{Text: doc.Absent}
			}
			if s.Standing != nil && *s.Standing == experiment.StandingBest {
				return doc.Cell{Text: "best", Role: theme.Good}
			}
			return doc.Cell{Text: metric.Ratio.Format(s.VsBest.Ratio)}
		}),
		column("range", doc.Numbers, func(s experiment.State) doc.Cell {
			return doc.Cell{Text: intervalText(s.Placing)}
		}),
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
		experiment.StandingBest:       theme.Good,
		experiment.StandingTied:       theme.Good,
		experiment.StandingUnresolved: theme.Caution,
	}
	return doc.Cell{Text: string(*s), Role: roles[*s]}
}

// intervalText rounds outwards, and never to an end that reads against the standing.
func intervalText(p experiment.Placing) string {
	if p.VsBest == nil || p.Standing != nil && *p.Standing == experiment.StandingBest {
		return ""
	}
	const widest = 10 // the factor between the ends beyond which they say nothing
	low, high := p.VsBest.Low, p.VsBest.High
	switch {
	case high > widest*low && high < 1:
		return fmt.Sprintf("<%.2f", min(high+0.00499, 0.99))
	case high > widest*low:
		return "too noisy"
	case low >= 9.995:
		return fmt.Sprintf("%.0f–%.0f", math.Floor(low), math.Ceil(high))
	case high < 1 && high > 0.99:
		high = 0.99
	}
	return fmt.Sprintf("%.2f–%.2f", max(low-0.00499, 0), max(high+0.00499, p.VsBest.Ratio))
}

func rankLegend(entries arrange.Entries) (notes doc.Notes) {
	var marks []string
	shares := func(why experiment.Standing) bool {
		return slices.ContainsFunc(entries, func(e arrange.Entry) bool {
			return e.SharesRank != nil && *e.SharesRank == why
		})
	}
	if shares(experiment.StandingTied) {
		marks = append(marks, "= within 5% of the first lock with that rank.")
	}
	if shares(experiment.StandingUnresolved) && marks != nil {
		marks = append(marks, "? too noisy to tell.")
	} else if shares(experiment.StandingUnresolved) {
		marks = append(marks, "? too noisy to tell from the first lock with that rank.")
	}
	if marks != nil {
		notes = append(notes, doc.Note{Text: strings.Join(marks, " ")})
	}
	if slices.ContainsFunc(entries, isNoLock) {
		notes = append(notes, doc.Note{Text: "The rows with no lock work only for counters, so they are not ranked."})
	}
	return notes
}

// stateTables gives the standings in the other states of a machine that changed.
func stateTables(entries arrange.Entries) (tables doc.Page) {
	entries = entries.Where(func(e arrange.Entry) bool { return e.States != nil })
	if len(entries) == 0 {
		return nil
	}
	// The first state is that of the main table.
	for n := 1; n < len(entries[0].States); n++ {
		state := entries[0].States[n]
		inState := func(e arrange.Entry) experiment.State { return e.States[n] }
		ranked := entries.ByRank(inState)
		rank, rest := placeColumns(ranked, inState)
		rates := doc.ColumnOf("ops/s", doc.Numbers, ranked, func(e arrange.Entry) doc.Cell {
			if len(inState(e).Blocks) < 2 {
				return doc.Cell{Text: doc.Absent}
			}
			return doc.Cell{Text: metric.Rate.Short(inState(e).OpsPerSec)}
		})
		filled := slices.DeleteFunc(rest, doc.Column.IsEmpty)
		tables = append(tables, doc.Table{
			Caption: "From other rounds, " + verdict.StateName(state, n) + ":", Keys: 2,
			Columns: append([]doc.Column{rank, nameColumn(ranked), rates}, filled...),
		})
	}
	return tables
}
