package presets

import (
	"regexp"
	"strings"

	"github.com/locklab/locklab/internal/chart"
	"github.com/locklab/locklab/internal/report"
)

// block is a piece of a story, which each medium writes in its own way.
type block interface {
	Lines(report.View) []string
	Markdown() string
}

// story is blocks with a blank line between them.
type story []block

func (s story) Lines(view report.View) (all []string) {
	for _, b := range s {
		lines := b.Lines(view)
		if len(lines) > 0 && len(all) > 0 {
			all = append(all, "")
		}
		all = append(all, lines...)
	}
	return all
}

func (s story) Markdown() string {
	var parts []string
	for _, b := range s {
		if text := b.Markdown(); text != "" {
			parts = append(parts, text)
		}
	}
	return strings.Join(parts, "\n")
}

// tight is a story with no blank lines on a terminal.
type tight []block

func (t tight) Lines(view report.View) (all []string) {
	for _, b := range t {
		all = append(all, b.Lines(view)...)
	}
	return all
}

func (t tight) Markdown() string { return story(t).Markdown() }

// widestProse is as long as a line can be and still read well.
const widestProse = 96

func wrap(view report.View, lead, text string) []string {
	return chart.Wrap(lead, view.Text(text), min(view.Width, widestProse))
}

type heading struct {
	level int
	text  string
}

func (h heading) Lines(view report.View) []string {
	lines, widest := wrap(view, "", h.text), 0
	for i, line := range lines {
		lines[i], widest = view.Paint(chart.Bold, line), max(widest, chart.Width(line))
	}
	if rule := map[int]string{1: view.Pick("═", "="), 2: view.Pick("─", "-")}[h.level]; rule != "" {
		lines = append(lines, view.Paint(chart.Faint, strings.Repeat(rule, widest)))
	}
	return lines
}

func (h heading) Markdown() string {
	return strings.Repeat("#", h.level) + " " + report.EscapeMarkdown(h.text) + "\n"
}

// paragraph is one line of text, behind an optional lead that is set off.
type paragraph struct {
	lead string
	ink  chart.Ink
	text string
	// bullet, if set, makes it an item of a list.
	bullet string
}

func (p paragraph) Lines(view report.View) []string {
	lines, lead := wrap(view, view.Text(p.bullet), p.lead+" "+p.text), view.Text(p.lead)
	if before, after, found := strings.Cut(lines[0], lead); found {
		lines[0] = before + view.Paint(p.ink, lead) + after
	}
	return lines
}

// blockStart is what would turn a paragraph into a list or a rule.
var blockStart = regexp.MustCompile(`^([0-9]*)([.)=-])`)

func (p paragraph) Markdown() string {
	text := report.EscapeMarkdown(p.text)
	if p.lead != "" {
		text = strings.TrimSpace("**" + report.EscapeMarkdown(p.lead) + "** " + text)
	}
	if text = blockStart.ReplaceAllString(text, `$1\$2`); p.bullet != "" {
		text = strings.Join(strings.Fields("- "+p.bullet), " ") + " " + text
	}
	return text + "\n"
}

// listing is lines that keep their shape.
type listing []string

func (l listing) Lines(view report.View) (lines []string) {
	for _, line := range l {
		if line = "    " + view.Text(line); chart.Width(line) <= view.Width {
			lines = append(lines, line)
		} else {
			lines = append(lines, chart.Wrap("    ", line, view.Width)...)
		}
	}
	return lines
}

func (l listing) Markdown() string {
	text, fence := strings.Join(l, "\n"), "```"
	for strings.Contains(text, fence) {
		fence += fence
	}
	return fence + "\n" + text + "\n" + fence + "\n"
}

// command is a line to paste. It breaks only before a flag, in a way that a shell joins again.
type command string

func (c command) Lines(view report.View) []string {
	parts := strings.Split(string(c), " --")
	if strings.Contains(string(c), "'") {
		parts = []string{string(c)} // a break could fall inside the quotes
	}
	lines := []string{"    " + parts[0]}
	for _, flag := range parts[1:] {
		if last := &lines[len(lines)-1]; chart.Width(*last+" --"+flag+` \`) <= view.Width {
			*last += " --" + flag
		} else {
			*last += ` \`
			lines = append(lines, "      --"+flag)
		}
	}
	return lines
}

func (c command) Markdown() string { return listing{string(c)}.Markdown() }
