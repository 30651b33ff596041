package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// pairing matches up the results of several sources: by lock, and by the settings
// that any source sweeps. Other settings may differ, as the thread count does
// between two machines, and the report then says so.
type pairing struct {
	sources  []Source
	arranged []arrange.Set
	swept    []experiment.Setting
	rows     []arrange.Curve
}

func newPairing(sources []Source) pairing {
	p := pairing{sources: sources}
	for _, source := range sources {
		p.arranged = append(p.arranged, arrange.Results(source.Results))
	}
	for _, setting := range experiment.Table() {
		varies := func(a arrange.Set) bool { return arrange.Includes(a.Varied, setting.Name) }
		if slices.ContainsFunc(p.arranged, varies) {
			p.swept = append(p.swept, setting)
		}
	}
	lists := make([]arrange.Entries, len(sources))
	for i, a := range p.arranged {
		lists[i] = a.Entries()
	}
	p.rows = arrange.Curves(lists, func(e arrange.Entry) [2]string {
		var values []string
		for _, setting := range p.swept {
			values = append(values, setting.Get(e.Settings))
		}
		return [2]string{e.ID, strings.Join(values, " ")}
	})
	return p
}

// letter is a source's short name in a table.
func letter(source int) string { return topology.ClusterName(source) }

func differenceOf(r arrange.Curve, source int) (d verdict.Difference, matched bool) {
	return verdict.DifferenceOf(r.Entries[0].Result, r.Entries[source].Result)
}

// headlines has the first sentence of each source's answer.
func (p pairing) headlines(view View) (notes doc.Notes) {
	for i, source := range p.sources {
		if answer := view.medium.Answer(p.arranged[i]); len(answer) > 0 {
			notes = append(notes, doc.Noted(source.Label, theme.Strong, answer[0].String()))
		}
	}
	return notes
}

// summaries count each source's differences from the first.
func (p pairing) summaries() (notes doc.Notes) {
	for i := 1; i < len(p.sources); i++ {
		_, summary := p.changes(i)
		notes = append(notes, summary)
	}
	return notes
}

// keyed returns a table with the columns that name the rows.
func (p pairing) keyed(caption string) doc.Table {
	g := doc.Table{Caption: caption, Keys: 1 + len(p.swept)}
	for _, setting := range p.swept {
		heading := string(setting.Name)
		g.Columns = append(g.Columns, doc.ColumnOf(heading, doc.Numbers, p.rows, func(row arrange.Curve) doc.Cell {
			return doc.Cell{Text: setting.Get(row.First.Settings)}
		}))
	}
	name := func(row arrange.Curve) doc.Cell { return NameCell(row.First) }
	g.Columns = append(g.Columns, doc.ColumnOf("lock", doc.Names, p.rows, name))
	return g
}

func (p pairing) tables(view View) doc.Page {
	g := p.keyed("Throughput, in ops a second:")
	if slices.ContainsFunc(p.arranged, arrange.Set.HasRate) {
		g.Caption = "p99 response, or with no rate the throughput:"
	}
	lacksRate := func(a arrange.Set) bool { return len(a.Where(experiment.Settings.HasRate).Points) < len(a.Points) }
	if !slices.ContainsFunc(p.arranged, lacksRate) {
		g.Caption = "p99 response:"
	}
	for i := range p.sources {
		g.Columns = append(g.Columns, p.column(i, decidingCell))
		if i > 0 {
			changes, _ := p.changes(i)
			g.Columns = append(g.Columns, changes)
		}
	}
	return doc.Page{append(p.summaries(), p.caveats()...), g, p.chart(view), p.legend()}
}

