package verdict

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/runner/experiment"
)

// muchBetter is the gain that is worth changing a program's data for.
const muchBetter = 1.5

// busiestPoint is where advice on other ways speaks of: the point with the most threads, the
// fewest stripes and the most skew, that has a candidate.
func busiestPoint(a arrange.Set) (p arrange.Point, found bool) {
	points := slices.DeleteFunc(slices.Clone(a.Points), func(p arrange.Point) bool {
		return len(candidatesAt(p)) == 0 || !p.Workload.UsesLock()
	})
	if len(points) == 0 {
		return p, false
	}
	byContention := func(a, b arrange.Point) int {
		return cmp.Or(a.Threads-b.Threads, b.Stripes-a.Stripes, cmp.Compare(a.Skew, b.Skew))
	}
	return slices.MaxFunc(points, byContention), true
}

// withoutALock says what would beat every lock, and on what condition.
func (m Medium) withoutALock(a arrange.Set) doc.Notes {
	p, found := busiestPoint(a)
	measured := p.Entries.Where(func(e arrange.Entry) bool {
		return !e.Kind().IsLock && OutcomeOf(e.Result) == Ran && e.VsBest != nil
	})
	if !found || len(measured) == 0 {
		return nil
	}
	best := candidatesAt(p)[0]
	var gains []string
	for _, e := range measured {
		if surely, _ := Exceeds(e.Result, best.Result, muchBetter); !surely {
			continue
		}
		gain := fmt.Sprintf("%s gave %s the speed of %s", e.ID, timesOf(e, best), best.ID)
		switch {
		case e.Lock == experiment.AtomicAdd && e.IsStriped():
			gains = append(gains, fmt.Sprintf("if each of the %d stripes is one counter, %s", e.Stripes, gain))
		case e.Lock == experiment.AtomicAdd:
			gains = append(gains, "if the data is one counter, "+gain)
		case p.IsStriped() || arrange.Includes(a.Varied, experiment.SettingStripes):
			gains = append(gains, "if each thread can have its own data, "+gain)
		default:
			gains = append(gains, "if each thread can have its own data, "+gain+
				" ("+m.setting(experiment.SettingStripes, "16")+" tries a split with locks)")
		}
	}
	if gains == nil {
		goal := metric.Ratio.Format(muchBetter)
		gains = []string{fmt.Sprintf("%s did not clearly reach %s the speed of %s", measured.Names(), goal, best.ID)}
	}
	lead := "Without a lock"
	if len(a.Points) > 1 {
		lead += ", with " + arrange.Describe(p.Settings, a.Varied)
	}
	return doc.Notes{doc.Noted(lead, theme.Good, strings.Join(gains, "; ")+".")}
}

// stripeGains says what each candidate gained from its best number of stripes.
func (m Medium) stripeGains(a arrange.Set) doc.Notes {
	whole, found := busiestPoint(a)
	if !found {
		return nil
	}
	var split arrange.Entries
	for _, p := range a.Points {
		alike := p.Settings
		alike.Stripes, alike.Duration, alike.Repeat = whole.Stripes, whole.Duration, whole.Repeat
		if alike == whole.Settings && p.Stripes > whole.Stripes && p.IsStriped() {
			split = append(split, candidatesAt(p)...)
		}
	}
	var gains []string
	for _, base := range candidatesAt(whole) {
		same := split.Where(func(e arrange.Entry) bool { return e.ID == base.ID })
		if len(same) == 0 {
			continue
		}
		best := slices.MaxFunc(same, func(a, b arrange.Entry) int { return cmp.Compare(a.Rate(), b.Rate()) })
		gain := fmt.Sprintf("%s %s with %d stripes", base.ID, timesOf(best, base), best.Stripes)
		if d, _ := DifferenceOf(base.Result, best.Result); !d.Sure || d.MayBeTheMachine(base.Result, best.Result) {
			gain += " (may be noise)"
		}
		gains = append(gains, gain)
	}
	if gains == nil {
		return nil
	}
	lead := "Speed against " + words.Plural(max(whole.Stripes, 1), "stripe")
	others := slices.DeleteFunc(slices.Clone(a.Varied), func(s experiment.Setting) bool {
		return s.Name == experiment.SettingStripes
	})
	if len(others) > 0 {
		lead += ", with " + arrange.Describe(whole.Settings, others)
	}
	most := slices.MaxFunc(split, func(a, b arrange.Entry) int { return a.Stripes - b.Stripes })
	return doc.Notes{doc.Noted(lead, theme.Good, strings.Join(gains, "; ")+". "+m.keySpread(most.Settings))}
}

// keySpread says what the gain from stripes rests on.
func (m Medium) keySpread(s experiment.Settings) string {
	if s.Skew == 0 {
		return "This assumes that your keys spread evenly; " + m.setting(experiment.SettingSkew, "1.2") +
			" tries hot keys."
	}
	hottest := slices.Max(s.StripeShares())
	return fmt.Sprintf("The hottest of %d stripes gets %s of the attempts, "+
		"so together they can do no more than %s what that one does.",
		s.Stripes, units.Percent(hottest), metric.Ratio.Format(1/hottest))
}
