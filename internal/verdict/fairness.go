// Package verdict judges results: fairness, stalls, which warnings matter most, and
// which lock to take. The lab, compare and the course all ask here, so that they say
// the same of the same rounds.
package verdict

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/arrange"
	"github.com/locklab/locklab/internal/doc"
	"github.com/locklab/locklab/internal/metric"
	"github.com/locklab/locklab/internal/theme"
	"github.com/locklab/locklab/runner/experiment"
)

const (
	// fairJain is the index from which a lock counts as fair.
	fairJain = 0.95
	// starvedBelow is the part of an even share under which a thread starves.
	starvedBelow = 0.1
	// fewestToStarve for each thread; with fewer, chance alone leaves some with none.
	fewestToStarve = 10
)

// Fairness is how evenly the threads were served.
type Fairness uint8

// The verdicts. In the last two, Jain's index alone would pass for fair.
const (
	TooFewToTell Fairness = iota
	Fair
	Uneven
	UnevenInEachRound // the favoured threads change
	Starving          // among many threads, the index hardly notices one
)

// FairnessOf judges a result.
func FairnessOf(r *experiment.Result) Fairness {
	// Strict turns lose up to this much, since a round ends in the middle of one.
	var allowance float64
	if r.Acquisitions != nil {
		turns := float64(*r.Acquisitions) / float64(r.Threads*len(r.Rounds))
		if turns < 1.5 {
			return TooFewToTell
		}
		allowance = 1 / (4 * turns * turns)
	}
	switch {
	case r.Jain == nil:
		return TooFewToTell
	case *r.Jain < fairJain:
		return Uneven
	case r.RoundJain != nil && *r.RoundJain+allowance < fairJain**r.Jain:
		return UnevenInEachRound
	case len(Starved(r.PerThread)) > 0:
		return Starving
	}
	return Fair
}

// Starved returns the threads that got next to nothing.
func Starved(acquisitions []uint64) (threads []int) {
	var even float64
	for _, n := range acquisitions {
		even += float64(n) / float64(len(acquisitions))
	}
	for thread, n := range acquisitions {
		if even >= fewestToStarve && float64(n) < starvedBelow*even {
			threads = append(threads, thread)
		}
	}
	return threads
}

// FairnessFigure returns the figure that the verdict rests on. It is empty if there is no verdict.
func FairnessFigure(r *experiment.Result) string {
	// Rounding up could make an unfair index look like a fair one.
	below := func(index float64) string { return fmt.Sprintf("%.2f", min(index, fairJain-0.01)) }
	switch FairnessOf(r) {
	case Fair:
		return fmt.Sprintf("%.2f", *r.Jain)
	case Uneven:
		return below(*r.Jain)
	case UnevenInEachRound:
		return below(*r.RoundJain)
	case Starving:
		return fmt.Sprintf("%d starved", len(Starved(r.PerThread)))
	}
	return ""
}

// FairnessCell has the verdict in a word, with its figure.
func FairnessCell(r *experiment.Result) doc.Cell {
	switch FairnessOf(r) {
	case TooFewToTell:
		return doc.Cell{Text: doc.Absent}
	case Fair:
		return doc.Cell{Text: "fair " + FairnessFigure(r)}
	case Starving:
		return doc.Cell{Text: FairnessFigure(r), Role: theme.Caution}
	}
	return doc.Cell{Text: "unfair " + FairnessFigure(r), Role: theme.Caution}
}

// fairnessText puts the verdict into words that can follow the lock's name.
func fairnessText(r *experiment.Result) string {
	starved := len(Starved(r.PerThread))
	switch verdict := FairnessOf(r); {
	case verdict == TooFewToTell:
		return "had too few acquisitions to judge its fairness"
	case verdict == Fair && r.Entry().FIFO:
		return "is fair (first come, first served)"
	case verdict == Fair:
		return "was fair here, though it promises no order"
	case verdict == UnevenInEachRound:
		return "is unfair within a round (index " + FairnessFigure(r) + "), though the favoured threads change"
	case starved > 0:
		return fmt.Sprintf("is unfair (%d of %d threads starved)", starved, r.Threads)
	case len(r.PerThread) == 0 || r.Acquisitions == nil:
		return "is unfair (index " + FairnessFigure(r) + ")"
	}
	even := float64(*r.Acquisitions) / float64(len(r.PerThread))
	most, least := float64(slices.Max(r.PerThread)), float64(slices.Min(r.PerThread))
	extreme := most
	if even*even > most*least { // the least is further from an even share
		extreme = least
	}
	return "is unfair (one thread got " + metric.Ratio.Format(extreme/even) + " its share)"
}

func isFair(e arrange.Entry) bool { return FairnessOf(e.Result) == Fair }

func isUnfair(e arrange.Entry) bool { return FairnessOf(e.Result) > Fair }

// FairnessSentence puts an entry's verdict into words.
func FairnessSentence(e arrange.Entry) string { return e.ID + " " + fairnessText(e.Result) + "." }
