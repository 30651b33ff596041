package verdict

import (
	"fmt"

	"github.com/locklab/locklab/internal/arrange"
	"github.com/locklab/locklab/internal/metric"
	"github.com/locklab/locklab/runner/experiment"
)

// Glance is the one thing most worth seeing in a point's results.
type Glance struct {
	Sentence string
	// Trouble is the lock whose timeline would explain it. It has no Result if none would.
	Trouble arrange.Entry
}

// collapse is the share of the best throughput under which a lock has fallen apart.
const collapse = 0.1

// GlanceAt says in a few words what Findings and Notes say in full. It is empty while
// there are too few rounds to say anything.
func GlanceAt(p arrange.Point) Glance {
	for _, outcome := range []Outcome{Violated, Stalled} {
		if failed := p.Entries.Where(func(e arrange.Entry) bool { return OutcomeOf(e.Result) == outcome }); len(failed) > 0 {
			what := map[Outcome]string{Violated: "Under %s, two threads get in at once.", Stalled: "%s has stalled."}[outcome]
			return Glance{fmt.Sprintf(what, failed[0].ID), failed[0]}
		}
	}
	contenders := contendersAt(p)
	switch {
	case len(contenders) == 0 || !p.Workload.UsesLock():
		return Glance{}
	case !Compared(p) && p.Threads == 1:
		return Glance{Sentence: "One thread shows only what the lock costs when it is free."}
	case !Compared(p):
		return Glance{Sentence: contenders[0].ID + " is " + fairnessText(contenders[0].Result) + "."}
	}
	best, last := contenders[0], contenders[len(contenders)-1]
	slower, fair := contenders.Standing(experiment.StandingSlower), contenders.Where(isFair)
	ratio := func(e arrange.Entry) string { return metric.Ratio.Format(e.VsBest.Ratio) }
	switch {
	case last.Stands(experiment.StandingSlower) && last.VsBest.High < collapse:
		return Glance{last.ID + " collapses, to " + ratio(last) + " of " + best.ID + ".", last}
	case isUnfair(best) && len(fair) > 0:
		return Glance{best.ID + " leads but is uneven; " + fair[0].ID + " is fair, at " + ratio(fair[0]) + ".", best}
	case len(slower) == len(contenders)-1:
		return Glance{Sentence: best.ID + " is fastest; next is " + slower[0].ID + " at " + ratio(slower[0]) + "."}
	case len(slower) > 0:
		last = slower[len(slower)-1]
		return Glance{Sentence: "No clear winner; " + last.ID + " trails at " + ratio(last) + "."}
	case len(contenders.Standing(experiment.StandingUnresolved)) == 0:
		return Glance{Sentence: "They are tied, within 5%."}
	}
	return Glance{Sentence: "The rounds cannot tell these locks apart."}
}
