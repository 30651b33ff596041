package presets

import (
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/results/timeline"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/presets/internal/load"
)

// View is the width and the style of a terminal.
type View = report.View

// Opening returns the title and the introduction.
func (p *Preset) Opening(view View) []string { return view.Draw(p.opening()) }

// Closing returns what to try next.
func (e *Exercise) Closing(view View) []string { return view.Draw(e.closing()) }

// Briefing returns what to know before the step, without its question.
func (s Step) Briefing(view View) []string { return view.Draw(s.briefing()) }

// Asking returns the question and its choices, with a mark at the one predicted.
func (s Step) Asking(view View) []string { return view.Draw(s.asking(s.chosen)) }

// Charts returns the figures of the run that is under way, and no explanation. A
// curve takes the given height, and tables follow it.
func (s Step) Charts(view View, height int) []string {
	if s.plan.Task != nil {
		return view.Draw(s.checklist())
	}
	r := s.runs[max(s.begun-1, 0)]
	return view.Draw(slices.Concat(s.caption(r), s.drawn(r, height)))
}

// Results returns the figures of all runs that have begun, with their caveats.
func (s Step) Results(view View, height int) []string { return view.Draw(s.results(view, height)) }

// Legend explains the figures that the step shows, with each lock's values so far.
func (s Step) Legend(view View) []string {
	if s.plan.Task != nil || s.plan.Kind != expr.Measure || s.begun == 0 {
		return nil
	}
	return view.Draw(report.ExplainFigures(arrange.Results(s.runs[s.begun-1].results()), s.measuredFigures()...))
}

// Explanation returns how the prediction and the lessons came out, and why.
func (s Step) Explanation(view View) []string { return view.Draw(s.explanation()) }

func (p *Preset) opening() doc.Page {
	var warnings doc.Notes
	for _, warning := range p.Warnings {
		warnings = append(warnings, doc.Noted("warning", theme.Caution, warning))
	}
	return append(doc.Page{doc.Heading{Level: 1, Text: p.Title}, warnings}, paragraphs(p.file.Intro.Fill(nil))...)
}

func (e *Exercise) closing() doc.Page {
	text, plan := paragraphs(e.file.Try.Text.Fill(nil)), e.Try()
	if len(plan.Locks) > 0 {
		text = append(text, doc.Command(words.Line(report.CommandLine(plan, e.HostFlags...))))
	}
	if text == nil {
		return nil
	}
	return append(doc.Page{doc.Heading{Level: 2, Text: "Something to try"}}, text...)
}

func (s Step) briefing() (b doc.Page) {
	if s.heading != "" {
		b = append(b, doc.Heading{Level: 2, Text: strings.TrimSuffix(s.heading+": "+s.plan.Title, ": ")})
	}
	b = append(b, paragraphs(s.plan.Intro.Fill(nil))...)
	switch {
	case s.plan.Task != nil:
		b = append(b, s.assignment()...)
	case s.shortfall == "":
	default:
		role := theme.Caution
		if s.deciding().simulated() { // so the lesson is settled all the same
			role = theme.Simulated
		}
		b = append(b, doc.Paragraph{Lead: "Note:", Role: role, Text: s.shortfall + " " + s.standIn()})
	}
	return b
}

// standIn says what makes up for real cores that fall short of the step.
func (s Step) standIn() string {
	switch {
	case len(s.runs) > 1:
		return "So the " + s.runs[1].machines("real cores", "simulated machine") + " runs beside it, and decides."
	case s.runs[0].simulated():
		return "So the " + s.runs[0].machines("real cores", "simulated machine") + " runs in its place."
	}
	return "So this run cannot settle the question."
}

func (s Step) asking(marked int) doc.Page {
	if s.plan.Question == "" {
		return s.hints()
	}
	lines := doc.Tight{doc.Paragraph{Lead: "Question:", Role: theme.Accent, Text: s.plan.Question}}
	for i, choice := range s.plan.Choices {
		line := doc.Paragraph{Bullet: "  " + load.Letter(i) + ") ", Text: choice}
		if i == marked {
			line = doc.Paragraph{Bullet: "▸ " + load.Letter(i) + ") ", Lead: choice, Role: theme.Accent}
		}
		lines = append(lines, line)
	}
	return append(doc.Page{lines}, s.hints()...)
}

