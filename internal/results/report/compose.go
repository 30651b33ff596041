package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

func compose(view View, sources []Source) doc.Page {
	if len(sources) == 1 {
		return sourceDocument(view, sources[0])
	}
	p := newPairing(sources)
	if view.EachSource || view.Details {
		d := doc.Page{p.headlines(view), p.tables(view)}
		for _, source := range sources {
			d = append(d, doc.Heading{Level: 2, Text: source.Label}, sourceDocument(view, source))
		}
		return d
	}
	d := doc.Page{p.tables(view)}
	for i, source := range sources {
		if said := slices.Concat(view.medium.Answer(p.arranged[i]), Notes(view, p.arranged[i])); len(said) > 0 {
			d = append(d, doc.Heading{Level: 2, Text: source.Label}, said)
		}
	}
	return d
}

func sourceDocument(view View, source Source) doc.Page {
	a := arrange.Results(source.Results)
	if len(a.Points) == 0 {
		return doc.Page{introduction(source.Host, a)}
	}
	remarks := view.medium.Remarks(a)
	if source.LeftOut > 0 {
		note := doc.Noted("interrupted", theme.Caution,
			fmt.Sprintf("%d more results never began, and are left out", source.LeftOut))
		remarks = append(remarks, verdict.Remark{Note: note, Grave: true})
	}
	if view.isShort() {
		return shortReport(view, source.Host, a, remarks)
	}
	grave, mild := byGravity(remarks)
	return doc.Page{
		append(view.medium.Answer(a), grave.Notes()...), view.medium.Further(a), Tables(view, a),
		append(mild.Notes(), stillWaiting(a, metric.Select(metric.Column, metric.Groups...))...),
		append(introduction(source.Host, a), Discarded(a)...),
	}
}

func byGravity(all verdict.Remarks) (grave, mild verdict.Remarks) {
	for _, remark := range all {
		if remark.Grave {
			grave = append(grave, remark)
		} else {
			mild = append(mild, remark)
		}
	}
	return grave, mild
}

// Tables returns the results as a table, or if they are a sweep as grids and charts of the
// points that it reached.
func Tables(view View, a arrange.Set) doc.Page {
	if len(a.Points) == 1 && view.isShort() {
		return doc.Page{shortTable(a.Points[0]), figureChart(view, a)}
	} else if len(a.Points) == 1 {
		return doc.Page{figureChart(view, a), pointTables(a.Points[0])}
	}
	var d doc.Page
	a.Points = slices.DeleteFunc(slices.Clone(a.Points), func(p arrange.Point) bool {
		not := func(outcomes ...verdict.Outcome) arrange.Entries {
			return p.Entries.Where(func(e arrange.Entry) bool {
				return !slices.Contains(outcomes, verdict.OutcomeOf(e.Result))
			})
		}
		return len(not(verdict.NotRun, verdict.Skipped)) == 0 && len(not(verdict.Skipped)) > 0
	})
	for _, sweep := range a.Sweeps() {
		d = append(d, sweepTables(view, sweep))
	}
	if view.Details {
		for _, p := range a.Points {
			d = append(d, doc.Heading{Level: 2, Text: arrange.Describe(p.Settings, a.Varied)}, pointTables(p))
		}
	}
	return d
}

// Discarded says how many rounds were measured again, if any were.
func Discarded(a arrange.Set) doc.Notes {
	again, all, tooBusy := 0, 0, false
	for _, e := range a.Entries() {
		again, all = again+e.DiscardedRounds, all+e.DiscardedRounds+len(e.Rounds)
		tooBusy = tooBusy || e.Warns(experiment.WarnBusyMachine)
	}
	if again == 0 {
		return nil
	}
	if tooBusy {
		return doc.Notes{
			{Text: fmt.Sprintf("Of the disturbed rounds, %d could be measured again; others had to be kept.", again)},
		}
	}
	were := "were"
	if again == 1 {
		were = "was"
	}
	return doc.Notes{
		{Text: fmt.Sprintf("Other programs disturbed %d of %d rounds, which %s measured again.", again, all, were)},
	}
}

