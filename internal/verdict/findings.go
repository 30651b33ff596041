package verdict

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/arrange"
	"github.com/locklab/locklab/internal/doc"
	"github.com/locklab/locklab/internal/metric"
	"github.com/locklab/locklab/internal/text/units"
	"github.com/locklab/locklab/internal/theme"
	"github.com/locklab/locklab/runner/experiment"
)

// contendersAt returns the ranked results of sound locks that finished, the best first.
func contendersAt(p arrange.Point) arrange.Entries {
	return p.Entries.Where(func(e arrange.Entry) bool { return isSound(e) && e.Standing != nil }).ByRank(arrange.Entry.Deciding)
}

func isSound(e arrange.Entry) bool { return OutcomeOf(e.Result) == Ran && !e.Broken && !e.IsLockFree() }

// Compared reports whether there is a finished comparison of locks to speak of.
func Compared(p arrange.Point) bool {
	contenders := contendersAt(p)
	return len(contenders) > 1 && contenders[0].Stands(experiment.StandingBest) && p.Workload.UsesLock()
}

// Findings answer the question that a comparison asks.
func Findings(a arrange.Set) doc.Notes {
	if len(a.Points) != 1 {
		return slices.Concat(sweepFindings(a), unranked(a.Entries()), sweepAdvice(a), otherWays(a))
	}
	switch p := a.Points[0]; {
	case Compared(p):
		return slices.Concat(doc.Notes{doc.Noted("Fastest", theme.Good, fastest(contendersAt(p)))}, advice(p), otherWays(a))
	case len(contendersAt(p)) > 1 && !p.Workload.UsesLock():
		return doc.Notes{{Text: "The " + string(p.Workload) + " workload takes no lock, so these results differ only by noise."}}
	}
	return append(unranked(a.Entries()), otherWays(a)...)
}

func fastest(contenders arrange.Entries) string {
	best := contenders[0]
	text := best.ID + ", " + units.Rate(best.Deciding().OpsPerSec)
	tied, unresolved := contenders.Standing(experiment.StandingTied), contenders.Standing(experiment.StandingUnresolved)
	if len(tied) > 0 {
		text += ", tied with " + tied.Names()
	}
	if len(unresolved) > 0 {
		text += "; could not tell it from " + unresolved.Names()
	}
	if len(tied)+len(unresolved) == 0 {
		text += "; next is " + contenders[1].ID + " at " + metric.Ratio.Format(contenders[1].VsBest.Ratio)
	}
	return text + "."
}

// unranked explains a comparison that names no winner for want of rounds.
func unranked(entries arrange.Entries) doc.Notes {
	sound := entries.Where(isSound)
	if len(sound) < 2 || slices.ContainsFunc(sound, func(e arrange.Entry) bool { return e.Rank != nil }) {
		return nil
	}
	return doc.Notes{doc.Noted("No ranks", theme.Caution, "too few rounds to tell a difference from noise; --repeat 5 is the least that can")}
}

// sweepFindings names the leaders along each sweep, and joins neighbours that agree.
func sweepFindings(a arrange.Set) (found doc.Notes) {
	for _, sweep := range a.Sweeps() {
		var parts []string
		for i := 0; i < len(sweep.Points); {
			from, verdict := i, leaderNames(sweep.Points[i])
			for i < len(sweep.Points) && leaderNames(sweep.Points[i]) == verdict {
				i++
			}
			where := sweep.Axis.Get(sweep.Points[from].Settings)
			if i-1 > from {
				where += " to " + sweep.Axis.Get(sweep.Points[i-1].Settings)
			}
			if verdict != "" {
				parts = append(parts, fmt.Sprintf("at %s %s, %s", sweep.Axis.Name, where, verdict))
			}
		}
		lead := "Fastest"
		if sweep.Fixed != "" {
			lead += " with " + sweep.Fixed
		}
		if parts != nil {
			found = append(found, doc.Noted(lead, theme.Good, strings.Join(parts, "; ")+"."))
		}
	}
	return found
}

func leaderNames(p arrange.Point) string {
	if !Compared(p) {
		return ""
	}
	leaders := p.Entries.Standing(experiment.StandingBest, experiment.StandingTied)
	text := leaders.Names()
	if len(leaders) > 1 {
		text = "a tie of " + text
	}
	if unresolved := p.Entries.Standing(experiment.StandingUnresolved); len(unresolved) > 0 {
		text += " (could not tell for " + unresolved.Names() + ")"
	}
	return text
}
