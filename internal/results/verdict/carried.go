package verdict

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/runner/experiment"
)

// takeOff is how many times its length under a light load a tail has grown when it counts as having taken off.
const takeOff = 10

// responseSweepAnswer takes points that all have an arrival rate.
func (m Medium) responseSweepAnswer(a arrange.Set) (notes doc.Notes) {
	sound, unfit := a.Entries().Where(isSound), unfitAlong(a)
	switch {
	case len(a.Points) == 1:
		return m.pointAnswer(a.Points[0])
	case len(sound) == 0:
		return nil
	case arrange.Includes(a.Varied, experiment.SettingRate):
		for _, sweep := range a.Sweeps() {
			notes = append(notes, loadCarried(sweep)...)
		}
		unfit = unfit.Where(func(e arrange.Entry) bool { return unfitness(e) != fallsBehind }) // that is told
	case len(sound.ByLock()) == 1:
		return tailExtremes(a, sound)
	case len(decidedAmong(a.Points)) == 0 && len(unfit) > 0:
		return noneSuits(unfit)
	case len(decidedAmong(a.Points)) == 0:
		return m.unranked(sound)
	}
	return slices.Concat(notes, leadersAlong(a, simulatedIn(sound)), ruledOutAlong(a, unfit))
}

// tailExtremes describes one lock's sweep along a setting other than the rate.
func tailExtremes(a arrange.Set, lock arrange.Entries) doc.Notes {
	lock = lock.Where(func(e arrange.Entry) bool { return e.Response != nil }).ByRank(arrange.Entry.Deciding)
	if len(lock) == 0 {
		return nil
	}
	at := func(e arrange.Entry) string {
		where := " at " + arrange.Describe(e.Settings, a.Varied)
		if e.IsOverloaded() {
			return "overloaded" + where
		}
		return "a p99 response of " + figureText(metric.TailResponse, e) + where
	}
	text := at(lock[0])
	if len(lock) > 1 {
		text = "at best " + text + "; at worst " + at(lock[len(lock)-1])
	}
	return doc.Notes{headline(lock[0].ID, text+simulatedIn(lock)+".")}
}

// usualTail is the median round's p99 response, which one stall of the machine cannot move.
// It is infinite unless the lock served the requests.
func usualTail(e arrange.Entry) float64 {
	wasMeasured := e.Result != nil && OutcomeOf(e.Result) == Ran && len(e.RoundTails) > 0
	if !wasMeasured || e.IsOverloaded() || shedsLoad(e.Result) {
		return math.Inf(1)
	}
	return stats.Median(e.RoundTails)
}

// tailLimit is one limit for all the locks of a sweep, so that their loads can be compared. It is a round
// number from takeOff times the best tail at the lowest rate. It is infinite if no lock keeps up with that.
func tailLimit(lightest arrange.Point) float64 {
	best := math.Inf(1)
	for _, e := range lightest.Entries.Where(isSound) {
		best = min(best, max(usualTail(e), float64(shortestWait)))
	}
	least := takeOff * best
	if !lightest.Machine.Simulated() {
		least = max(least, 2*float64(longestInterrupt))
	}
	decade := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 3, 5} {
		if factor*decade >= least {
			return factor * decade
		}
	}
	return 10 * decade
}

// carrier is a lock with the highest rate of a sweep that it carries.
type carrier struct {
	arrange.Entry
	point int    // -1 if it carries none
	gap   string // says where the rule falls short, if anywhere
}

// loadCarried says how much load each lock carries before its tail takes off.
func loadCarried(sweep arrange.Sweep) doc.Notes {
	lead := "Load carried before the tail takes off"
	if sweep.Fixed != "" {
		lead += ", with " + sweep.Fixed
	}
	lead += simulatedIn(sweep.Points[0].Entries)
	rateAt := func(point int) string { return units.Rate(float64(sweep.Points[point].ArrivalRate)) }
	limit := tailLimit(sweep.Points[0])
	if len(sweep.Points[0].Entries.Where(isSound)) == 0 {
		return nil
	} else if math.IsInf(limit, 1) {
		return doc.Notes{headline(lead, "no lock carries even "+rateAt(0)+"; try lower rates.")}
	}
	var parts []string
	describe := func(c carrier) string {
		switch c.point {
		case -1:
			return "less than " + rateAt(0)
		case len(sweep.Points) - 1:
			return rateAt(c.point) + " or more" + c.gap
		}
		return rateAt(c.point) + c.gap
	}
	for _, alike := range arrange.GroupBy(carriersIn(sweep, limit), describe) {
		var locks arrange.Entries
		for _, c := range alike {
			locks = append(locks, c.Entry)
		}
		parts = append(parts, locks.Names()+" "+describe(alike[0]))
	}
	if parts == nil {
		return nil
	}
	text := fmt.Sprintf("%s. That is the highest rate tried at which most rounds have a p99 response under %s",
		strings.Join(parts, "; "), metric.Time.Format(limit))
	if sweep.Points[0].HasPatience() {
		text += ", and at most 1% time out"
	}
	if isHeavy(sweep.Points[0].Entries[0].Result) {
		text += ". Even the lowest rate is a heavy load, which makes that limit lax; add a lower one"
	}
	return doc.Notes{headline(lead, text+".")}
}

// isHeavy reports whether the holds alone keep a lock busy for most of the time.
func isHeavy(r *experiment.Result) bool {
	const heavy = 0.5
	writes := float64(r.ArrivalRate) * (1 - r.ReadPercent()/100) * slices.Max(r.StripeShares())
	return writes*r.MeanHold().Seconds() > heavy
}

// carriersIn returns the locks that carry most first. It leaves out those that did not finish, or that
// are ruled out for something other than the load.
func carriersIn(sweep arrange.Sweep, limit float64) (all []carrier) {
	for _, curve := range sweep.Curves() {
		isLeftOut := func(e arrange.Entry) bool {
			if e.Result == nil || OutcomeOf(e.Result) != Ran && OutcomeOf(e.Result) != Stalled {
				return true
			}
			return !slices.Contains([]string{"", fallsBehind, givesUpTooOften}, unfitness(e))
		}
		if !curve.First.Kind().IsLock || curve.First.Broken || slices.ContainsFunc(curve.Entries, isLeftOut) {
			continue
		}
		c := carrier{Entry: curve.First, point: -1}
		for i, e := range curve.Entries {
			if usualTail(e) <= limit {
				c.point = i
			}
		}
		tooLong := func(e arrange.Entry) bool { return usualTail(e) > limit }
		if i := slices.IndexFunc(curve.Entries, tooLong); i >= 0 && i < c.point {
			c.gap = " (but not " + units.Rate(float64(curve.Entries[i].ArrivalRate)) + ")"
		}
		if c.point >= 0 && tailOf(curve.Entries[c.point].Result) > limit {
			c.gap += " (in most rounds, not all)"
		}
		all = append(all, c)
	}
	slices.SortStableFunc(all, func(a, b carrier) int { return cmp.Compare(b.point, a.point) })
	return all
}
