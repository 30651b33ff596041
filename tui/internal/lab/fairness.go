package lab

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
	"github.com/locklab/locklab/tui/internal/widget"
)

// share is one thread's part of all acquisitions.
type share struct {
	topology.Seat
	part    float64
	starved bool
}

func (s share) name() string { return pages.ThreadName(s.Thread) }

func sharesOf(r *experiment.Result) []share {
	shares := make([]share, len(r.PerThread))
	for i := range shares {
		shares[i].Thread, shares[i].part = i, float64(r.PerThread[i])/float64(max(*r.Acquisitions, 1))
		if i < len(r.Placement) { // a crowd of goroutines has none
			shares[i].Seat = r.Placement[i]
		}
	}
	for _, thread := range verdict.Starved(r) {
		shares[thread].starved = true
	}
	return shares
}

// starvation names the starved threads, as many as fit.
func starvation(shares []share, width int) string {
	var names []string
	for _, s := range shares {
		if s.starved {
			names = append(names, s.name())
		}
	}
	if names == nil {
		return ""
	}
	line := "STARVED " + names[0]
	for i, name := range names[1:] {
		if rest := fmt.Sprintf(" +%d more", len(names)-1-i); len(line)+1+len(name)+len(rest) > width {
			return (theme.Bad | theme.Strong).Paint(line + rest)
		}
		line += " " + name
	}
	return (theme.Bad | theme.Strong).Paint(line)
}

func (l *Lab) fairnessPanel(width, height int) []string {
	return l.fairnessIn(l.focused().colour, width, height)
}

// PlainFairnessPanel is for a screen on which colours mean clusters, not locks.
func (l *Lab) PlainFairnessPanel(width, height int) []string {
	return l.fairnessIn(theme.Plain, width, height)
}

// fairnessIn draws a histogram of the chosen lock's threads by their shares. Where there is room,
// the share of each thread or cluster follows.
func (l *Lab) fairnessIn(colour theme.Role, width, height int) []string {
	const leastHistogram = 4 // rows, with the axis
	t, p := l.focused(), widget.Panel{Title: "Fairness"}
	w, h := widget.Inside(width, height)
	switch {
	case !t.measured() || w == 0:
		return p.Say(t.nothingYet(), width, height)
	case *t.result.Acquisitions == 0:
		return p.Say("No thread has got the lock.", width, height)
	}
	p.Note = text.Cut(colour.Paint(l.point().Entries[l.focus].ID), w-len("Fairness")-2)
	shares := sharesOf(&t.result)
	bars := clusterBars(shares, colour, w)
	if len(shares) <= h-leastHistogram {
		bars = shareBars(shares, colour, w)
	}
	if len(bars) > h-leastHistogram || len(bars) < 2 {
		bars = nil
	}
	histogram, top := t.histogram(colour, w, h-len(bars))
	counted := " of " + t.job.Contender() + "s"
	if len(t.timesEven) > t.job.Threads {
		counted = ", round by round"
	}
	p.Under, p.Foot = starvation(shares, w), theme.Faint.Paint("0–"+units.Percent(top)+counted)
	return p.Draw(append(histogram, bars...), width, height)
}

// histogram returns the chart over its axis, and the share of threads that its top stands for.
func (t *lockRun) histogram(colour theme.Role, width, height int) (lines []string, top float64) {
	columns, axis := t.shareColumns(width)
	top = min(chart.Top(chart.Highest(columns)), 1)
	return append(chart.Columns(columns, top, max(height-1, 1), colour), theme.Faint.Paint(axis.Labels())), top
}

// shareColumns marks the first column if threads starve.
func (t *lockRun) shareColumns(width int) ([]chart.Column, chart.ShareAxis) {
	axis := chart.NewShareAxis(t.timesEven, width)
	columns := axis.Columns(t.timesEven)
	if len(verdict.Starved(&t.result)) > 0 && len(columns) > 0 {
		columns[0].Role = theme.Bad
	}
	return columns, axis
}

// timesEven returns each thread's acquisitions over an even share. If a round has turns enough,
// each round gives its own values, so that two threads make a histogram too.
func timesEven(r *experiment.Result, rounds []experiment.Round) (values []float64) {
	const fewestTurns = 20 // for each thread; with fewer, counting whole turns would look unfair
	add := func(counts []uint64) {
		for _, side := range verdict.Sides(r.Spec, counts) {
			var total uint64
			for _, n := range side {
				total += n
			}
			for _, n := range side {
				values = append(values, float64(n)*float64(len(side))/float64(max(total, 1)))
			}
		}
	}
	if r.Acquisitions == nil || *r.Acquisitions < uint64(fewestTurns*r.Threads*len(rounds)) {
		add(r.PerThread)
		return values
	}
	for _, round := range rounds {
		counts := make([]uint64, len(round.Threads))
		for i, thread := range round.Threads {
			counts[i] = thread.Acquisitions
		}
		if round.Total().Acquisitions > 0 {
			add(counts)
		}
	}
	return values
}

// shareBars has a line for each thread.
func shareBars(shares []share, colour theme.Role, width int) (lines []string) {
	clusters := slices.MaxFunc(shares, func(a, b share) int { return a.Cluster - b.Cluster }).Cluster + 1
	most := slices.MaxFunc(shares, func(a, b share) int { return cmp.Compare(a.part, b.part) }).part
	for _, s := range shares {
		label, role := text.Fit(s.name(), len(pages.ThreadName(len(shares)-1))), colour
		if clusters > 1 {
			widest := len(topology.ClusterName(clusters - 1))
			label += " " + theme.Faint.Paint(text.Fit(topology.ClusterName(s.Cluster), widest))
		}
		if s.starved {
			role = theme.Bad
		}
		lines = append(lines, shareBar(label, s.part, most, role, width))
	}
	return lines
}

// clusterBars has a line for each cluster.
func clusterBars(shares []share, colour theme.Role, width int) (lines []string) {
	var parts []float64
	for _, s := range shares {
		for s.Cluster >= len(parts) {
			parts = append(parts, 0)
		}
		parts[s.Cluster] += s.part
	}
	for cluster, part := range parts {
		label := "cluster " + text.Fit(topology.ClusterName(cluster), len(topology.ClusterName(len(parts)-1)))
		lines = append(lines, shareBar(label, part, slices.Max(parts), colour, width))
	}
	return lines
}

func shareBar(label string, part, most float64, role theme.Role, width int) string {
	percent := text.Right(units.Percent(part), len(" <0.1%"))
	return label + " " + role.Paint(chart.Gauge(part/most, width-1-text.Width(label+percent))) + percent
}
