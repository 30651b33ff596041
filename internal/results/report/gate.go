package report

import (
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/verdict"
)

// Gate is the judgment of a later run against an earlier one, for a pipeline to act on.
type Gate struct {
	// Failures each name a result and what is wrong with it.
	Failures []string
	// Doubts name the results that could not fail for their speed.
	Doubts []string
}

// Judge fails a result that is significantly slower by more than a share, or that is missing or
// did not run well in the later sources. Several hosts are matched by their labels.
func Judge(earlier, later []Source, tolerated float64) (g Gate) {
	for _, before := range earlier {
		at := slices.IndexFunc(later, func(s Source) bool { return s.Label == before.Label })
		where := before.Label + ": "
		if len(earlier) == 1 && len(later) == 1 {
			at, where = 0, ""
		}
		if at < 0 {
			g.Failures = append(g.Failures, before.Label+" is missing")
			continue
		}
		g.judge(before, later[at], tolerated, where)
	}
	return g
}

func (g *Gate) judge(before, after Source, tolerated float64, where string) {
	p := newPairing([]Source{before, after})
	for _, row := range p.rows {
		old, now := row.Entries[0], row.Entries[1]
		if old.Result != nil && before.isCeiling(old.Result) || old.Result == nil && after.isCeiling(now.Result) {
			continue
		}
		name := where + arrange.Set{Varied: p.swept}.Locate(row.First)
		d, compared := differenceOf(row, 1)
		switch lost := whyLost(old, now); {
		case lost != "":
			g.Failures = append(g.Failures, name+" "+lost)
		case !compared:
		case !d.CanTell:
			g.Doubts = append(g.Doubts,
				name+" has too few rounds for any change to be significant; measure with --repeat 5 or more")
		case d.Loss() <= tolerated:
		case d.Sure:
			g.Failures = append(g.Failures, name+" "+lossText(d))
		default:
			g.Doubts = append(g.Doubts, name+" "+lossText(d)+", but that is within the noise of its rounds")
		}
	}
}

func lossText(d verdict.Difference) string {
	if d.OfTail {
		return "has a longer p99 response (" + d.Size() + ")"
	}
	return "is " + units.Percent(d.Loss()) + " slower"
}

// whyLost says what keeps a later result from standing in for an earlier one. Either may have no Result.
func whyLost(old, now arrange.Entry) string {
	wasMeasured := old.Result != nil && verdict.OutcomeOf(old.Result) != verdict.Skipped
	if now.Result == nil && wasMeasured {
		return "is missing"
	} else if now.Result == nil {
		return ""
	}
	switch outcome := verdict.OutcomeOf(now.Result); {
	case outcome == verdict.Violated:
		return "broke mutual exclusion"
	case outcome == verdict.Failed:
		return strings.TrimSuffix("did not run to the end: "+now.Reason, ": ")
	case outcome == verdict.Stalled || outcome == verdict.TooShort:
		return "stalled"
	case outcome == verdict.Ran && wasMeasured && now.IsOverloaded() && !old.IsOverloaded():
		return "is overloaded"
	case outcome == verdict.Ran && wasMeasured:
		return verdict.WhyIncomparable(old.Result, now.Result)
	case !wasMeasured:
		return ""
	case outcome == verdict.Skipped:
		return "was skipped"
	}
	return "is unfinished"
}