// caption says where a run's figures come from.
func (s Step) caption(r run) doc.Page {
	if !s.plan.Times() {
		return nil
	}
	source := doc.Paragraph{Lead: "On real cores", Role: theme.Strong}
	if r.doubt != "" && len(s.runs) > 1 {
		source.Text = "(for comparison only)"
	}
	if r.simulated() {
		source = doc.Paragraph{Lead: "On " + r.machines("real cores", "SIMULATED"), Role: theme.Simulated}
	}
	return doc.Page{doc.Tight{source, doc.Paragraph{Text: report.SharedSettings(arrange.Results(r.results()))}}}
}

func (s Step) drawn(r run, height int) doc.Page {
	if s.plan.Explores() {
		return schedules(r.rows)
	}
	all := s.charts(r, height)
	for _, row := range r.rows {
		if row.Timeline != nil {
			all = append(all, timeline.Read(row.Timeline).Glance()...)
		}
	}
	return all
}

func (s Step) results(view View, height int) (all doc.Page) {
	if s.plan.Task != nil {
		return s.outcome(height)
	}
	// The run that decides is the last to be made, and the first to be shown.
	for _, r := range slices.Backward(s.runs[:s.begun]) {
		all = slices.Concat(all, s.caption(r), s.drawn(r, height))
		if s.plan.Kind == expr.Measure {
			all = append(all, s.notes(view, r))
		}
	}
	return all
}

// notes leave out how fair the locks were, unless the step is about that.
func (s Step) notes(view View, r run) doc.Notes {
	shown := s.measuredFigures()
	notes := report.Notes(view, arrange.Results(r.results()), shown...)
	if slices.ContainsFunc(shown, func(f metric.Figure) bool { return f.Name == metric.Fairness }) {
		return notes
	}
	return slices.DeleteFunc(notes, func(n doc.Note) bool { return n.Lead == verdict.FairnessLead })
}

func (s Step) explanation() (all doc.Page) {
	if s.plan.Task != nil {
		return s.reward()
	}
	if !s.done {
		return doc.Page{
			doc.Tight(s.predicted()),
			doc.Paragraph{
				Lead: "Unfinished:",
				Role: theme.Caution,
				Text: "this step did not run to its end, so it draws no conclusion.",
			},
		}
	}
	all = append(all, doc.Tight(s.predicted()))
	for _, l := range s.plan.Lessons {
		lines := doc.Tight{doc.Paragraph{Lead: "Claim:", Role: theme.Strong, Text: l.Claim}}
		for _, r := range slices.Backward(s.runs) {
			lines = append(lines, s.verdictOn(l, r))
		}
		all = slices.Concat(all, doc.Page{lines}, s.quoting(l.Text(s.deciding().verdictOn(l)), s.deciding()))
	}
	return append(all, s.quoting(s.plan.Explain, s.deciding())...)
}

// deciding returns the run that the texts speak of: the stand-in, if there is one.
func (s Step) deciding() run {
	if len(s.runs) == 0 {
		return run{}
	}
	return s.runs[len(s.runs)-1]
}

// quoting fills in a text, and marks it if its figures are simulated.
func (s Step) quoting(text expr.Prose, r run) doc.Page {
	blocks := paragraphs(text.Fill(r.rows))
	if len(blocks) == 0 || !r.simulated() || !s.plan.Times() || !text.Quotes() {
		return blocks
	}
	return leading("(Simulated figures.)", theme.Simulated, blocks)
}

// leading puts a lead before the first of some blocks.
func leading(lead string, role theme.Role, blocks doc.Page) doc.Page {
	mark := doc.Paragraph{Lead: lead, Role: role}
	if len(blocks) > 0 {
		if first, ok := blocks[0].(doc.Paragraph); ok {
			mark.Text, blocks = first.Text, blocks[1:]
		}
	}
	return append(doc.Page{mark}, blocks...)
}

