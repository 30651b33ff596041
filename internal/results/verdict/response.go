package verdict

import (
	"fmt"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/runner/experiment"
)

// With an arrival rate, every lock that keeps up has the same throughput. So this file compares
// them by their p99 response.

const (
	// tailTie is the factor within which two tails count as equal. Tails vary more than medians do.
	tailTie = 1.25
	// fewestTails is the number of rounds from which tails are compared.
	fewestTails = 5

	fallsBehind     = "cannot keep up with the requests"
	givesUpTooOften = "gives up on over 1% of the requests"
)

func hasComparableTail(e arrange.Entry) bool {
	return e.Response != nil && len(e.RoundTails) >= fewestTails
}

func tailOf(r *experiment.Result) float64 { return float64(max(r.Response.P99, 1)) }

// shedsLoad reports whether so many requests time out that the p99 response says nothing of being served.
func shedsLoad(r *experiment.Result) bool {
	const beyondTheTail = 0.01
	failed, _ := metric.TimedOut.Figure().Of(r)
	return r.HasRate() && failed.Number > beyondTheTail
}

// tailStanding takes a leader whose p99 over all rounds is the shorter. The single rounds must agree with that.
func tailStanding(e, leader arrange.Entry) experiment.Standing {
	byBlock := func(r *experiment.Result) stats.Series {
		tails := stats.Series{}
		for place, tail := range r.RoundTails {
			tails[r.BlockOf(place)] = max(tail, 1)
		}
		return tails
	}
	switch ratio := byBlock(e.Result).Over(byBlock(leader.Result)); {
	case ratio.Low >= 1/tailTie && max(ratio.High, tailOf(e.Result)/tailOf(leader.Result)) <= tailTie:
		return experiment.StandingTied
	case ratio.Low > 1:
		return experiment.StandingSlower
	}
	return experiment.StandingUnresolved
}

// responseOf gives an entry's tail, with what it was measured under.
func responseOf(e arrange.Entry) string {
	offered := units.Rate(float64(e.ArrivalRate))
	text := fmt.Sprintf("its p99 response is %s at %s with %s",
		figureText(metric.TailResponse, e), offered, words.Plural(e.Threads, e.Contender()))
	if e.IsOverloaded() {
		text = "it " + fallsBehind + ", and serves " + units.Rate(e.Rate()) + " of " + offered
	}
	return text + simulatedIn(arrange.Entries{e})
}

func (m Medium) responseAnswer(p arrange.Point, sound arrange.Entries) doc.Notes {
	if e := sound[0]; len(sound) == 1 && e.Response != nil {
		text := responseOf(e) + "."
		if !isFit(e) && unfitness(e) != fallsBehind {
			text += " It " + unfitness(e) + "."
		}
		return doc.Notes{headline(e.ID, text)}
	}
	if !Compared(p) {
		return m.unranked(sound)
	}
	unfit := contendersAt(p).Where(func(e arrange.Entry) bool { return !isFit(e) })
	f, found := fieldAt(p)
	if !found {
		return noneSuits(unfit)
	}
	answer := headline("Use "+f.fastest.ID, responseOf(f.fastest)+". "+whyShortest(f)+caveatOf(f.fastest))
	return append(doc.Notes{answer}, ruledOutAlong(arrange.Set{Points: []arrange.Point{p}}, unfit)...)
}

func whyShortest(f field) string {
	within := " within " + units.Percent(tailTie-1) + " of it."
	switch {
	case len(f.unresolved) > 0:
		return "The rounds were too noisy to rule out " + append(f.tied, f.unresolved...).Names() + "."
	case len(f.tied) == 1:
		return f.tied.Names() + " is" + within
	case len(f.tied) > 1:
		return f.tied.Names() + " are" + within
	case len(f.slower) == 0:
		return "It is the only lock here that suits."
	}
	return f.slower[0].ID + " is next, at " + figureText(metric.TailResponse, f.slower[0]) + "."
}

func responseGlance(p arrange.Point) Glance {
	contenders := contendersAt(p)
	behind := contenders.Where(arrange.Entry.IsOverloaded)
	f, found := fieldAt(p)
	switch {
	case len(behind) == len(contenders) && len(behind) > 1:
		return Glance{Sentence: "No lock keeps up with " + units.Rate(float64(p.ArrivalRate)) + "."}
	case len(behind) > 0:
		last := behind[len(behind)-1]
		return Glance{last.ID + " cannot keep up: it serves " + units.Rate(last.Rate()) + ".", last}
	case !found:
		return Glance{Sentence: contenders[0].ID + " " + unfitness(contenders[0]) + "."}
	}
	tail := figureText(metric.TailResponse, f.fastest)
	switch {
	case len(f.unresolved) > 0:
		return Glance{Sentence: f.fastest.ID + " has the shortest p99 response, but that may be noise."}
	case len(f.tied) > 0:
		return Glance{Sentence: f.fastest.ID + " has a p99 response of " + tail + "; " + f.tied[0].ID + " is close."}
	case len(f.slower) > 0:
		return Glance{Sentence: f.fastest.ID + " has the shortest p99 response, " + tail + "."}
	}
	return Glance{Sentence: f.fastest.ID + " keeps up, with a p99 response of " + tail + "."}
}