// chart sets a figure of all sources side by side. A terminal gets it as a table, and only for
// a figure that was asked for.
func (p pairing) chart(view View) doc.Block {
	figure := view.charted(p.arranged[0])
	var page doc.Page
	if len(p.swept) == 0 {
		page = append(page, &doc.Picture{SVG: func() []byte {
			var svg chart.SVG
			svg.Heading(titleOf(FigureTitle(figure), p.arranged...))
			svg.Bars(p.bars(figure), unitOf(figure, p.arranged[0]), figure.Unit.Short)
			return svg.Bytes()
		}})
	}
	if view.figure == "" || figure.Name == metric.Throughput {
		return page
	}
	table := p.keyed(FigureTitle(figure) + ":")
	for i := range p.sources {
		cell := func(e arrange.Entry) doc.Cell { return figureCell(figure, e) }
		table.Columns = append(table.Columns, p.column(i, cell))
	}
	return append(page, table)
}

func (p pairing) legend() (legend doc.Notes) {
	for i, source := range p.sources {
		parts := []string{source.Label}
		for _, r := range introduction(source.Host, p.arranged[i]) {
			parts = append(parts, r.String())
		}
		legend = append(legend, doc.Noted(letter(i), theme.Strong, strings.Join(parts, " · ")))
	}
	return legend
}

func (p pairing) column(source int, cellOf func(arrange.Entry) doc.Cell) doc.Column {
	c := doc.Column{Title: letter(source)}
	for _, row := range p.rows {
		e := row.Entries[source]
		if e.Result == nil {
			c.Cells = append(c.Cells, doc.Cell{Text: doc.Absent})
			continue
		}
		if e.Simulated {
			c.Title = letter(source) + " SIMULATED"
		}
		c.Cells = append(c.Cells, cellOf(e))
	}
	return c
}

func (p pairing) changes(source int) (doc.Column, doc.Note) {
	c := doc.Column{Title: letter(source) + " vs " + letter(0)}
	var faster, slower, same, unknown, lost int
	for _, row := range p.rows {
		d, matched := differenceOf(row, source)
		next := doc.Cell{Text: d.String()}
		switch {
		case !matched:
			next.Text = doc.Absent
			if whyLost(row.Entries[0], row.Entries[source]) != "" {
				lost++
			}
		case !d.CanTell:
			unknown++
		case !d.Sure:
			same++
		case d.Loss() < 0:
			faster, next.Role = faster+1, theme.Good
		default:
			slower, next.Role = slower+1, theme.Caution
		}
		c.Cells = append(c.Cells, next)
	}
	var parts []string
	if faster+slower+same > 0 {
		parts = append(parts, fmt.Sprintf("%d faster, %d slower (p < 0.01), %d within noise (~)", faster, slower, same))
	}
	if unknown > 0 {
		parts = append(parts, fmt.Sprintf("%d with too few rounds to tell (?)", unknown))
	}
	if lost > 0 {
		parts = append(parts, fmt.Sprintf("%d missing, failed or not comparable", lost))
	}
	if parts == nil {
		parts = []string{"no results in common to compare"}
	}
	return c, doc.Noted(p.sources[source].Label+" against "+p.sources[0].Label, theme.Strong, strings.Join(parts, "; "))
}

// caveats names what differs between results in one row, besides the machine.
func (p pairing) caveats() (notes doc.Notes) {
	var firstPoints []experiment.Settings
	for _, a := range p.arranged {
		if len(a.Points) > 0 {
			firstPoints = append(firstPoints, a.Points[0].Settings)
		}
	}
	var differing []experiment.SettingName
	for _, setting := range arrange.Varying(firstPoints) {
		if !arrange.Includes(p.swept, setting.Name) && setting.Name != experiment.SettingRepeat {
			differing = append(differing, setting.Name)
		}
	}
	if differing != nil {
		notes = append(notes, doc.Noted("note", theme.Caution,
			"these were measured with different settings of "+words.And(differing)))
	}
	if slices.ContainsFunc(p.sources, func(s Source) bool { return s.Host.Locklab != p.sources[0].Host.Locklab }) {
		notes = append(notes, doc.Noted("note", theme.Caution,
			"these were measured by different versions of locklab, whose locks and simulated machines may differ too"))
	}
	return notes
}
