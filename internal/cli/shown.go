package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/report"
)

// shownFlags say what a report shows: --details and --figure.
type shownFlags struct {
	details bool
	figure  string
}

func addShown(cmd *cobra.Command) *shownFlags {
	f := &shownFlags{}
	cmd.Flags().BoolVar(&f.details, "details", false, "show everything that the short report leaves out")
	cmd.Flags().StringVar(&f.figure, "figure", "",
		"chart the figure with this `NAME` in the JSON, such as wait_ns.p999, in place of throughput")
	var names []string
	for _, figure := range metric.Table() {
		if figure.Unit != metric.Word {
			names = append(names, cobra.CompletionWithDesc(string(figure.Name), figure.Label))
		}
	}
	completeFlag(cmd, "figure", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
	return f
}

func (f *shownFlags) check() error {
	if f.figure == "" {
		return nil
	}
	if _, err := metric.Charted(f.figure); err != nil {
		return badUsage(fmt.Errorf("--figure: %w", err))
	}
	return nil
}

// in returns the view with what the flags ask for.
func (f *shownFlags) in(view report.View) report.View {
	view.Details = f.details
	return report.Charting(view, metric.Name(f.figure))
}

// sayIfAbsent explains a chart that is empty, because no result has its figure.
func (a *app) sayIfAbsent(f *shownFlags, sources []report.Source) {
	figure, err := metric.Charted(f.figure)
	if err != nil {
		return
	}
	why := ""
	for _, source := range sources {
		for _, result := range source.Results {
			if _, applies := figure.Of(&result); applies {
				return
			}
			why = cmp.Or(why, figure.Lacking(result.Spec))
		}
	}
	a.say(strings.TrimSuffix("warning: no result has "+f.figure+", so its chart is empty: "+why, ": "))
}
