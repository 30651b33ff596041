// Package report shows results: as a table for the terminal, and in the formats
// that other programs read. It also reads saved results back.
package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path/filepath"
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
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/runner/experiment"
)

// Format is a way to write results.
type Format string

// The formats.
const (
	Table     Format = "table"
	JSON      Format = "json"
	CSV       Format = "csv"
	Markdown  Format = "markdown"
	Benchstat Format = "benchstat"
	SVG       Format = "svg"
	HTML      Format = "html"
	Perfetto  Format = "perfetto" // for a timeline only
	Pprof     Format = "pprof"    // for a profile only

	// These are for grades only.
	Gradescope Format = "gradescope"
	JUnit      Format = "junit"
	Marks      Format = "marks"
)

// Formats returns the formats that results can have.
func Formats() []Format { return []Format{Table, JSON, CSV, Markdown, Benchstat, SVG, HTML} }

var extensions = map[Format][]string{
	Table: {".txt"}, JSON: {".json"}, CSV: {".csv"}, Markdown: {".md", ".markdown"},
	Benchstat: {".bench", ".benchstat"}, SVG: {".svg"}, HTML: {".html", ".htm"}, Perfetto: {".trace", ".perfetto"},
	Pprof: {".pprof", ".prof"}, Gradescope: {".json"}, JUnit: {".xml"}, Marks: {".csv"},
}

// FormatOfPath returns the one among choices that a file's extension stands for.
func FormatOfPath(path string, choices []Format) (Format, error) {
	var known []string
	for _, format := range choices {
		if slices.Contains(extensions[format], strings.ToLower(filepath.Ext(path))) {
			return format, nil
		}
		if usual := extensions[format][0]; !slices.Contains(known, usual) {
			known = append(known, usual)
		}
	}
	return "", fmt.Errorf("the name %s does not tell the format; end it in %s, or give --format",
		words.Quote(path), words.Or(known))
}

// View is the room and the style that text for a terminal has.
type View struct {
	Width int
	chart.Style
	// Details asks for all that the short report leaves out.
	Details bool
	// EachSource asks for each source's own report, before they stand side by side.
	EachSource bool

	// everything is set for a file, which has room for all but the tables at each point of a sweep.
	everything bool
	medium     verdict.Medium
	figure     metric.Name // that the charts show, if one was asked for
}

// Charting returns the view with another figure in its charts.
func Charting(view View, figure metric.Name) View {
	view.figure = figure
	return view
}

// On returns the view for a screen, where advice names keys.
func On(view View, medium verdict.Medium) View {
	view.medium = medium
	return view
}

func (v View) isShort() bool { return !v.Details && !v.everything }

// charted returns the figure that was asked for, or else the one that the locks are compared by.
func (v View) charted(a arrange.Set) metric.Figure {
	if a.HasRate() {
		return cmp.Or(v.figure, metric.TailResponse).Figure()
	}
	return cmp.Or(v.figure, metric.Throughput).Figure()
}

// curves returns the figures that are drawn along a sweep.
func (v View) curves(s arrange.Sweep) []metric.Figure {
	a := arrange.Set{Points: s.Points}
	if v.figure == "" && a.HasRate() {
		return metric.Figures(metric.ResponseQuantiles)
	}
	return []metric.Figure{v.charted(a)}
}

// Draw writes blocks for the terminal.
func (v View) Draw(blocks ...doc.Block) []string {
	return doc.View{Width: v.Width, Terminal: theme.Terminal(v.Style)}.Draw(blocks...)
}

// Source is a record and where it came from: a file, or a host. The label matters
// only where there are several.
type Source struct {
	Label string
	experiment.Record
	// AddedCeilings says that the results without a lock were not asked for. JSON and CSV then
	// keep them apart, so that no script takes one for the best lock.
	AddedCeilings bool
	// Command repeats the run. If it is empty, one is made from the results.
	Command string
	// WhatIf is the answer that package whatif has drawn from the results, if they are those of its changes.
	WhatIf json.RawMessage
}

func (s Source) isCeiling(r *experiment.Result) bool { return s.AddedCeilings && !r.Kind().IsLock }

// Write writes one record in a format. Only the table heeds the view's width and style.
func Write(format Format, view View, record experiment.Record) ([]byte, error) {
	return WriteAll(format, view, []Source{{Record: record}})
}

// WriteAll writes one source, or several side by side.
func WriteAll(format Format, view View, sources []Source) ([]byte, error) {
	sources = withDistinctLabels(sources)
	switch format {
	case JSON:
		return files.MarshalJSON(fileOf(sources))
	case CSV:
		return writeCSV(sources)
	case Benchstat:
		return writeBenchstat(sources), nil
	case SVG:
		return writeSVG(view, sources), nil
	case HTML:
		view.everything = true
		return writeHTML(view, sources), nil
	case Markdown:
		view.everything = true
	}
	return WritePage(format, view, "", compose(view, sources)), nil
}

// WritePage writes a page as HTML, as Markdown, or else for the terminal, where it has no title.
func WritePage(format Format, view View, title string, page doc.Page) []byte {
	switch format {
	case HTML:
		return doc.HTML(title, doc.Heading{Level: 1, Text: title}, page)
	case Markdown:
		return []byte(doc.Markdown(page))
	}
	return []byte(text.Join(view.Draw(page)))
}

func withDistinctLabels(sources []Source) []Source {
	sources = slices.Clone(sources)
	taken := map[string]bool{}
	for i, source := range sources {
		base := cmp.Or(source.Label, source.Host.Name, "results")
		label := base
		for n := 2; taken[label]; n++ {
			label = arrange.Numbered(base, n)
		}
		sources[i].Label, taken[label] = label, true
	}
	return sources
}
