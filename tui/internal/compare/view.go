package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// Badge speaks of the figures that show, which may be of an earlier plan.
func (c *screen) Badge() string {
	if c.run != nil {
		return c.Source(c.run.plan.Base.Machine)
	}
	return c.Source(c.plan.Base.Machine)
}

func (c *screen) panels() []widget.Drawer { return []widget.Drawer{c.curvesPanel(0), c.tablePanel} }

func (c *screen) View(width, height int) []string {
	const leastCurves, leastTable, roomy = 30, 6, 120
	status := text.Spread(c.status(), c.caution(), width)
	height--
	side := widget.SideWidth(width)
	switch {
	case c.zoom > 0:
		return append(c.zoom.Of(c.panels())(width, height), status)
	case width < side+leastCurves || height < 2*leastTable:
		return append(c.tablePanel(width, height), status)
	}
	curves := []widget.Drawer{c.curvesPanel(0)}
	if width-side >= roomy {
		curves = append(curves, c.curvesPanel(1))
	}
	table := min(len(c.plan.Locks)+5+max(height-20, 0)/4, height/2)
	top := height - table
	return slices.Concat(
		widget.Beside(c.form.Draw("Comparison", c.rows(), side, top), widget.Across(width-side, top, curves...)),
		c.tablePanel(width, table), []string{status})
}

func (c *screen) status() string {
	if c.stale() {
		line := " " + theme.Strong.Paint("space") + " measures " + words.Plural(len(c.jobs), "result")
		if estimate := runner.Estimate(c.jobs); estimate > 0 {
			line += " in about " + units.Roughly(estimate)
		}
		if c.run != nil {
			line += theme.Faint.Paint("; above is the earlier setup")
		}
		return line
	}
	done, total := c.run.rounds()
	line := fmt.Sprintf("%d of %d rounds", done, total)
	switch {
	case c.run.err != nil:
		return " " + theme.Bad.Badge("FAILED") + " " + words.Line(c.run.err.Error()) + "; space tries again"
	case done == total:
		tick := (theme.Good | theme.Strong).Paint("✓")
		return " " + tick + " " + words.Plural(len(c.jobs), "result") + " from " + words.Plural(total, "round")
	case !c.run.running:
		line = theme.Caution.Badge("PAUSED") + " " + line
	case c.run.left > 0:
		line += ", about " + units.Roughly(c.run.left) + " left"
	}
	return " " + chart.Progress(float64(done)/float64(total)) + "  " + line
}

// measured leaves out the results that have not begun.
func (c *screen) measured() arrange.Set {
	if c.run == nil {
		return arrange.Set{}
	}
	return arrange.Results(slices.DeleteFunc(slices.Clone(c.run.record.Results), func(r experiment.Result) bool {
		return verdict.OutcomeOf(&r) == verdict.NotRun
	}))
}

// caution points to the notes, which a small table has no room for.
func (c *screen) caution() (caution string) {
	isOfThisRun := func(w experiment.Warning) bool { return !verdict.IsOfTheComputer(w) }
	for i := 0; c.run != nil && i < len(c.run.record.Results); i++ {
		r := &c.run.record.Results[i]
		switch outcome := verdict.OutcomeOf(r); {
		case outcome == verdict.Violated || outcome == verdict.Failed:
			return " " + outcome.Role().Badge(string(outcome)) + theme.Strong.Paint(" w ")
		case slices.ContainsFunc(r.Warnings, isOfThisRun) || outcome == verdict.Stalled || outcome == verdict.Skipped:
			caution = (theme.Caution | theme.Strong).Paint(" !") + theme.Strong.Paint(" w: notes ")
		case len(r.Warnings) > 0 && caution == "":
			caution = theme.Strong.Paint(" w: notes ")
		}
	}
	return caution
}

// medium words advice for this screen.
var medium = verdict.Medium{Screen: true, Keys: "↑ ↓ choose a setting, and ← → change it"}

func (c *screen) reportView(width int) report.View { return report.On(c.ReportView(width), medium) }

func (c *screen) notes() doc.Block {
	set := c.measured()
	if notes := append(medium.Findings(set), report.Notes(c.reportView(0), set)...); len(notes) > 0 {
		return notes
	}
	return doc.Paragraph{Text: "There are none yet."}
}

