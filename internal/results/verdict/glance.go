package verdict

import (
	"fmt"

	"github.com/locklab/locklab/internal/results/arrange"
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
	for _, failure := range []struct {
		outcome  Outcome
		sentence string
	}{{Violated, "Under %s, two threads get in at once."}, {Failed, "%s has failed."}, {Stalled, "%s has stalled."}} {
		failed := p.Entries.Where(func(e arrange.Entry) bool { return OutcomeOf(e.Result) == failure.outcome })
		if len(failed) > 0 {
			return Glance{fmt.Sprintf(failure.sentence, failed[0].ID), failed[0]}
		}
	}
	contenders := contendersAt(p)
	switch {
	case len(contenders) == 0 || !p.Workload.UsesLock():
		return Glance{}
	case p.HasRate():
		return responseGlance(p)
	case !Compared(p) && p.Threads == 1:
		return Glance{Sentence: "One " + p.Contender() + " shows only what the lock costs when it is free."}
	case !Compared(p):
		return Glance{Sentence: contenders[0].ID + " " + fairnessText(contenders[0].Result) + "."}
	}
	best, last := contenders[0], contenders[len(contenders)-1]
	slower, fair := contenders.Standing(experiment.StandingSlower), candidatesAt(p).Where(isFair)
	near := contenders.Standing(experiment.StandingTied, experiment.StandingUnresolved)
	switch {
	case !isFit(best):
		return Glance{Sentence: best.ID + " leads, but " + unfitness(best) + "."}
	case last.HasStanding(experiment.StandingSlower) && last.VsBest.High < collapse:
		return Glance{last.ID + " collapses, to " + timesOf(last, best) + " the speed of " + best.ID + ".", last}
	case isUnfair(best) && len(fair) > 0:
		price := timesOf(fair[0], best)
		return Glance{best.ID + " leads but is unfair; " + fair[0].ID + " is fair, at " + price + ".", best}
	case len(near) == 0:
		next := slower[0]
		return Glance{Sentence: best.ID + " is fastest; next is " + next.ID + " at " + timesOf(next, best) + "."}
	case len(contenders.Standing(experiment.StandingUnresolved)) > 0:
		rival := contenders.Standing(experiment.StandingUnresolved)[0]
		return Glance{Sentence: best.ID + " leads " + rival.ID + ", but that may be noise."}
	case len(slower) == 0:
		return Glance{Sentence: "These locks are within 5% of each other."}
	}
	return Glance{Sentence: best.ID + " leads; " + near[0].ID + " is within 5% of it."}
}

// StandingSentence says how an entry compares with the fastest lock. It is empty if it has no standing.
func StandingSentence(p arrange.Point, e arrange.Entry) string {
	if e.Standing == nil || !Compared(p) {
		return ""
	}
	best := contendersAt(p)[0]
	speed := e.ID + " runs at " + timesOf(e, best) + " the speed of " + best.ID
	switch *e.Standing {
	case experiment.StandingBest:
		return e.ID + " has the highest throughput."
	case experiment.StandingTied:
		return speed + ", and is surely within 5% of it."
	case experiment.StandingSlower:
		return speed + ", and is surely slower."
	}
	return speed + ", but the rounds are too noisy to tell them apart."
}
