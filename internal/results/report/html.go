package report

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/results/metric"
)

// writeHTML makes one page of the whole report, with the commands that repeat it.
func writeHTML(view View, sources []Source) []byte {
	const title = "locklab report"
	page := doc.Page{
		doc.Heading{Level: 1, Text: title}, compose(view, sources), doc.Heading{Level: 2, Text: "To repeat this"},
	}
	var commands []string
	for _, source := range sources {
		command := source.Command
		if command == "" {
			command = CommandOf(source)
		}
		if !slices.Contains(commands, command) {
			commands, page = append(commands, command), append(page, doc.Command(command))
		}
	}
	return doc.HTML(title, page, doc.Heading{Level: 2, Text: "Terms"}, Terms(metric.ReportTerms...))
}
