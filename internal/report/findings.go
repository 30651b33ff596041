package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/chart"
	"github.com/locklab/locklab/internal/units"
	"github.com/locklab/locklab/internal/words"
	"github.com/locklab/locklab/runner"
)

const (
	// fairJain is the index from which a lock counts as fair.
	fairJain = 0.95
	// starvedBelow is the part of an even share under which a thread starves.
	starvedBelow = 0.1
	// Tails are pooled over the rounds, so they have no test of significance. Two
	// count as a tie unless one is this many times the other.
	tailMargin = 1.5
	// tailShare is the share of attempts that lie beyond the tail.
	tailShare = 0.001
	// starvedWait is how many times its tail an unfair lock's longest wait must be to be named.
	starvedWait = 10
	// noisyTie is the ratio of medians beyond which a tie says only that rounds are noisy.
	noisyTie = 1.5
	// mostNamed bounds the lists in a sentence.
	mostNamed = 6
)

// contenders returns the sound, ranked results, the fastest first.
func (p point) contenders() []entry {
	return slices.DeleteFunc(p.byRate(), func(e entry) bool { return !e.sound() || e.Rank == nil })
}

// leaders returns the first of some contenders, and those that tie with it.
func leaders(contenders []entry) []entry {
	for i, e := range contenders {
		if differ, _ := runner.Differ(contenders[0].Rounds, e.Rounds); differ && *e.Rank != *contenders[0].Rank {
			return contenders[:i]
		}
	}
	return contenders
}

func findingsOf(a arrangement) remarks {
	if len(a.points) == 1 {
		return pointFindings(a.points[0])
	}
	return append(sweepFindings(a), unranked(a.entries())...)
}

func pointFindings(p point) remarks {
	contenders := p.contenders()
	if len(contenders) < 2 {
		return unranked(p.entries)
	}
	if !p.Workload.UsesLock() {
		return remarks{{text: "The " + string(p.Workload) + " workload takes no lock, so these results differ only by noise."}}
	}
	found := remarks{{"Fastest", chart.Green, fastest(contenders)}}
	if p.Threads > 1 {
		found = append(found, remark{fmt.Sprintf("Fastest of the fair (Jain ≥ %.2f)", fairJain), chart.Green, fastestFair(contenders)})
		found = append(found, bestTail(contenders)...)
	}
	return found
}

func (e entry) fair() bool { return e.looksFair() && !e.unevenWithinRounds() && e.starved() == 0 }

func (e entry) looksFair() bool { return e.Jain != nil && *e.Jain >= fairJain }

// unevenWithinRounds reports whether adding up the rounds hides unfairness.
func (e entry) unevenWithinRounds() bool {
	if e.Jain == nil || e.RoundJain == nil || e.tooFewForFairness() {
		return false
	}
	// Strict turns lose up to this much, since a round ends in the middle of one.
	var allowance float64
	if e.Acquisitions != nil {
		turns := float64(*e.Acquisitions) / float64(e.Threads*len(e.Rounds))
		allowance = 1 / (4 * turns * turns)
	}
	return *e.RoundJain+allowance < fairJain**e.Jain
}

// starved counts the threads that got next to nothing. Among many, Jain's index
// hardly notices one.
func (e entry) starved() (threads int) {
	if e.Acquisitions == nil || e.tooFewForFairness() {
		return 0
	}
	for _, n := range e.PerThread {
		if float64(n) < starvedBelow*float64(*e.Acquisitions)/float64(len(e.PerThread)) {
			threads++
		}
	}
	return threads
}

// tooFewForFairness reports whether even strict turns would leave a round uneven.
func (e entry) tooFewForFairness() bool {
	return e.Acquisitions != nil && *e.Acquisitions < uint64(e.Threads*len(e.Rounds))*3/2
}

func fastestFair(contenders []entry) string {
	switch fair := slices.DeleteFunc(slices.Clone(contenders), func(e entry) bool { return !e.fair() }); {
	case len(fair) > 0:
		return fastest(fair)
	case slices.ContainsFunc(contenders, entry.tooFewForFairness):
		return "too few acquisitions to tell"
	}
	return "none is fair"
}

func fastest(contenders []entry) string {
	first, tied := contenders[0], leaders(contenders)
	switch {
	case len(tied) > 1:
		rates := slices.Compact([]string{units.Rate(tied[len(tied)-1].rate()), units.Rate(first.rate())})
		return tieOf(tied, tied) + ", " + strings.Join(rates, " to ")
	case len(contenders) > 1:
		return fmt.Sprintf("%s, %s, %s %s", first.id, units.Rate(first.rate()), times(first.rate()/contenders[1].rate()), contenders[1].id)
	}
	return first.id + ", " + units.Rate(first.rate())
}

