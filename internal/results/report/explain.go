package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
)

// Terms explains some entries of the glossary.
func Terms(terms ...metric.Term) *doc.Table {
	table := doc.Definitions()
	for _, term := range terms {
		table.Add(doc.Cell{Text: string(term), Role: theme.Strong}, doc.Cell{Text: term.Meaning()})
	}
	return table
}

// Explain says of one result what the present value of each figure tells, and then what the
// figure is. It leaves out figures that the result lacks.
func Explain(p arrange.Point, e arrange.Entry, figures ...metric.Figure) *doc.Table {
	table := doc.Definitions()
	add := func(name, says, meaning string) {
		if says != "" {
			table.Add(doc.Cell{Text: name, Role: theme.Strong}, doc.Cell{Text: says})
			table.Add(doc.Cell{}, doc.Cell{Text: meaning, Role: theme.Faint})
		}
	}
	for _, f := range figures {
		if p.HasRate() {
			f.Title = f.Label // since a p99 may be of the waits or of the responses
		}
		switch value, applies := f.Of(e.Result); {
		case !applies:
		case f.Name == metric.Fairness:
			add(shortLabel(f), verdict.FairnessSentence(e), metric.Fair.Meaning())
		case f.Name == metric.VsBest:
			add("vs best", verdict.StandingSentence(p, e), definitionOf(f))
		default:
			add(shortLabel(f), f.Says(value), definitionOf(f))
		}
	}
	return table
}

// ExplainFigures says what each figure is, and which results have its highest and lowest values.
func ExplainFigures(a arrange.Set, figures ...metric.Figure) *doc.Table {
	table := doc.Definitions()
	for _, f := range figures {
		valueOf := func(e arrange.Entry) metric.Value {
			value, _ := f.Of(e.Result)
			return value
		}
		having := a.Entries().Where(func(e arrange.Entry) bool {
			_, applies := f.Of(e.Result)
			return applies
		})
		text := definitionOf(f)
		if len(having) > 0 {
			highest := slices.MaxFunc(having, func(a, b arrange.Entry) int {
				return cmp.Compare(valueOf(a).Number, valueOf(b).Number)
			})
			lead := "For "
			if len(having) > 1 && f.Unit != metric.Word {
				lead = "It is highest for "
			}
			where := a.Locate(highest)
			if highest.Simulated {
				where += " (simulated)"
			}
			text = strings.TrimSpace(text + " " + lead + where + ". " + f.Says(valueOf(highest)))
		}
		table.Add(doc.Cell{Text: shortLabel(f), Role: theme.Strong}, doc.Cell{Text: text})
	}
	return table
}

// shortLabel is the name that a figure has in tables and gauges.
func shortLabel(f metric.Figure) string {
	if f.Name == metric.Throughput || f.Name == metric.Fairness {
		return f.Label
	}
	return f.Heading()
}

func definitionOf(f metric.Figure) string {
	if f.About == "" {
		return "This is the " + f.Label + "."
	}
	return strings.ReplaceAll(f.About, "`", "") + "."
}
