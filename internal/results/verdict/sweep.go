package verdict

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
)

// decided is a point of a sweep that has a comparison and a candidate.
type decided struct {
	arrange.Point
	field
}

func decidedAmong(points []arrange.Point) (all []decided) {
	for _, p := range points {
		if f, found := fieldAt(p); found && Compared(p) {
			all = append(all, decided{p, f})
		}
	}
	return all
}

func (m Medium) sweepAnswer(a arrange.Set) (notes doc.Notes) {
	points, sound, unfit := decidedAmong(a.Points), a.Entries().Where(isSound), unfitAlong(a)
	switch {
	case len(sound) == 0:
		return nil
	case len(points) == 0 && len(unfit) > 0 && len(sound.ByLock()) > 1:
		return noneSuits(unfit)
	case len(points) == 0:
		return m.extremes(a, sound)
	}
	var advised arrange.Entries
	switch pick := steadiest(a, points); {
	case pick.leadsEverywhere:
		text := "it was the fastest, or within 5% of it, at every point compared"
		if len(unfit) > 0 {
			text = "of the locks that suit, " + text
		}
		notes = doc.Notes{headline("Use "+pick.worst.ID, text+simulatedIn(sound)+"."+caveatOf(pick.worst))}
		advised = pick.entries
	default:
		notes = append(leadersAlong(a, simulatedIn(sound)), pick.compromise(a)...)
		for _, p := range points {
			advised = append(advised, p.leaders()...)
		}
		if pick.compromise(a) != nil {
			isNew := func(e arrange.Entry) bool { return !slices.Contains(advised, e) }
			advised = append(advised, pick.entries.Where(isNew)...)
		}
	}
	return slices.Concat(notes, unfairAmong(a, advised), ruledOutAlong(a, unfit))
}

func unfitAlong(a arrange.Set) (unfit arrange.Entries) {
	for _, p := range a.Points {
		unfit = append(unfit, contendersAt(p).Where(func(e arrange.Entry) bool { return !isFit(e) })...)
	}
	return unfit
}

// unfairAmong warns of each advised lock that is unfair somewhere, by its last such point.
func unfairAmong(a arrange.Set, advised arrange.Entries) (notes doc.Notes) {
	for _, lock := range advised.Where(isUnfair).ByLock() {
		last := lock[len(lock)-1]
		text := a.Locate(last) + " " + fairnessText(last.Result)
		if len(lock) > 1 {
			text += ", and also at " + words.Plural(len(lock)-1, "other point")
		}
		notes = append(notes, doc.Note{Text: text + "."})
	}
	return notes
}

// ruledOutAlong tells a lock that suits nowhere from one that suits at some points.
func ruledOutAlong(a arrange.Set, unfit arrange.Entries) (notes doc.Notes) {
	suitsElsewhere := func(e arrange.Entry) bool {
		return slices.ContainsFunc(a.Entries(), func(other arrange.Entry) bool {
			return other.ID == e.ID && isSound(other) && isFit(other)
		})
	}
	add := func(lead string, some arrange.Entries) {
		if len(some) > 0 {
			notes = append(notes, doc.Note{Text: lead + ": " + strings.Join(ruledOut(some), "; ") + "."})
		}
	}
	add("Ruled out", unfit.Where(func(e arrange.Entry) bool { return !suitsElsewhere(e) }))
	add("Ruled out at some points", unfit.Where(suitsElsewhere))
	return notes
}

func simulatedIn(entries arrange.Entries) string {
	if slices.ContainsFunc(entries, func(e arrange.Entry) bool { return e.Simulated }) {
		return " (simulated)"
	}
	return ""
}

// extremes describes a sweep in which no locks were compared.
func (m Medium) extremes(a arrange.Set, sound arrange.Entries) doc.Notes {
	if len(sound.ByLock()) > 1 && sound[0].Workload.UsesLock() {
		return m.unranked(sound)
	}
	byRate := func(a, b arrange.Entry) int { return cmp.Compare(a.Rate(), b.Rate()) }
	at := func(e arrange.Entry) string {
		return units.Rate(e.Rate()) + " at " + arrange.Describe(e.Settings, a.Varied)
	}
	text := at(sound[0])
	fastest, slowest := slices.MaxFunc(sound, byRate), slices.MinFunc(sound, byRate)
	switch {
	case fastest != slowest:
		text = "from " + at(fastest) + " down to " + at(slowest)
	case len(sound) > 1:
		text = units.Rate(fastest.Rate()) + " at each of " + words.Plural(len(sound), "point")
	}
	return doc.Notes{headline(sound.Names(), text+simulatedIn(sound)+".")}
}

// allRounder is one lock at every decided point of a sweep.
type allRounder struct {
	entries         arrange.Entries
	worst           arrange.Entry
	worstRatio      float64 // to the fastest candidate
	leadsEverywhere bool
}

