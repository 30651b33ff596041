package verdict

import (
	"fmt"
	"maps"
	"time"

	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/runner/experiment"
)

// contendersAt returns the ranked results of sound locks that finished, the best first.
func contendersAt(p arrange.Point) arrange.Entries {
	isRanked := func(e arrange.Entry) bool { return isSound(e) && (e.Standing != nil || hasComparableTail(e)) }
	return p.Entries.Where(isRanked).ByRank(arrange.Entry.Deciding)
}

func isSound(e arrange.Entry) bool { return OutcomeOf(e.Result) == Ran && !e.Broken && e.Kind().IsLock }

// Compared reports whether there is a finished comparison of locks to speak of.
func Compared(p arrange.Point) bool {
	contenders := contendersAt(p)
	if len(contenders) < 2 || !p.Workload.UsesLock() {
		return false
	}
	return p.HasRate() || contenders[0].HasStanding(experiment.StandingBest)
}

// candidatesAt returns the contenders that do the job, the best first. All advice comes from these.
func candidatesAt(p arrange.Point) arrange.Entries { return contendersAt(p).Where(isFit) }

// unfitness says why a lock cannot simply be used for what the settings ask, however fast it is.
// It is empty for one that does the job.
func unfitness(e arrange.Entry) string {
	switch {
	case e.EverFailed:
		return "failed with other settings"
	case e.HasPatience() && !e.GivesUp():
		return "cannot time out"
	case ignoresItsTimeout(e):
		return "waits far past its timeout"
	case starvedSide(e.Result) == readSide:
		return "starves the readers"
	case starvedSide(e.Result) == writeSide:
		return "starves the writers"
	case e.Entry().Optimistic && e.HasReaders():
		return "is safe only for plain values, not maps or pointers"
	case timesOutAlmostAlways(e):
		return "times out on over 99% of its attempts"
	case e.IsOverloaded():
		return fallsBehind
	case shedsLoad(e.Result):
		return givesUpTooOften
	}
	return ""
}

// ignoresItsTimeout is for a user's lock that takes a timeout or a context, and then does not watch it. Many of
// its attempts outlast the timeout by more than a pause of the machine explains, and hardly any gives up.
func ignoresItsTimeout(e arrange.Entry) bool {
	if !e.Kind().FromFile || !e.HasPatience() || e.WaitTime == nil {
		return false
	}
	failed, _ := metric.TimedOut.Figure().Of(e.Result)
	return failed.Number < tailShare && e.WaitTime.P99 > 2*time.Duration(e.Patience)+longestInterrupt
}

// timesOutAlmostAlways leaves out a patience of 0, which is meant to fail whenever the lock is taken.
func timesOutAlmostAlways(e arrange.Entry) bool {
	failed, _ := metric.TimedOut.Figure().Of(e.Result)
	return failed.Number > 0.99 && e.Patience > 0 && !e.HasRate()
}

func isFit(e arrange.Entry) bool { return unfitness(e) == "" }

// ruledOut says why each of some locks is no candidate.
func ruledOut(unfit arrange.Entries) (reasons []string) {
	for _, alike := range arrange.GroupBy(unfit, unfitness) {
		reason := unfitness(alike[0])
		if len(alike.ByLock()) > 1 {
			reasons = append(reasons, "each of "+alike.Names()+" "+reason)
		} else {
			reasons = append(reasons, alike.Names()+" "+reason)
		}
	}
	return reasons
}

// caveatOf is what to know before using a candidate. It is empty, or starts with a space.
func caveatOf(e arrange.Entry) (caveat string) {
	if most := e.Entry().MaxThreads; most > 0 {
		caveat = " It works for at most " + words.Plural(most, e.Contender()) + "."
	}
	const often = 0.1
	if failed, _ := metric.TimedOut.Figure().Of(e.Result); failed.Number > often {
		caveat += " But " + units.Percent(failed.Number) + " of its attempts timed out."
	}
	switch entry := e.Entry(); {
	case !e.OnGoroutines() || e.Kind().FromFile:
	case entry.SleepsInKernel:
		caveat += " Each goroutine that waits for it keeps a thread."
	case !entry.Parks:
		caveat += " Its waiters spin, which takes CPU time from the rest of a program."
	}
	if e.Kind().FromFile {
		caveat += fmt.Sprintf(" Check it first with 'locklab verify %s'.", shell.Quote(e.Own.Path))
	}
	return caveat
}

// field is the candidates at a point, by how they compare with the fastest of them.
type field struct {
	fastest                  arrange.Entry
	tied, unresolved, slower arrange.Entries
}

// fieldAt returns false if there is no candidate.
func fieldAt(p arrange.Point) (f field, found bool) {
	candidates := candidatesAt(p)
	if len(candidates) == 0 {
		return f, false
	}
	f.fastest = candidates[0]
	for _, e := range candidates[1:] {
		switch standingAgainst(e, f.fastest) {
		case experiment.StandingTied:
			f.tied = append(f.tied, e)
		case experiment.StandingSlower:
			f.slower = append(f.slower, e)
		default:
			f.unresolved = append(f.unresolved, e)
		}
	}
	return f, true
}

func standingAgainst(e, leader arrange.Entry) experiment.Standing {
	if e.HasRate() {
		return tailStanding(e, leader)
	}
	if leader.HasStanding(experiment.StandingBest) {
		return *e.Standing
	}
	mine, theirs := decidingRounds(e.Result), decidingRounds(leader.Result)
	for _, rates := range []stats.Series{mine, theirs} {
		maps.DeleteFunc(rates, func(_ int, rate float64) bool { return rate <= 0 })
		if len(rates) == 0 {
			return experiment.StandingUnresolved
		}
	}
	ratio := mine.Over(theirs)
	return experiment.Ratio{Ratio: ratio.Center, Low: ratio.Low, High: ratio.High}.Standing()
}

// leaders are the fastest candidate and those that tie with it.
func (f field) leaders() arrange.Entries { return append(arrange.Entries{f.fastest}, f.tied...) }

// pick prefers, of equally fast locks, the fair ones and then a short tail.
func (f field) pick() arrange.Entry {
	tied := f.leaders()
	if f.fastest.Threads == 1 {
		return f.fastest
	}
	if fair := tied.Where(isFair); len(fair) > 0 {
		tied = fair
	}
	if other, found := withShorterTail(tied, tied[0]); found {
		return other
	}
	return tied[0]
}

// Leaders returns the locks that an answer would choose among at a point: the fastest candidate with those
// that tie with it, and those that the rounds cannot tell from it.
func Leaders(p arrange.Point) (leaders, unresolved arrange.Entries) {
	if f, found := fieldAt(p); found && Compared(p) {
		return f.leaders(), f.unresolved
	}
	return nil, nil
}
