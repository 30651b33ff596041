package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner/experiment"
)

// writeSVG draws a figure: as bars, or as curves if there is a sweep.
func writeSVG(view View, sources []Source) []byte {
	var page chart.SVG
	write := func(notes doc.Notes) {
		for _, note := range notes {
			role := theme.Faint
			if note.Role == theme.Bad || note.Role == theme.Simulated {
				role = note.Role
			} else if note.Role&theme.Strong != 0 {
				role = theme.Plain
			}
			page.Note(role, note.String())
		}
	}
	p := newPairing(sources)
	if len(p.swept) == 0 && len(sources) > 1 {
		figure := view.charted(p.arranged[0])
		page.Heading(titleOf(FigureTitle(figure), p.arranged...))
		write(p.summaries())
		page.Bars(p.bars(figure), unitOf(figure, p.arranged[0]), figure.Unit.Short)
		write(append(p.legend(), p.caveats()...))
		for i, a := range p.arranged {
			for _, note := range verdict.CommandLine.Remarks(a) {
				write(doc.Notes{doc.Noted(letter(i)+", "+note.Lead, note.Role, note.Text)})
			}
		}
		return page.Bytes()
	}
	for i, source := range sources {
		a := p.arranged[i]
		title := func(figure metric.Figure) string {
			if len(sources) > 1 {
				return source.Label + ": " + figure.Label
			}
			return FigureTitle(figure)
		}
		answer := verdict.CommandLine.Answer(a)
		if figure := view.charted(a); len(a.Points) <= 1 {
			page.Heading(titleOf(title(figure), a))
			write(answer)
			page.Bars(rankedBars(figure, a.Entries()), unitOf(figure, a), figure.Unit.Short)
		}
		for _, sweep := range a.Sweeps() {
			for _, figure := range view.curves(sweep) {
				subject := fmt.Sprintf("%s by %s, %s", title(figure), sweep.AxisName(), sweep.Fixed)
				page.Heading(titleOf(strings.TrimSuffix(subject, ", "), a))
				write(answer)
				answer = nil
				page.Curves(sweep.Plot(figure), unitOf(figure, a))
			}
		}
		write(append(introduction(source.Host, a), verdict.CommandLine.Remarks(a).Notes()...))
	}
	return page.Bytes()
}

func titleOf(title string, all ...arrange.Set) string {
	for _, a := range all {
		if slices.ContainsFunc(a.Points, func(p arrange.Point) bool { return p.Machine.Simulated() }) {
			return title + " (SIMULATED)"
		}
	}
	return title
}

// FigureTitle starts with a capital, except for a percentile such as p99.
func FigureTitle(figure metric.Figure) string {
	return words.Capital(figure.Label)
}

// unitOf is the title of a figure's axis.
func unitOf(figure metric.Figure, a arrange.Set) string {
	switch {
	case figure.Group == metric.Responses && len(a.Points) > 1:
		return figure.Label + " (log scale)"
	case figure.Name != metric.Throughput:
		return figure.Label
	case len(a.Points) == 0 || arrange.Includes(a.Varied, experiment.SettingWorkload):
		return "ops a second"
	}
	return a.Points[0].Workload.Unit() + " a second"
}

// barOf labels a bar with what is drawn: the value, and the ends of its whisker.
func barOf(figure metric.Figure, e arrange.Entry) chart.Bar {
	b := chart.Bar{Label: e.Shown(), Figure: figureCell(figure, e).Text, Role: e.Colour}
	if e.Broken {
		b.LabelRole = theme.Bad
	}
	if value, applies := figure.Of(e.Result); applies && !e.Violated() {
		b.Value = max(value.Number, 0)
	}
	switch outcome := outcomeCell(e); {
	case verdict.OutcomeOf(e.Result) == verdict.Partial, outcome.Text == string(metric.Overloaded):
		b.Figure, b.FigureRole = b.Figure+" "+outcome.Text, outcome.Role
	case outcome.Text != "":
		b.Figure, b.FigureRole = outcome.Text, outcome.Role
	case figure.Name == metric.Throughput && e.Interval != nil:
		b.Whisker = e.Interval
		b.Figure += " (" + metric.Rate.Short(e.Interval.Low) + " to " + metric.Rate.Short(e.Interval.High) + ")"
	}
	return b
}

func rankedBars(figure metric.Figure, entries arrange.Entries) (bars []chart.Bar) {
	for _, e := range entries.ByRank(arrange.Entry.Deciding) {
		b := barOf(figure, e)
		if e.Rank != nil && figure.Name == metric.Throughput {
			b.Figure += ", rank " + rankCell(e.Deciding()).Text
		}
		bars = append(bars, b)
	}
	return bars
}

// figureChart has a bar for each result of one point. A terminal gets it only for a figure
// that was asked for, since the table has the bars of throughput.
func figureChart(view View, a arrange.Set) *doc.Picture {
	figure, entries := view.charted(a), inRankOrder(a.Points[0])
	picture := &doc.Picture{Title: titleOf(FigureTitle(figure), a)}
	picture.SVG = func() []byte {
		var page chart.SVG
		page.Heading(picture.Title)
		page.Bars(rankedBars(figure, entries), unitOf(figure, a), figure.Unit.Short)
		return page.Bytes()
	}
	if view.figure == "" || figure.Name == metric.Throughput {
		return picture
	}
	highest := math.SmallestNonzeroFloat64
	for _, e := range entries {
		highest = max(highest, barOf(figure, e).Value)
	}
	picture.Draw = func(width int) []string {
		return View{Width: width, Style: view.Style}.Draw(doc.Table{Keys: 1, Columns: []doc.Column{
			doc.ColumnOf("", doc.Names, entries, NameCell),
			doc.ColumnOf("", doc.Numbers, entries, func(e arrange.Entry) doc.Cell {
				return doc.Cell{Text: barOf(figure, e).Figure}
			}),
			doc.ColumnOf("", doc.Bars, entries, func(e arrange.Entry) doc.Cell {
				return doc.Cell{Share: barOf(figure, e).Value / highest, Role: e.Colour}
			}),
		}})
	}
	return picture
}

// bars sets the sources' results together, lock by lock.
func (p pairing) bars(figure metric.Figure) (bars []chart.Bar) {
	for _, row := range p.rows {
		for i, e := range row.Entries {
			if e.Result != nil {
				b := barOf(figure, e)
				b.Label, b.Role = text.Cut(b.Label, chart.LongestLabel-len(" - AA"))+" · "+letter(i), row.First.Colour
				bars = append(bars, b)
			}
		}
	}
	return bars
}