// Shortfalls says which of the step's lessons its deciding run does not show, or that its task
// is not passed. It is empty if all is well.
func (s Step) Shortfalls() (all []string) {
	switch {
	case s.plan.Task != nil && s.judged.Mark != task.Passed:
		return []string{"the task is not passed"}
	case s.plan.Task != nil:
		return nil
	}
	for _, l := range s.plan.Lessons {
		if v, findings := s.deciding().judge(l); v != expr.Shown {
			all = append(all, "the lesson "+words.Quote(l.Claim)+" is not shown: "+causeOf(v, findings))
		}
	}
	return all
}

func (s Step) verdictOn(l expr.Lesson, r run) doc.Paragraph {
	v, findings := r.judge(l)
	if v == expr.Shown {
		return doc.Paragraph{Bullet: "  ", Lead: "Shown", Role: theme.Good, Text: s.where(r) + "."}
	}
	lead := "Not shown"
	if v == expr.Undecided {
		lead = "Cannot tell"
	}
	cause := s.where(r) + ": " + causeOf(v, findings) + "."
	return doc.Paragraph{Bullet: "  ", Lead: lead, Role: theme.Caution, Text: cause}
}

// answer returns the choice that the results bear out, or -1.
func (s Step) answer() int {
	switch {
	case !s.done || s.plan.Answer < 0:
	case s.plan.Task != nil && s.chosen >= 0,
		s.plan.Task == nil && s.deciding().verdictOn(s.plan.Lessons[0]) == expr.Shown:
		return s.plan.Answer
	}
	return -1
}

// lettered returns the student's answer, with its letter if it is a choice.
func (s Step) lettered() string {
	if s.chosen < 0 {
		return s.work.Answer
	}
	return load.Letter(s.chosen) + ") " + s.work.Answer
}

func (s Step) predicted() (lines doc.Page) {
	answer := s.answer()
	if s.work.Answer != "" {
		lines = append(lines, doc.Paragraph{Lead: "Your prediction:", Role: theme.Accent, Text: s.lettered()})
	}
	switch {
	case answer < 0:
	case answer == s.chosen:
		lines = append(lines, doc.Paragraph{
			Lead: "Right:",
			Role: theme.Good,
			Text: "that is what happened " + s.where(s.deciding()) + ".",
		})
	default:
		lines = append(lines, doc.Paragraph{
			Lead: "What happened " + s.where(s.deciding()) + ":",
			Role: theme.Accent,
			Text: load.Letter(answer) + ") " + s.plan.Choices[answer],
		})
	}
	return lines
}

var blankLine = regexp.MustCompile(`\n\s*\n`)

// paragraphs splits a text at its blank lines. A paragraph that is indented by four
// spaces more than the rest keeps its lines.
func paragraphs(text string) (blocks doc.Page) {
	const codeIndent = 4
	indentOf := func(part string) int {
		indent := len(part)
		for line := range strings.Lines(part) {
			if rest := strings.TrimLeft(line, " "); strings.TrimSpace(rest) != "" {
				indent = min(indent, len(line)-len(rest))
			}
		}
		return indent
	}
	margin := indentOf(text)
	for _, part := range blankLine.Split(text, -1) {
		switch indent := indentOf(part); {
		case strings.TrimSpace(part) == "":
		case indent >= margin+codeIndent:
			var lines doc.Listing
			for line := range strings.Lines(strings.Trim(strings.TrimRight(part, " \n"), "\n")) {
				lines = append(lines, strings.TrimRight(line[min(indent, len(line)):], "\n"))
			}
			blocks = append(blocks, lines)
		default:
			blocks = append(blocks, doc.Paragraph{Text: words.Tidy(part)})
		}
	}
	return blocks
}

func (s Step) measuredFigures() (all []metric.Figure) {
	for _, f := range s.plan.Figures {
		if f.Group != nil {
			all = append(all, f.Figure)
		}
	}
	return all
}
