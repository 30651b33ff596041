package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/files"
)

// formatFlag is --format.
type formatFlag struct {
	text    string
	choices []report.Format
}

// addFormat gives cmd a --format that takes table, json and any further formats.
func addFormat(cmd *cobra.Command, further ...report.Format) *formatFlag {
	f := &formatFlag{choices: []report.Format{report.Table, report.JSON}}
	for _, format := range further {
		if !slices.Contains(f.choices, format) {
			f.choices = append(f.choices, format)
		}
	}
	cmd.Flags().StringVarP(&f.text, "format", "f", "", "the `FORMAT` to write: "+words.Or(f.choices))
	var names []string
	for _, format := range f.choices {
		names = append(names, string(format))
	}
	completeFlag(cmd, "format", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
	return f
}

func (f *formatFlag) given() bool { return f.text != "" }

// get returns the chosen format, which is the table if none was given.
func (f *formatFlag) get() (report.Format, error) {
	format := report.Format(strings.ToLower(strings.TrimSpace(f.text)))
	if format == "md" {
		format = report.Markdown
	}
	switch {
	case !f.given():
		return report.Table, nil
	case slices.Contains(f.choices, format):
		return format, nil
	}
	return "", badUsage(fmt.Errorf("--format: %s is unknown here%s; it takes %s",
		words.Quote(f.text), words.DidYouMean(f.text, f.choices), words.Or(f.choices)))
}

// printJSON writes a value to stdout as JSON.
func printJSON[T any](a *app, value T) error {
	text, err := files.MarshalJSON(value)
	if err != nil {
		return err
	}
	return a.print(string(text))
}