func bestTail(contenders []entry) remarks {
	timed := slices.DeleteFunc(slices.Clone(contenders), func(e entry) bool { return e.WaitTime == nil })
	if len(timed) < 2 {
		return nil
	}
	slices.SortStableFunc(timed, func(a, b entry) int { return cmp.Compare(a.WaitTime.P999, b.WaitTime.P999) })
	shortest := max(float64(timed[0].WaitTime.P999), 0)
	tied := slices.DeleteFunc(timed, func(e entry) bool { return float64(e.WaitTime.P999) > tailMargin*shortest })
	text := names(tied) + ", " + nanoseconds(shortest)
	if len(tied) > 1 {
		text = "a tie of " + names(tied) + ", ~" + nanoseconds(shortest)
	}
	return remarks{{"Best tail (p99.9 wait)", chart.Green, text + tailCaveat(tied)}}
}

// tailCaveat says when a tail is short only for what it leaves out. A thread that
// starves makes one long wait among the winner's millions of short ones.
func tailCaveat(best []entry) string {
	for _, e := range best {
		switch failed := timedOut(*e.Result); {
		case failed != nil && *failed > tailShare:
			return "; but " + units.Percent(*failed) + " of the attempts of " + e.id + " gave up"
		case e.Jain != nil && !e.fair() && !e.tooFewForFairness() && e.WaitTime.Max > starvedWait*e.WaitTime.P999:
			return "; but " + e.id + " is unfair, and its longest wait was " + units.Time(e.WaitTime.Max)
		}
	}
	return ""
}

// unranked explains a comparison that names no winner for want of rounds.
func unranked(entries []entry) remarks {
	sound := slices.DeleteFunc(slices.Clone(entries), func(e entry) bool { return !e.sound() })
	if len(sound) < 2 || slices.ContainsFunc(sound, func(e entry) bool { return e.Rank != nil }) {
		return nil
	}
	return remarks{{"No ranks", chart.Yellow, "too few rounds to tell a difference from noise; --repeat 5 is the least that can"}}
}

// sweepFindings names the leaders along each sweep, and joins neighbours that agree.
func sweepFindings(a arrangement) (found remarks) {
	for _, sweep := range a.sweeps() {
		var parts []string
		for i := 0; i < len(sweep.points); {
			from, verdict := i, leaderNames(sweep.points[i])
			for i < len(sweep.points) && leaderNames(sweep.points[i]) == verdict {
				i++
			}
			where := sweep.Axis.Get(sweep.points[from].Settings)
			if i-1 > from {
				where += " to " + sweep.Axis.Get(sweep.points[i-1].Settings)
			}
			if verdict != "" {
				parts = append(parts, fmt.Sprintf("at %s %s, %s", sweep.Axis.Name, where, verdict))
			}
		}
		lead := "Fastest"
		if sweep.Fixed != "" {
			lead += " with " + sweep.Fixed
		}
		if parts != nil {
			found = append(found, remark{lead, chart.Green, strings.Join(parts, "; ")})
		}
	}
	return found
}

func leaderNames(p point) string {
	contenders := p.contenders()
	if len(contenders) < 2 || !p.Workload.UsesLock() {
		return ""
	}
	tied := leaders(contenders)
	if len(tied) == 1 {
		return tied[0].id
	}
	return tieOf(tied, slices.DeleteFunc(slices.Clone(p.entries), func(e entry) bool { return !slices.Contains(tied, e) }))
}

// tieOf does not let a tie that comes from wild rounds pass for equal speed.
func tieOf(byRate, inOrder []entry) string {
	if byRate[0].rate() > noisyTie*byRate[len(byRate)-1].rate() {
		return "too noisy to tell among " + names(inOrder)
	}
	return "a tie of " + names(inOrder)
}

// names lists each lock once.
func names(entries []entry) string {
	var all []string
	seen := map[string]bool{}
	for _, e := range entries {
		if !seen[e.id] {
			all, seen[e.id] = append(all, e.id), true
		}
	}
	if len(all) > mostNamed+1 {
		all = append(all[:mostNamed], fmt.Sprintf("%d more", len(all)-mostNamed))
	}
	return words.And(all)
}
