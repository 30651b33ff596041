package verdict

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/arrange"
	"github.com/locklab/locklab/internal/doc"
	"github.com/locklab/locklab/internal/metric"
	"github.com/locklab/locklab/internal/text/units"
	"github.com/locklab/locklab/internal/theme"
	"github.com/locklab/locklab/runner/experiment"
)

const (
	// Tails are pooled over the rounds, so they have no interval. Two count as alike
	// unless one is this many times the other.
	tailMargin = 2
	// tailShare is the share of attempts that lie beyond the tail.
	tailShare = 0.001
	// longestInterrupt bounds the waits that any lock has on real cores. They come to
	// about one attempt in a thousand, and so fall in or out of the tail by chance.
	longestInterrupt = 50 * time.Microsecond
	// placementOfCode is the nanoseconds by which two copies of one loop can differ.
	placementOfCode = 1.5
	// shortestWait is the least that the clock can tell from nothing.
	shortestWait = 50 * time.Nanosecond
)

// advice says which lock to take, what that costs, and what would change the answer.
func advice(p arrange.Point) doc.Notes {
	contenders := contendersAt(p)
	fit := contenders.Where(isFit)
	if len(fit) == 0 {
		fit = contenders
	}
	pick := fit[0]
	if leaders := fit.Standing(experiment.StandingBest, experiment.StandingTied); len(leaders) > 0 {
		pick = pickAmong(leaders)
	}
	take, unresolved := pick.ID+".", fit.Standing(experiment.StandingUnresolved)
	switch best := contenders[0]; {
	case fit[0] != best:
		take = pick.ID + ", since " + passedOver(contenders[:slices.Index(contenders, fit[0])]) + "."
		if peers := fit.Where(func(e arrange.Entry) bool { return e != pick && *e.Deciding().Rank == *pick.Deciding().Rank }); len(peers) > 0 {
			take += " It shares its rank with " + peers.Names() + "."
		}
	case pick != best && isFair(pick) && !isFair(best):
		take = pick.ID + ", which ties with " + best.ID + " and is fair."
	case pick != best:
		take = pick.ID + ", which ties with " + best.ID + " and has a shorter tail of waits."
	case len(unresolved) > 0:
		take = pick.ID + ", which led, though the rounds cannot rule out " + unresolved.Names() + "."
	}
	return slices.Concat(
		doc.Notes{doc.Noted("Take", theme.Good, take+caveatOf(pick))}, tradeOff(p, pick, ""),
		doc.Notes{doc.Noted("What would change that", theme.Good, whatWouldChange(p))})
}

// pickAmong prefers, of equally fast locks, the fair ones and then a short tail.
func pickAmong(tied arrange.Entries) arrange.Entry {
	if tied[0].Threads == 1 {
		return tied[0]
	}
	if fair := tied.Where(isFair); len(fair) > 0 {
		tied = fair
	}
	if other, found := withShorterTail(tied, tied[0]); found {
		return other
	}
	return tied[0]
}

// withShorterTail returns the first of the entries whose tail is surely shorter than e's.
func withShorterTail(entries arrange.Entries, e arrange.Entry) (other arrange.Entry, found bool) {
	longer := func(a, b time.Duration) bool { return a > tailMargin*max(b, shortestWait) }
	for _, other := range entries {
		if e.WaitTime == nil || !hasWholeTail(other) || !longer(e.WaitTime.P999, other.WaitTime.P999) {
			continue
		}
		if e.Simulated || e.WaitTime.P999 > longestInterrupt || longer(e.WaitTime.P99, other.WaitTime.P99) {
			return other, true
		}
	}
	return other, false
}

// hasWholeTail is false if the p99.9 wait is short only for what it leaves out: waits
// that were given up or had not ended, or the few long ones of a thread that starves.
func hasWholeTail(e arrange.Entry) bool {
	failed, _ := metric.TimedOut.Figure().Of(e.Result)
	return e.WaitTime != nil && !e.WaitTime.StillWaiting.P999 && failed.Number <= tailShare && isFair(e)
}

