package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner/experiment"
)

const (
	// screenLines is the height that the short report keeps to, with up to usualLocks locks.
	screenLines = 24
	usualLocks  = 8
)

// shortReport has the answer, one table and what was measured. If the remarks do not fit one
// screen, it shortens them from the mildest up, and then only counts them.
func shortReport(view View, host experiment.Host, a arrange.Set, remarks verdict.Remarks) doc.Page {
	answer, tables := view.medium.Answer(a), Tables(view, a)
	facts := append(measuredOn(host, a), Discarded(a)...)
	var marks doc.Notes
	if len(a.Points) == 1 {
		marks = stillWaiting(a, shortFigures(a.Points[0]))
		// The table shows the figure that such a verdict rests on.
		remarks = slices.DeleteFunc(remarks, func(r verdict.Remark) bool { return r.Lead == verdict.FairnessLead })
	}
	grave, mild := byGravity(remarks)
	remarks = slices.Concat(grave, mild)
	page := func(inFull, shown int) doc.Page {
		first, last := slices.Clone(answer), slices.Clone(marks)
		for i, remark := range remarks[:shown] {
			note := remark.Note
			if i >= inFull && remark.Role != theme.Bad {
				note.Text = remark.Brief
			}
			if remark.Grave {
				first = append(first, note)
			} else {
				last = append(last, note)
			}
		}
		return doc.Page{first, tables, slices.Concat(last, facts, more(view, a, len(remarks)-shown))}
	}
	if len(a.Points) > 1 || view.figure != "" {
		return page(len(remarks), len(remarks))
	}
	// A narrower terminal takes more lines to say the same.
	measure := View{Width: max(view.Width, 80), Style: view.Style}
	room := screenLines + max(len(a.Entries())-usualLocks, 0)
	inFull, shown := len(remarks), len(remarks)
	for len(measure.Draw(page(inFull, shown))) > room {
		switch {
		case inFull > len(grave):
			inFull--
		case shown > len(grave):
			shown--
		case inFull > 0:
			inFull--
		default:
			return page(inFull, shown)
		}
	}
	return page(inFull, shown)
}

func more(view View, a arrange.Set, hidden int) doc.Notes {
	flags := "--details"
	if run := view.medium.GoroutineRun(a); run != "" {
		flags += ". For a Go program, measure with " + run
	}
	switch {
	case view.medium.Screen:
		return nil
	case hidden > 0:
		return doc.Notes{doc.Noted("More, with "+words.Plural(hidden, "warning"), theme.Faint, flags)}
	}
	return doc.Notes{doc.Noted("More", theme.Faint, flags)}
}

// measuredOn is the introduction in a sentence or two.
func measuredOn(host experiment.Host, a arrange.Set) doc.Notes {
	p := a.Points[0]
	if len(a.Points) > 1 || !p.Workload.Heeds(experiment.SettingHold) {
		return introduction(host, a)
	}
	threads := words.Plural(p.Threads, p.Contender())
	text := fmt.Sprintf("%s, %s inside the lock and %s outside",
		threads, units.ExactTime(p.Hold), units.ExactTime(p.Think))
	told := []experiment.SettingName{
		experiment.SettingThreads, experiment.SettingScheduler, experiment.SettingHold, experiment.SettingThink,
	}
	others := slices.DeleteFunc(arrange.Notable(p.Settings), func(s experiment.Setting) bool {
		return slices.Contains(told, s.Name)
	})
	if len(others) > 0 {
		text += ", " + arrange.Describe(p.Settings, others)
	}
	if p.Like != "" && usesSomeCPUs(host, p.Settings) { // which the profile may have chosen
		text += ", cpus " + string(p.CPUs)
	}
	if p.Workload != experiment.WorkloadCounter {
		text += " (ops are " + p.Workload.Unit() + ")"
	}
	if p.Machine.Simulated() {
		return doc.Notes{doc.Noted("SIMULATED", theme.Simulated, text+", on the model "+string(p.Machine)+".")}
	}
	where := fmt.Sprintf("%s (%s, %s)",
		host.Name, cmp.Or(host.Model, "unknown processor"), words.Plural(host.CPUs, "CPU"))
	return doc.Notes{{Text: text + ", on " + strings.TrimSpace(where) + "."}}
}

// shortTable has the figures that the answer rests on, and its key.
func shortTable(p arrange.Point) doc.Block {
	if p.HasRate() {
		return responseTable(p)
	}
	entries := inRankOrder(p)
	rank, places := placeColumns(entries, arrange.Entry.Deciding)
	ratios, ranges := places[0], places[1]
	ranges.Optional = true
	names := doc.ColumnOf("lock", doc.Names, entries, func(e arrange.Entry) doc.Cell {
		if !e.Kind().IsLock {
			return doc.Cell{Text: e.ID, Role: e.Colour} // its bar says that it takes no lock
		}
		return NameCell(e)
	})
	fairness := doc.ColumnOf("fairness", doc.Numbers, entries, func(e arrange.Entry) doc.Cell {
		if p.Threads == 1 || !e.Kind().IsLock || e.Violated() {
			return doc.Cell{Text: doc.Absent}
		}
		return verdict.FairnessCell(e.Result)
	})
	figures := FigureColumns(entries, shortFigures(p)...)
	columns := []doc.Column{rank, names}
	columns = append(columns, FigureColumns(entries, metric.Throughput.Figure())...)
	columns = append(columns, barColumn(entries))
	if len(entries) > 1 {
		columns = append(columns, slices.DeleteFunc([]doc.Column{ratios, ranges}, doc.Column.IsEmpty)...)
	}
	columns = append(columns, slices.DeleteFunc([]doc.Column{fairness}, doc.Column.IsEmpty)...)
	return doc.Tight{doc.Table{Keys: 2, Columns: append(columns, figures...)}, rankLegend(entries)}
}

// responseTable stands in for the ranking where requests arrive at a rate.
func responseTable(p arrange.Point) doc.Table {
	entries := inRankOrder(p)
	columns := FigureColumns(entries, append([]metric.Figure{metric.Throughput.Figure()}, shortFigures(p)...)...)
	if slices.ContainsFunc(entries, func(e arrange.Entry) bool { return outcomeCell(e).Text != "" }) {
		columns = append(columns, doc.ColumnOf("status", doc.Names, entries, outcomeCell))
	}
	columns = slices.Insert(columns, 0, nameColumn(entries))
	return doc.Table{Caption: metric.Responses.Caption + ":", Keys: 1, Columns: columns}
}

// shortFigures are those of the short table that follow the throughput.
func shortFigures(p arrange.Point) []metric.Figure {
	tail := metric.TailWait.Figure()
	tail.Title = tail.Label
	figures := []metric.Figure{tail}
	if p.HasRate() {
		figures = metric.Select(metric.Column, metric.Responses)
	}
	figures = append(figures, metric.TimedOut.Figure())
	if p.Readers > 0 {
		figures = append(figures, metric.Writes.Figure())
	}
	return figures
}
