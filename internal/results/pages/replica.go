package pages

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/replica"
	"github.com/locklab/locklab/runner/experiment"
)

// SavedMachine tells of a machine file that was made from latencies.
type SavedMachine struct {
	Path   string          `json:"path"`
	Levels []replica.Level `json:"levels"`
	Trials []replica.Trial `json:"trials"` // nil if the latencies are another computer's
	// Read says that the latencies came from a file.
	Read bool `json:"read"`
}

func (s SavedMachine) page() doc.Page {
	levels := doc.Table{
		Keys: 1,
		Columns: []doc.Column{
			{Title: "level", Kind: doc.Names}, {Title: "groups"}, {Title: "median"}, {Title: "most pairs"},
		},
	}
	var notes doc.Notes
	for _, l := range s.Levels {
		levels.Add(doc.Cell{Text: string(l.Name)},
			doc.Cell{Text: strconv.Itoa(len(l.Groups))}, doc.Cell{Text: metric.Time.Format(l.Median)},
			doc.Cell{Text: metric.Time.Format(l.Low) + " to " + metric.Time.Format(l.High)})
		if l.High > 2*l.Low {
			why := fmt.Sprintf(
				"pairs in one %s differ more than twofold, and the model gives them all the median", l.Name)
			notes = append(notes, doc.Noted("Uneven", theme.Caution, why))
		}
	}
	page := doc.Page{doc.Heading{Level: 3, Text: "Groups that the latencies show"}, &levels}
	switch {
	case s.Trials == nil:
		notes = append(notes, doc.Noted("Not tried", theme.Caution,
			"the matrix is of another computer, so no real run can stand beside the model; "+
				"run this command there, or give --ssh"))
	case s.Read:
		notes = append(notes, doc.Noted("Assumed", theme.Caution,
			"the matrix is taken to be this computer's, since it has as many CPUs"))
		fallthrough
	default:
		page = append(page, doc.Heading{Level: 3, Text: "Time for each acquisition"}, s.trialTable())
		notes = append(notes, s.doubts()...)
	}
	return append(page, append(notes, doc.Note{Lead: "Next", Text: "ask the model with"}),
		doc.Command("locklab compare --machine "+shell.Quote(s.Path)))
}

func (s SavedMachine) trialTable() *doc.Table {
	const far = 2
	table := &doc.Table{Keys: 2, Columns: []doc.Column{
		{Title: "lock", Kind: doc.Names}, {Title: "threads"}, {Title: "real"},
		{Title: "simulated"}, {Title: "simulated / real"},
	}}
	for _, t := range s.Trials {
		ratio := doc.Cell{Text: doc.Absent}
		if actual, model := timeOf(t.Real), timeOf(t.Simulated); actual > 0 && model > 0 {
			ratio.Text = fmt.Sprintf("%.2f×", model/actual)
			if max(model/actual, actual/model) > far {
				ratio.Role = theme.Caution
			}
		}
		threads := doc.Cell{Text: strconv.Itoa(t.Real.Threads)}
		table.Add(doc.Cell{Text: t.Real.Name}, threads, timeCell(t.Real), timeCell(t.Simulated), ratio)
	}
	return table
}

// timeOf is 0 for a result that did not run well.
func timeOf(r experiment.Result) float64 {
	if r.Status != experiment.StatusOK || r.OpsPerSec == nil || *r.OpsPerSec == 0 {
		return 0
	}
	return 1e9 / *r.OpsPerSec
}

func timeCell(r experiment.Result) doc.Cell {
	switch ns := timeOf(r); {
	case ns == 0:
		return doc.Cell{Text: string(r.Status), Role: theme.Caution}
	case r.Simulated:
		return doc.Cell{Text: metric.Time.Format(ns), Role: theme.Simulated}
	default:
		return doc.Cell{Text: metric.Time.Format(ns)}
	}
}

// doubts returns one warning of each kind about the real runs.
func (s SavedMachine) doubts() (notes doc.Notes) {
	var told []experiment.WarningCode
	for _, t := range s.Trials {
		for _, w := range t.Real.Warnings {
			if !slices.Contains(told, w.Code) {
				told, notes = append(told, w.Code), append(notes, doc.Noted("Real "+t.Real.Name, theme.Caution, w.Text))
			}
		}
	}
	return notes
}
