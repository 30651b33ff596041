package cli

import (
	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

func (a *app) listCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "list [LOCK]",
		Short: "Show the catalog of locks, or one lock's page",
		Example: `  locklab list
  locklab list clh-nb
  locklab list --format json`,
		ValidArgsFunction: completeLocks,
	}
	formats := addFormat(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		format, err := formats.get()
		if err != nil {
			return err
		}
		choices, err := new(reading).parseLocks(args)
		if err != nil {
			return err
		}
		var entries []locks.Entry
		for _, choice := range choices {
			entries = append(entries, choice.Entry())
		}
		switch {
		case format == report.JSON:
			return printJSON(a, listingOf(entries))
		case entries == nil:
			return a.show(pages.Catalog(experiment.Entries()), doc.Paragraph{
				Text: "'locklab list LOCK' shows a lock's page.",
			})
		}
		var all doc.Page
		for _, entry := range entries {
			all = append(all, pages.Lock(entry, pages.MeasureSpace(entry)))
		}
		return a.show(all)
	}
	return cmd
}

type listing struct {
	Locks []listedLock `json:"locks"`
}

type listedLock struct {
	Name       string       `json:"name"`
	Family     locks.Family `json:"family"`
	Summary    string       `json:"summary"`
	Origin     string       `json:"origin"`
	Differs    *string      `json:"differs"`
	FIFO       bool         `json:"fifo"`
	Timeout    bool         `json:"timeout"`
	Broken     bool         `json:"broken"`
	MaxThreads *int         `json:"max_threads"`
	How        string       `json:"how"`
	Guarantee  string       `json:"guarantee"`
	Limit      string       `json:"limit"`
	Space      string       `json:"space"`
	Measured   *pages.Space `json:"measured_space,omitempty"`
	Knobs      []listedKnob `json:"knobs"`
}

type listedKnob struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	IsTime  bool   `json:"is_time"`
	Default int64  `json:"default"`
	Min     int64  `json:"min"`
	Max     int64  `json:"max"`
}

// listingOf lists the named locks with their measured space, or else all locks.
func listingOf(named []locks.Entry) (l listing) {
	entries := named
	if named == nil {
		entries = experiment.Entries()
	}
	for _, e := range entries {
		lock := listedLock{
			Name: e.Name, Family: e.Family, Summary: e.Summary, Origin: e.Origin,
			FIFO: e.FIFO, Timeout: e.Timeout != locks.NoTimeout, Broken: e.Broken(),
			How: e.How, Guarantee: e.Guarantee, Limit: e.Limit, Space: e.Space, Knobs: []listedKnob{},
		}
		if e.MaxThreads > 0 {
			lock.MaxThreads = &e.MaxThreads
		}
		if e.Differs != "" {
			lock.Differs = &e.Differs
		}
		if named != nil && e.Space != "" {
			lock.Measured = new(pages.MeasureSpace(e))
		}
		for _, k := range e.Knobs {
			lock.Knobs = append(lock.Knobs, listedKnob{k.Name, k.Summary, k.IsTime, k.Default, k.Min, k.Max})
		}
		l.Locks = append(l.Locks, lock)
	}
	return l
}