func tradeOff(p arrange.Point, pick arrange.Entry, where string) doc.Notes {
	if p.Threads == 1 {
		return doc.Notes{doc.Noted("Its fairness and tail", theme.Good, "one thread cannot show them.")}
	}
	return doc.Notes{
		doc.Noted("Its fairness"+where, theme.Good, fairnessCost(p, pick)+"."),
		doc.Noted("Its tail"+where, theme.Good, tailCost(p, pick)+"."),
	}
}

// atSpeed says what another lock costs.
func atSpeed(other, pick arrange.Entry) string {
	return ", at " + metric.Ratio.Format(other.VsBest.Ratio/pick.VsBest.Ratio) + " the speed"
}

func isFair(e arrange.Entry) bool { return FairnessOf(e.Result) == Fair }

func isUnfair(e arrange.Entry) bool { return FairnessOf(e.Result) > Fair }

func fairnessCost(p arrange.Point, pick arrange.Entry) string {
	switch fair := contendersAt(p).Where(isFair); {
	case !isUnfair(pick):
		return fairnessText(pick.Result)
	case len(fair) > 0:
		return fairnessText(pick.Result) + "; " + fair[0].ID + " is fair" + atSpeed(fair[0], pick)
	}
	return fairnessText(pick.Result) + "; none of the others was seen to be fair"
}

func figureText(name metric.Name, e arrange.Entry) string {
	value, _ := name.Figure().Of(e.Result)
	return name.Figure().Unit.Text(value)
}

func tailCost(p arrange.Point, pick arrange.Entry) string {
	if pick.WaitTime == nil {
		return "no wait was timed"
	}
	text := "the p99.9 wait is " + figureText(metric.TailWait, pick)
	if isUnfair(pick) && pick.WaitTime.Max > pick.WaitTime.P999 {
		text += ", and the longest seen " + figureText(metric.Longest, pick)
	}
	if failed, _ := metric.TimedOut.Figure().Of(pick.Result); failed.Number > 0 {
		text += "; " + units.Percent(failed.Number) + " of its attempts gave up"
	}
	switch other, found := withShorterTail(contendersAt(p), pick); {
	case found:
		text += "; " + other.ID + " has " + units.Time(other.WaitTime.P999) + atSpeed(other, pick)
	case hasWholeTail(pick):
		text += ", and no fair lock's tail is surely shorter"
	}
	return text
}

func whatWouldChange(p arrange.Point) string {
	contenders := contendersAt(p)
	best := contenders[0]
	var causes []string
	for n, state := range best.States {
		i := slices.IndexFunc(contenders, func(e arrange.Entry) bool {
			return e.States[n].Standing != nil && *e.States[n].Standing == experiment.StandingBest
		})
		if n == 0 || i <= 0 || *state.Standing == experiment.StandingTied {
			continue
		}
		cause := "the machine itself"
		if *state.Standing == experiment.StandingUnresolved {
			cause = "perhaps the machine itself"
		}
		causes = append(causes, fmt.Sprintf("%s (%s, it gave %s %s)", cause, StateName(state, n), metric.Ratio.Format(state.VsBest.Ratio), contenders[i].ID))
	}
	switch {
	case best.Simulated:
		causes = append(causes, "real hardware, since these figures are a model's")
	case warns(best, experiment.WarnBusyMachine, experiment.WarnSteal, experiment.WarnCPUQuota):
		causes = append(causes, "a machine with nothing else on it")
	}
	if next := contenders.Standing(experiment.StandingSlower); len(next) > 0 && !best.Simulated {
		if gap := 1e9 / best.Deciding().OpsPerSec * (1/next[0].VsBest.Ratio - 1); gap < placementOfCode {
			causes = append(causes, fmt.Sprintf("another build, since %s is only %.1fns behind, and the placement of code is worth as much", next[0].ID, gap))
		}
	}
	if len(contenders.Standing(experiment.StandingUnresolved)) > 0 {
		causes = append(causes, fmt.Sprintf("more rounds, as with --repeat %d --duration %s",
			min(4*len(best.Rounds), 1000), units.ExactTime(p.Duration)))
	}
	if warns(best, experiment.WarnOversubscribed) {
		causes = append(causes, "a CPU for each thread")
	}
	settings := slices.DeleteFunc(arrange.Notable(p.Settings), func(s experiment.Setting) bool { return !s.Sweeps })
	return strings.Join(append(causes, "settings other than "+arrange.Describe(p.Settings, settings)), "; ") + "."
}

