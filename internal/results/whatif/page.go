package whatif

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/runner/experiment"
)

// Sources returns the results with their answer, as they are saved.
func Sources(a Answer, record experiment.Record) []report.Source {
	saved, _ := json.Marshal(a) // its numbers are finite
	return []report.Source{{Record: record, WhatIf: saved}}
}

// WriteAll is report.WriteAll, but a page of results that have an answer shows that.
func WriteAll(format report.Format, view report.View, sources []report.Source) ([]byte, error) {
	var a Answer
	isPage := format == report.Table || format == report.Markdown || format == report.HTML
	if len(sources) != 1 || !isPage || json.Unmarshal(sources[0].WhatIf, &a) != nil || !a.fits(sources[0].Results) {
		return report.WriteAll(format, view, sources)
	}
	page := a.Page(sources[0].Record, view.Details || format != report.Table)
	return report.WritePage(format, view, "What would help "+a.Lock, page), nil
}

// fits is false for a file whose results were edited.
func (a Answer) fits(results []experiment.Result) bool {
	return len(a.Changes) > 0 && len(a.Changes) == len(results) && !slices.ContainsFunc(a.Changes, func(c Change) bool {
		return c.Result < 0 || c.Result >= len(results) || results[c.Result].OpsPerSec == nil ||
			!(c.OpsPerSec > 0 && c.OpsPerSec < 1e18)
	})
}

func gain(ratio float64) string { return metric.Ratio.Format(ratio) }

func (c Change) span() string {
	if c.Kind == None {
		return ""
	}
	low := gain(c.Low)
	return low[:len(low)-len("×")] + "–" + gain(c.High)
}

// Advice is the answer in a sentence or two.
func (a Answer) Advice() string {
	best := a.Changes[0]
	asItIs := a.Changes[max(slices.IndexFunc(a.Changes, func(c Change) bool { return c.Kind == None }), 0)]
	hopeful := slices.MaxFunc(a.Changes, func(a, b Change) int { return cmp.Compare(a.High, b.High) })
	switch {
	case len(a.Changes) == 1:
		return "There is no change to try, since the settings are those of the program."
	case best.Verdict == Faster:
		return fmt.Sprintf("%s: about %s the throughput of %s (%s).",
			words.Capital(best.Title), gain(best.Gain), a.Lock, best.span()) + a.aboutTheBest()
	case best.Verdict == ShorterTail:
		return fmt.Sprintf("%s: the p99.9 wait for %s falls from %s to %s, at %s the throughput.",
			words.Capital(best.Title), a.Lock, units.Time(asItIs.TailWait), units.Time(best.TailWait), gain(best.Gain))
	case hopeful.Verdict == MayHelp && hopeful.IsNoisy && hopeful.Gain >= worthwhile:
		return fmt.Sprintf("No change is sure to help %s. The best is to %s, but its rounds were too noisy to tell.",
			a.Lock, hopeful.Title)
	case hopeful.Verdict == MayHelp:
		return fmt.Sprintf("No change is sure to help %s. The one that might gain most is to %s (%s).",
			a.Lock, hopeful.Title, hopeful.span())
	case a.Limit != "":
		return "Changing " + a.Lock + " alone gains little. " + a.Limit
	case len(a.Changes) == 2 && a.Changes[0].Verdict != Slower && a.Changes[1].Verdict != Slower:
		return "This change would make little difference to " + a.Lock + "."
	case !a.IsLockBound:
		return a.Lock + " is not the problem: no change to it gains much. Look at the program's CPU profile instead."
	}
	return "None of these changes gains much, although " + a.Lock + " limits the program. Take it less often."
}

// aboutTheBest has what to know before making the first change. It is empty, or starts with a space.
func (a Answer) aboutTheBest() (text string) {
	best, second := a.Changes[0], a.Changes[1]
	if second.IsAdvised() && second.Gain > best.Gain {
		text = " The next change gains as much, but has longer waits."
	}
	if best.Kind == Stripes {
		text += " Stripes need data that can be divided by key."
	}
	return text
}

var verdictCells = map[Verdict]doc.Cell{
	Faster:      {Text: "faster", Role: theme.Good},
	ShorterTail: {Text: "shorter tail", Role: theme.Good},
	MayHelp:     {Text: "may help", Role: theme.Caution},
	NoGain:      {Text: "no gain"},
	Slower:      {Text: "slower", Role: theme.Bad},
}