// introduction says where the results come from, and the settings that they share.
func introduction(host experiment.Host, a arrange.Set) doc.Notes {
	if len(a.Points) == 0 {
		return doc.Notes{Host(host), {Text: "There are no results."}}
	}
	var intro doc.Notes
	if slices.ContainsFunc(a.Points, func(p arrange.Point) bool { return !p.Machine.Simulated() }) {
		intro = append(intro, Host(host))
	}
	var simulated []string
	for _, p := range a.Points {
		if name := string(p.Machine); p.Machine.Simulated() && !slices.Contains(simulated, name) {
			simulated = append(simulated, name)
		}
	}
	if simulated != nil {
		intro = append(intro, doc.Noted("SIMULATED", theme.Simulated,
			"the figures come from the model "+words.And(simulated)+", not from real cores"))
	}
	return append(intro, doc.Note{Text: SharedSettings(a)})
}

// Host describes a host.
func Host(host experiment.Host) doc.Note {
	parts := []string{cmp.Or(host.Model, "unknown processor"), words.Plural(host.CPUs, "CPU")}
	if host.Cores != host.CPUs {
		parts = append(parts, words.Plural(host.Cores, "core"))
	}
	if host.Sockets > 1 {
		parts = append(parts, words.Plural(host.Sockets, "socket"))
	}
	parts = append(parts, host.OS+"/"+host.Arch)
	if !host.Time.IsZero() {
		parts = append(parts, host.Time.UTC().Format("2006-01-02 15:04 UTC"))
	}
	return doc.Noted(host.Name, theme.Strong, strings.Join(parts, ", "))
}

// SharedSettings gives the settings that all points have.
func SharedSettings(a arrange.Set) string {
	p := a.Points[0]
	shown := slices.DeleteFunc(arrange.Notable(p.Settings), func(s experiment.Setting) bool {
		return arrange.Includes(a.Varied, s.Name)
	})
	if p.Place == topology.PlaceNone && !arrange.Includes(a.Varied, experiment.SettingCPUs) {
		shown = append(shown, arrange.Setting(experiment.SettingCPUs))
	}
	parts := []string{arrange.Describe(p.Settings, shown)}
	if len(a.Points) == 1 {
		parts = append(parts, seating(p.Entries[0].Placement))
	}
	sameRounds := !arrange.Includes(a.Varied, experiment.SettingRepeat) &&
		!arrange.Includes(a.Varied, experiment.SettingDuration)
	if sameRounds {
		var lengths []time.Duration
		var counts []int
		for _, e := range a.Entries() {
			count := e.Repeat
			if e.Status != experiment.StatusInterrupted && len(e.Rounds) > 0 {
				count = len(e.Rounds) // a lock whose standing is clear sits out some blocks
			}
			lengths, counts = append(lengths, e.Duration), append(counts, count)
		}
		rounds := words.Plural(slices.Max(counts), "round") + " of " + units.Time(slices.Min(lengths))
		if slices.Min(counts) < slices.Max(counts) {
			rounds = fmt.Sprintf("%d to %s", slices.Min(counts), rounds)
		}
		if slices.Min(lengths) < slices.Max(lengths) {
			rounds += " to " + units.Time(slices.Max(lengths))
		}
		parts = append(parts, rounds)
	}
	if p.Workload != experiment.WorkloadCounter && !arrange.Includes(a.Varied, experiment.SettingWorkload) {
		parts = append(parts, "ops are "+p.Workload.Unit())
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}

func seating(seats []topology.Seat) string {
	var cpus topology.CPUSet
	clusters := 0
	for _, seat := range seats {
		clusters = max(clusters, seat.Cluster+1)
		if seat.CPU >= 0 {
			cpus = append(cpus, seat.CPU)
		}
	}
	slices.Sort(cpus)
	var where string
	switch cpus = slices.Compact(cpus); len(cpus) {
	case 0:
	case 1:
		where = "on CPU " + cpus.String()
	default:
		where = "on CPUs " + cpus.String()
	}
	if clusters > 1 {
		where += fmt.Sprintf(" in %d clusters", clusters)
	}
	return strings.TrimSpace(where)
}

// Notes are the verdict's, and the key to any mark in the figures shown. With none, those are the tables'.
func Notes(view View, a arrange.Set, shown ...metric.Figure) doc.Notes {
	if shown == nil {
		shown = metric.Select(metric.Column, metric.Groups...)
	}
	return append(view.medium.Remarks(a).Notes(), stillWaiting(a, shown)...)
}

func stillWaiting(a arrange.Set, shown []metric.Figure) doc.Notes {
	for _, f := range shown {
		for _, e := range a.Entries() {
			if value, _ := f.Of(e.Result); value.AtLeast {
				const meaning = "at least so long; an attempt was still waiting when its round ended"
				return doc.Notes{doc.Noted("≥", theme.Caution, meaning)}
			}
		}
	}
	return nil
}
