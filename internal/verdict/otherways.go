package verdict

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/arrange"
	"github.com/locklab/locklab/internal/doc"
	"github.com/locklab/locklab/internal/metric"
	"github.com/locklab/locklab/internal/theme"
	"github.com/locklab/locklab/runner/experiment"
)

// muchBetter is the gain that is worth changing a program's data for.
const muchBetter = 1.5

// otherWays says what would beat the choice among locks, and what Go itself offers. Along a
// sweep it speaks of the point with the most threads, and the fewest stripes.
func otherWays(a arrange.Set) doc.Notes {
	points := slices.DeleteFunc(slices.Clone(a.Points), func(p arrange.Point) bool { return len(contendersAt(p)) == 0 || !p.Workload.UsesLock() })
	if len(points) == 0 {
		return nil
	}
	p := slices.MaxFunc(points, func(a, b arrange.Point) int { return cmp.Or(a.Threads-b.Threads, b.Stripes-a.Stripes) })
	where := ""
	if len(a.Points) > 1 {
		where = ", with " + arrange.Describe(p.Settings, a.Varied)
	}
	split := withStripes(p, points, slices.DeleteFunc(slices.Clone(a.Varied), func(s experiment.Setting) bool { return s.Name == experiment.SettingStripes }))
	notes := slices.Concat(withoutALock(p, where, split == nil && !p.IsStriped()), split)
	if Compared(p) {
		notes = append(notes, inGo(p, where))
	}
	return notes
}

func withoutALock(p arrange.Point, where string, suggestsStripes bool) doc.Notes {
	best := contendersAt(p)[0]
	var gains []string
	measured := p.Entries.Where(func(e arrange.Entry) bool { return e.IsLockFree() && OutcomeOf(e.Result) == Ran && e.VsBest != nil })
	for _, e := range measured {
		switch gain := metric.Ratio.Format(e.VsBest.Ratio); {
		case e.VsBest.Low < muchBetter:
		case e.Lock == experiment.AtomicAdd && e.IsStriped():
			gains = append(gains, fmt.Sprintf("if each of the %d stripes is one counter, %s gave %s %s", e.Stripes, e.ID, gain, best.ID))
		case e.Lock == experiment.AtomicAdd:
			gains = append(gains, fmt.Sprintf("if the data is one counter, %s gave %s %s", e.ID, gain, best.ID))
		default:
			gains = append(gains, fmt.Sprintf("if each thread can have its own data, %s gave %s %s", e.ID, gain, best.ID))
			if suggestsStripes {
				gains[len(gains)-1] += ", and --stripes 16 tries a split with locks"
			}
		}
	}
	switch {
	case len(measured) == 0:
		return nil
	case gains == nil:
		gains = []string{fmt.Sprintf("%s did not surely give %s %s", measured.Names(), metric.Ratio.Format(muchBetter), best.ID)}
	}
	return doc.Notes{doc.Noted("Without a lock"+where, theme.Good, strings.Join(gains, "; ")+".")}
}

// withStripes is sure only of a gain that every round bears out, since points are not paired.
func withStripes(whole arrange.Point, points []arrange.Point, othersVaried []experiment.Setting) doc.Notes {
	var split arrange.Entries
	for _, p := range points {
		alike := p.Settings
		alike.Stripes, alike.Duration, alike.Repeat = whole.Stripes, whole.Duration, whole.Repeat
		if alike == whole.Settings && p.Stripes > whole.Stripes && p.IsStriped() {
			split = append(split, contendersAt(p)[0])
		}
	}
	if split == nil {
		return nil
	}
	base, best := contendersAt(whole)[0], slices.MaxFunc(split, func(a, b arrange.Entry) int { return cmp.Compare(a.Rate(), b.Rate()) })
	lead, proviso := "Split the data", ", if your keys spread evenly."
	if best.Rate() < muchBetter*base.Rate() || slices.Min(best.Rounds) <= slices.Max(base.Rounds) {
		lead, proviso = "Splitting", ", which is not surely much better."
	}
	if len(othersVaried) > 0 {
		lead += ", with " + arrange.Describe(whole.Settings, othersVaried)
	}
	return doc.Notes{doc.Noted(lead, theme.Good, fmt.Sprintf("%s over %d stripes gave %s the best lock over %d%s",
		best.ID, best.Stripes, metric.Ratio.Format(best.Rate()/base.Rate()), max(base.Stripes, 1), proviso))}
}

func inGo(p arrange.Point, where string) doc.Note {
	lock, use, further := "mutex", "sync.Mutex", "; atomic.Int64 for a plain counter"
	switch {
	case p.HasPatience():
		lock, use, further = "chan", "a channel with room for one, and a select with a timer", ""
	case p.HasReaders():
		lock, use, further = "rwmutex", "sync.RWMutex", "; atomic.Pointer to a copy, if writes are rare"
	case p.Workload != experiment.WorkloadCounter:
		further = ""
	}
	contenders := contendersAt(p)
	switch i := slices.IndexFunc(contenders, func(e arrange.Entry) bool { return e.Lock == lock }); {
	case i < 0:
		use += ", which was not measured"
	case i == 0:
		use += ", which was the fastest lock" + where
	default:
		use += ", which gave " + metric.Ratio.Format(contenders[i].VsBest.Ratio) + " " + contenders[0].ID + where
	}
	return doc.Noted("In a Go program", theme.Good, use+further+".")
}
