package session

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/widget"
)

// CloseDialog goes back to the screen.
func (s *Session) CloseDialog() { s.Dialog = nil }

// Ask offers a line to edit. If accept returns an error, the prompt shows it and stays.
// accept may open another dialog.
func (s *Session) Ask(title, explanation, suggestion string, accept func(typed string) error) *widget.Prompt {
	prompt := &widget.Prompt{Title: title, Explanation: explanation, Field: widget.NewField(suggestion), Accept: accept}
	prompt.Close = func() {
		if s.Dialog == widget.Pane(prompt) {
			s.CloseDialog()
		}
	}
	s.Dialog = prompt
	return prompt
}

// Read shows text until the user has read it.
func (s *Session) Read(title string, text func(width int) []string) *widget.Pager {
	pager := &widget.Pager{Title: title, Text: text, Close: s.CloseDialog}
	s.Dialog = pager
	return pager
}

// ReadPage is Read for a document.
func (s *Session) ReadPage(title string, page ...doc.Block) *widget.Pager {
	return s.Read(title, func(width int) []string { return s.DocView(width).Draw(page...) })
}

// ReadError shows an error in full.
func (s *Session) ReadError(title string, err error) {
	s.Read(title, func(width int) []string { return text.Wrap(words.Printable(err.Error()), width) })
}

// DocView lays documents out for this terminal.
func (s *Session) DocView(width int) doc.View { return doc.View{Width: width, Terminal: s.Terminal} }

// ReportView returns the layout of a report in this terminal, at the given width.
func (s *Session) ReportView(width int) report.View {
	return report.On(report.View{Width: width, Style: chart.Style(s.Terminal)}, verdict.Medium{Screen: true})
}

// Glossary is the part of an explanation that has some terms.
func Glossary(terms ...metric.Term) doc.Block {
	return doc.Tight{doc.Heading{Level: 3, Text: "Terms"}, report.Terms(terms...)}
}

// ExplainRows is the part of an explanation that has the settings of a form.
func ExplainRows(rows []widget.Row) doc.Block {
	table := doc.Definitions()
	for _, row := range rows {
		table.Add(doc.Cell{Text: text.Cut(row.Name+" "+row.Value, 24), Role: theme.Strong}, doc.Cell{
			Text: words.Capital(row.About) + ".",
		})
	}
	return doc.Tight{doc.Heading{Level: 3, Text: "Settings"}, table}
}

// ShowLockPage shows what 'locklab list LOCK' prints.
func (s *Session) ShowLockPage(entry locks.Entry) {
	s.ReadPage("About the lock", pages.Lock(entry, pages.MeasureSpace(entry)))
}

// CommandLine repeats a plan on the host that the screens use.
func (s *Session) CommandLine(plan experiment.Plan, command ...string) string {
	return words.Line(report.CommandLine(plan, slices.Concat(command, s.RemoteFlags)...))
}

// ShowCommands shows the command lines that repeat a plan.
func (s *Session) ShowCommands(plan experiment.Plan) {
	page := doc.Tight{doc.Paragraph{Text: "# without the screen"}, doc.Command(s.CommandLine(plan, "compare"))}
	if len(plan.Swept()) == 0 {
		page = doc.Tight{doc.Paragraph{Text: "# in the lab"}, doc.Command(s.CommandLine(plan)), page}
	}
	s.ReadPage("To repeat this", page).ToCopy = true
}