// curvesPanel draws the chosen figure, or one after it.
func (c *screen) curvesPanel(after int) widget.Drawer {
	return func(width, height int) []string {
		p := widget.Panel{Title: "Curves"}
		if c.run == nil || c.run.points() == 1 {
			return p.Say("Choose a setting to sweep, and each lock gets a curve here.", width, height)
		}
		// The first swept setting changes fastest, so the points of a sweep stand together.
		swept, locks := c.run.plan.Swept(), len(c.run.plan.Locks)
		along := len(strings.Split(c.run.plan.Get(swept[0]), ",")) * locks
		first := c.shownPoint() * locks / along * along
		sweeps := arrange.Results(c.run.record.Results[first : first+along]).Sweeps()
		if sweeps == nil {
			return p.Say("The swept values come to the same.", width, height)
		}
		hasRate := slices.ContainsFunc(c.run.jobs, experiment.Job.HasRate)
		worthy := slices.DeleteFunc(report.CurveFigures(hasRate), func(name metric.Name) bool {
			return !slices.ContainsFunc(c.run.jobs, func(job experiment.Job) bool {
				return name.Figure().Lacking(job.Spec) == ""
			})
		})
		figure := worthy[(c.figure+after)%len(worthy)].Figure()
		p.Title = report.FigureTitle(figure)
		p.Note = theme.Faint.Paint(cmp.Or(c.describe(swept[1:]), "g: another figure"))
		w, h := widget.Inside(width, height)
		body := chart.Curves(sweeps[0].Plot(figure), w, h)
		switch done, _ := c.run.rounds(); {
		case done == 0:
			return p.Say("Not measured yet.", width, height)
		case body == nil:
			return p.Say("Press e to see the curves.", width, height)
		}
		return p.Draw(body, width, height)
	}
}

// describe gives some settings of the point that shows.
func (c *screen) describe(settings []experiment.Setting) string {
	return arrange.Describe(c.run.point(c.shownPoint())[0].Settings, settings)
}

func (c *screen) tablePanel(width, height int) []string {
	w, h := widget.Inside(width, height)
	p := widget.Panel{Title: "Results"}
	if c.run == nil {
		return p.Say("Not measured yet.", width, height)
	}
	at, view := c.shownPoint(), c.reportView(w)
	view.Details = c.zoom > 0
	results := slices.Clone(c.run.point(at))
	if c.run.points() > 1 {
		p.Title += " at " + c.describe(c.run.plan.Swept())
		p.Note = theme.Faint.Paint(fmt.Sprintf("point %d of %d", at+1, c.run.points()))
	}
	var lines []string
	if c.run.finished(at) {
		set := arrange.Results(results)
		lines = view.Draw(doc.Tight{
			glanceAt(set.Points[0]), report.Tables(view, set), medium.Findings(set),
			report.Notes(view, set), report.Discarded(set),
		})
	} else {
		// The title says that these are unfinished, so that each row can show its figures.
		p.Title += ", so far"
		results = slices.DeleteFunc(results, func(r experiment.Result) bool { return len(r.Rounds) == 0 })
		for i, r := range results {
			if r.Status == experiment.StatusInterrupted {
				results[i].Status = experiment.StatusOK
			}
		}
		if len(results) == 0 {
			return p.Say("Not measured yet.", width, height)
		}
		lines = view.Draw(report.Tables(view, arrange.Results(results)))
	}
	body := c.table.Window(lines, h)
	if more := c.table.More(); more != "" {
		p.Foot = more + theme.Faint.Paint(": pgup pgdn")
	}
	return p.Draw(body, width, height)
}

func glanceAt(p arrange.Point) doc.Notes {
	if sentence := verdict.GlanceAt(p).Sentence; sentence != "" {
		return doc.Notes{{Text: sentence}}
	}
	return nil
}

// Explain speaks of the point whose table shows.
func (c *screen) Explain(width int) []string {
	page := doc.Page{doc.Paragraph{Text: "This screen measures each lock at each value of one setting. " +
		"The chart has a curve for each lock, and the table has the results at one value."}}
	if c.run != nil && c.run.finished(c.shownPoint()) {
		p := arrange.Results(c.run.point(c.shownPoint())).Points[0]
		figures := metric.Figures(slices.Insert(report.CurveFigures(p.HasRate()), 1, metric.VsBest))
		for _, e := range p.Entries.ByRank(arrange.Entry.Deciding) {
			page = append(page, doc.Tight{doc.Heading{Level: 3, Text: e.Shown()}, report.Explain(p, e, figures...)})
		}
	}
	terms := append([]metric.Term{metric.Sweep}, metric.ReportTerms...)
	return c.DocView(width).Draw(page, session.Glossary(terms...), session.ExplainRows(c.rows()))
}

// IsPrecious is true if the user did more than pass through the screen.
func (c *screen) IsPrecious() bool {
	return c.run != nil && (c.showing || c.isEdited || c.run.complete())
}

// Summary keeps what was finished.
func (c *screen) Summary(width int) []string {
	if !c.IsPrecious() {
		return nil
	}
	record := c.run.record
	record.Results = nil
	for i := range c.run.points() {
		if c.run.finished(i) {
			record.Results = append(record.Results, c.run.point(i)...)
		}
	}
	table, err := report.Write(report.Table, c.ReportView(width), record)
	if record.Results == nil || err != nil {
		return nil
	}
	again := theme.Faint.Paint("Again: ") + c.CommandLine(c.run.plan, "compare")
	return append(strings.Split("\n"+string(table), "\n"), again)
}