// Page shows the answer first. record is the one that came with it.
func (a Answer) Page(record experiment.Record, details bool) doc.Page {
	first := record.Results[0]
	advice, doubt := doc.Paragraph{Text: a.Advice()}, "1.3×"
	if first.Simulated {
		advice.Lead, advice.Role, doubt = "SIMULATED", theme.Simulated, "1.5×"
	}
	advice.Text += " These predictions may be off by " + doubt + " or more, also beyond their ranges."
	column := func(title string, kind doc.Kind, text func(Change) string) doc.Column {
		return doc.ColumnOf(title, kind, a.Changes, func(c Change) doc.Cell { return doc.Cell{Text: text(c)} })
	}
	table := &doc.Table{Keys: 1, Columns: []doc.Column{
		column("change", doc.Prose, func(c Change) string { return c.Title }),
		column("gain", doc.Numbers, func(c Change) string { return gain(c.Gain) }),
		column("range", doc.Numbers, Change.span),
		column("ops/s", doc.Numbers, func(c Change) string { return metric.Rate.Short(c.OpsPerSec) }),
		column("p99.9 wait", doc.Numbers, func(c Change) string { return units.Time(c.TailWait) }),
		doc.ColumnOf("", doc.Names, a.Changes, func(c Change) doc.Cell { return verdictCells[c.Verdict] }),
	}}
	var notes doc.Notes
	for _, doubt := range a.Doubts {
		notes = append(notes, doc.Noted("Caution", theme.Caution, doubt))
	}
	if a.Limit != "" && !strings.HasSuffix(a.Advice(), a.Limit) {
		notes = append(notes, doc.Note{Text: a.Limit})
	}
	for _, note := range append(a.unknowns(), a.Notes...) {
		notes = append(notes, doc.Note{Text: note})
	}
	page := doc.Page{advice, table, doc.Tight{notes, doc.Paragraph{Text: a.conditions(record)}}}
	if details {
		page = append(page, &doc.Picture{SVG: func() []byte { return a.chart(first.Simulated) }}, a.commands(record))
	}
	return page
}

// unknowns says what the ranges come from.
func (a Answer) unknowns() []string {
	var unknowns []string
	for _, c := range a.Changes {
		if c.Unknown != "" && !slices.Contains(unknowns, c.Unknown) {
			unknowns = append(unknowns, c.Unknown)
		}
	}
	if a.Unknown != "" {
		unknowns = append(unknowns, a.Unknown)
	}
	if len(unknowns) == 0 || len(a.Changes) == 1 {
		return nil
	}
	return []string{"The ranges cover what a profile cannot know: " + strings.Join(unknowns, "; ") + "."}
}

func (a Answer) conditions(record experiment.Record) string {
	r := record.Results[0]
	where := words.Plural(cpusOf(r), "CPU") + " of " + record.Host.Name
	if r.Simulated {
		where = "the " + words.Plural(cpusOf(r), "simulated CPU") + " of " + filepath.Base(string(r.Machine))
	}
	text := fmt.Sprintf("The predictions come from a replay with %s on %s.",
		words.Plural(r.Threads, r.Contender()), where)
	if a.IsAsRecorded {
		return text + fmt.Sprintf(" It ran at %s the program's own %s.",
			gain(a.Replayed/a.Recorded), units.Rate(a.Recorded))
	}
	return text + " The program itself made " + units.Rate(a.Recorded) + " as recorded."
}

// commands shows how to measure each change in the lab.
func (a Answer) commands(record experiment.Record) doc.Block {
	page := doc.Tight{doc.Heading{Level: 3, Text: "To measure one change, with all its figures"}}
	for _, c := range a.Changes {
		r := record.Results[c.Result]
		page = append(page, doc.Paragraph{Text: "# " + c.Title}, doc.Command(report.CommandOf(report.Source{
			Record: experiment.Record{Host: record.Host, Results: []experiment.Result{r}},
		})))
	}
	return page
}

func (a Answer) chart(isSimulated bool) []byte {
	var page chart.SVG
	var bars []chart.Bar
	for _, c := range a.Changes {
		figure := gain(c.Gain) + "  " + c.span()
		bars = append(bars, chart.Bar{Label: c.Title, Value: c.Gain, Role: theme.Accent, Figure: figure})
	}
	title := "The predicted gain of each change"
	if isSimulated {
		title += " (SIMULATED)"
	}
	page.Heading(title)
	page.Bars(bars, "throughput, over that of the program as it is", gain)
	return page.Bytes()
}