// steadiest returns the lock that leads everywhere, or else the one whose worst point is the least
// bad. It has no entries if no lock is a candidate at every point.
func steadiest(a arrange.Set, points []decided) (pick allRounder) {
	var candidates arrange.Entries
	for _, p := range points {
		candidates = append(candidates, candidatesAt(p.Point)...)
	}
	for _, lock := range candidates.ByLock() {
		fellShort := func(e arrange.Entry) bool {
			outcome := OutcomeOf(e.Result)
			return e.ID == lock[0].ID && (outcome == Stalled || outcome == Skipped || outcome == Ran && !isFit(e))
		}
		if len(lock) < len(points) || slices.ContainsFunc(a.Entries(), fellShort) {
			continue
		}
		next := allRounder{entries: lock, worstRatio: math.Inf(1), leadsEverywhere: true}
		for i, e := range lock {
			if ratio := e.Rate() / points[i].fastest.Rate(); ratio < next.worstRatio {
				next.worst, next.worstRatio = e, ratio
			}
			next.leadsEverywhere = next.leadsEverywhere && slices.Contains(points[i].leaders(), e)
		}
		alike := next.leadsEverywhere == pick.leadsEverywhere
		if alike && next.worstRatio > pick.worstRatio || !alike && next.leadsEverywhere {
			pick = next
		}
	}
	return pick
}

// compromise is empty unless the lock keeps half of the speed at its worst.
func (r allRounder) compromise(a arrange.Set) doc.Notes {
	const tolerable = 0.5
	if r.worstRatio < tolerable {
		return nil
	}
	text := fmt.Sprintf("If one lock must serve everywhere, %s loses least: "+
		"at its worst, with %s, it gave %s the speed of the best choice.",
		r.worst.ID, arrange.Describe(r.worst.Settings, a.Varied), metric.Ratio.Format(r.worstRatio))
	return doc.Notes{{Text: text}}
}

// leadersAlong names the leaders along each sweep, and joins neighbours that agree.
func leadersAlong(a arrange.Set, simulated string) (notes doc.Notes) {
	for _, sweep := range a.Sweeps() {
		var parts []string
		for i := 0; i < len(sweep.Points); {
			from, names := i, leaderNames(sweep.Points[i])
			for i < len(sweep.Points) && leaderNames(sweep.Points[i]) == names {
				i++
			}
			where := sweep.Axis.Get(sweep.Points[from].Settings)
			if i-1 > from {
				where += " to " + sweep.Axis.Get(sweep.Points[i-1].Settings)
			}
			if names != "" {
				parts = append(parts, fmt.Sprintf("at %s %s, %s", sweep.AxisName(), where, names))
			}
		}
		lead := "Which lock to use"
		if sweep.Points[0].HasRate() {
			lead = "Shortest p99 response"
		}
		if sweep.Fixed != "" {
			lead += " with " + sweep.Fixed
		}
		if parts != nil {
			notes = append(notes, headline(lead+simulated, strings.Join(parts, "; ")+"."))
		}
	}
	return notes
}

func leaderNames(p arrange.Point) string {
	f, found := fieldAt(p)
	if !found || !Compared(p) {
		return ""
	}
	// In the order that the user gave, so that neighbouring points come to the same words.
	inOrder := func(some arrange.Entries) string {
		return p.Entries.Where(func(e arrange.Entry) bool { return slices.Contains(some, e) }).Either()
	}
	if len(f.unresolved) > 0 {
		return inOrder(f.leaders()) + " (or perhaps " + inOrder(f.unresolved) + ")"
	}
	return inOrder(f.leaders())
}

// sweepTradeOff shows a lock that leads everywhere where it gives up most, or else with the most threads.
func sweepTradeOff(a arrange.Set) doc.Notes {
	points := decidedAmong(a.Points)
	pick := steadiest(a, points)
	if !pick.leadsEverywhere {
		return nil
	}
	// Unfairness counts most, then a long tail, and then the number of threads.
	cost := func(i int) []int {
		unfairness, longTail := 0, 0
		if isUnfair(pick.entries[i]) {
			unfairness = 1
		}
		if _, found := withShorterTail(candidatesAt(points[i].Point), pick.entries[i]); found {
			longTail = 1
		}
		return []int{unfairness, longTail, pick.entries[i].Threads}
	}
	at := 0
	for i := range points {
		if slices.Compare(cost(i), cost(at)) > 0 {
			at = i
		}
	}
	p, e := points[at].Point, pick.entries[at]
	if p.Threads == 1 {
		return nil
	}
	where := " with " + arrange.Describe(p.Settings, a.Varied)
	return doc.Notes{
		doc.Noted("Fairness"+where, theme.Good, e.ID+" "+fairnessCost(p, e)),
		doc.Noted("Long waits"+where, theme.Good, tailCost(p, e)),
	}
}
