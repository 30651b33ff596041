package lab

import (
	"cmp"
	"slices"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner/experiment"
)

// warnLabRounds marks rounds that were not made as compare makes them.
const warnLabRounds experiment.WarningCode = "lab-rounds"

// saved returns the results on screen, and false if no round has ended yet.
func (l *Lab) saved() (record experiment.Record, measured bool) {
	record = experiment.Record{Format: experiment.Format, Host: l.Host.Info(), Results: slices.Clone(l.results)}
	for i, t := range l.runs {
		r := &record.Results[i]
		measured = measured || len(t.rounds) > 0 || t.breach != nil
		if r.Status == experiment.StatusOK && len(t.rounds) < l.Setup.Base.Repeat {
			r.Status = experiment.StatusInterrupted
		}
		r.Repeat = cmp.Or(l.Setup.Base.Repeat, r.Repeat)
		if r.Simulated && t.measured() {
			r.Warnings = append(slices.Clone(r.Warnings), experiment.Warning{
				Code: warnLabRounds, Severity: experiment.SeverityNote,
				Text: "the lab ends simulated rounds by the real clock, so their lengths differ; " +
					"'locklab compare' gives one result for one seed",
			})
		}
	}
	return record, measured
}

// IsPrecious is true while the user has paused the figures, which are then not made anew.
func (l *Lab) IsPrecious() bool { return l.paused }

// Data is the JSON of compare, with the recordings that the timelines show.
func (l *Lab) Data() ([]byte, error) {
	record, measured := l.saved()
	if !measured {
		return nil, nil
	}
	timelines := []*experiment.Timeline{}
	for _, t := range l.runs {
		if s := l.viewer.stillOf(t); s != nil {
			timelines = append(timelines, s.Timeline)
		}
	}
	return files.MarshalJSON(struct {
		experiment.Record
		Timelines []*experiment.Timeline `json:"timelines"`
	}{record, timelines})
}

func (l *Lab) savePreset() {
	explanation := "'locklab preset FILE' runs it."
	if folder := presets.Folder(); folder != "" {
		explanation += " The Presets screen lists those in " + folder + "."
	}
	l.SaveAs("Save the setup as a preset", explanation, "my-preset", ".toml", func(path string) ([]byte, error) {
		presets.MakeFolderFor(path)
		return presets.FromPlan(l.Setup, path)
	})
}

// Summary has the table of the latest rounds, and the command that repeats them.
func (l *Lab) Summary(width int) []string {
	if !slices.ContainsFunc(l.runs, (*lockRun).measured) {
		return nil
	}
	view := report.On(l.ReportView(width), verdict.CommandLine)
	page := doc.Page{
		verdict.CommandLine.Answer(l.set), report.Tables(view, l.set),
		slices.Concat(report.Notes(view, l.set, metric.TailWait.Figure()),
			doc.Notes{{Text: report.SharedSettings(l.set)}}, report.Discarded(l.set)),
	}
	heading := theme.Strong.Paint("locklab") + " · " + l.Source(l.Setup.Base.Machine)
	lines := append([]string{heading}, view.Draw(page)...)
	if checked, _ := l.checked(); checked != "" {
		lines = append(lines, checked)
	}
	return append(lines, theme.Faint.Paint("Again: ")+l.CommandLine(l.Setup))
}