func warns(e arrange.Entry, codes ...experiment.WarningCode) bool {
	return slices.ContainsFunc(e.Warnings, func(w experiment.Warning) bool { return slices.Contains(codes, w.Code) })
}

// sweepAdvice picks the lock whose worst point is the least bad.
func sweepAdvice(a arrange.Set) doc.Notes {
	points := slices.DeleteFunc(slices.Clone(a.Points), func(p arrange.Point) bool { return !Compared(p) })
	var contenders arrange.Entries
	for _, p := range points {
		contenders = append(contenders, contendersAt(p)...)
	}
	everywhere := slices.DeleteFunc(contenders.ByLock(), func(lock arrange.Entries) bool { return len(lock) < len(points) })
	candidates := slices.DeleteFunc(slices.Clone(everywhere), func(lock arrange.Entries) bool { return len(lock.Where(isFit)) < len(lock) })
	leftOut := ""
	if len(candidates) == 0 {
		candidates = everywhere
	} else if len(candidates) < len(everywhere) {
		leftOut = " Left out: " + passedOver(contenders.Where(func(e arrange.Entry) bool { return !isFit(e) })) + "."
	}
	var pick arrange.Entries
	var worst arrange.Entry
	for _, lock := range candidates {
		low := slices.MinFunc(lock, func(a, b arrange.Entry) int { return cmp.Compare(a.VsBest.Ratio, b.VsBest.Ratio) })
		if pick == nil || low.VsBest.Ratio > worst.VsBest.Ratio {
			pick, worst = lock, low
		}
	}
	if len(points) < 2 || pick == nil {
		return nil
	}
	take, change := worst.ID+", which was best or tied at every point compared.", "settings outside this sweep."
	if len(pick.Standing(experiment.StandingBest, experiment.StandingTied)) < len(pick) {
		take = fmt.Sprintf("%s, if one lock must serve everywhere: at its worst, with %s, it gave %s the best.",
			worst.ID, arrange.Describe(worst.Settings, a.Varied), metric.Ratio.Format(worst.VsBest.Ratio))
		change = "knowing which point is yours, or " + change
	}
	// Show it where it gives up most, and otherwise with the most threads.
	cost := func(i int) (n int) {
		if _, found := withShorterTail(contendersAt(points[i]), pick[i]); found {
			n++
		}
		if isUnfair(pick[i]) {
			n += 2
		}
		return n*experiment.MaxThreads + pick[i].Threads
	}
	at := 0
	for i := range pick {
		if cost(i) > cost(at) {
			at = i
		}
	}
	return slices.Concat(
		doc.Notes{doc.Noted("Take", theme.Good, take+caveatOf(pick[at])+leftOut)}, tradeOff(points[at], pick[at], " with "+arrange.Describe(pick[at].Settings, a.Varied)),
		doc.Notes{doc.Noted("What would change that", theme.Good, change)})
}

// StateName says when a machine that changed was in its n-th state.
func StateName(state experiment.State, n int) string {
	if state.LineCost == nil {
		return fmt.Sprintf("in state %d", n+1)
	}
	return "while a cache line took " + metric.Time.Format(*state.LineCost)
}
