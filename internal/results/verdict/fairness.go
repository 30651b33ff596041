// Package verdict judges results: fairness, stalls, which warnings matter most, and
// which lock to take. The lab, compare and the course all ask here, so that they say
// the same of the same rounds.
package verdict

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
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

// The verdicts. In the last two, Jain's index alone may pass for fair.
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
	case r.Jain == nil || r.HasRate():
		return TooFewToTell
	case len(Starved(r)) > 0:
		return Starving
	case indexOf(r) < fairJain:
		return Uneven
	case len(Sides(r.Spec, r.PerThread)) == 1 && r.RoundJain != nil && *r.RoundJain+allowance < fairJain**r.Jain:
		return UnevenInEachRound
	}
	return Fair
}

// Sides splits the threads' counts into those of the readers and those of the writers, where each
// has threads of its own. Otherwise there is one side. Reads are shared and writes are not, so
// only the threads of one side can be expected to get the same.
func Sides(spec experiment.Spec, counts []uint64) [][]uint64 {
	if spec.HasReaders() && spec.Readers > 0 && spec.Readers < len(counts) {
		return [][]uint64{counts[:spec.Readers], counts[spec.Readers:]}
	}
	return [][]uint64{counts}
}

// indexOf is Jain's index over all rounds, of the side that is served less evenly.
func indexOf(r *experiment.Result) float64 {
	sides, index := Sides(r.Spec, r.PerThread), 1.0
	if len(sides) == 1 {
		return *r.Jain
	}
	for _, counts := range sides {
		if jain := experiment.Jain(counts); jain != nil {
			index = min(index, *jain)
		}
	}
	return index
}

func meanOf(counts []uint64) (mean float64) {
	for _, n := range counts {
		mean += float64(n) / float64(len(counts))
	}
	return mean
}

// side is a place in what Sides returns.
type side int

const (
	neitherSide side = iota - 1
	readSide
	writeSide
)

// starvedSide says whether the readers or the writers got next to nothing.
// Readers run side by side and writers one at a time, so all the writers together are held against one reader.
func starvedSide(r *experiment.Result) side {
	sides := Sides(r.Spec, r.PerThread)
	if len(sides) == 1 || r.HasRate() {
		return neitherSide
	}
	reader, writer := meanOf(sides[readSide]), meanOf(sides[writeSide])
	switch writers := writer * float64(len(sides[writeSide])); {
	case writer >= fewestToStarve && reader < starvedBelow*writer:
		return readSide
	case reader >= fewestToStarve && writers < starvedBelow*reader:
		return writeSide
	}
	return neitherSide
}

// Starved returns the threads that got next to nothing, although they kept asking.
func Starved(r *experiment.Result) (threads []int) {
	if r.HasRate() {
		return nil
	}
	first, shutOut := 0, starvedSide(r)
	for i, counts := range Sides(r.Spec, r.PerThread) {
		even := meanOf(counts)
		for thread, n := range counts {
			if side(i) == shutOut || even >= fewestToStarve && float64(n) < starvedBelow*even {
				threads = append(threads, first+thread)
			}
		}
		first += len(counts)
	}
	return threads
}

// FairnessFigure returns the figure that the verdict rests on. It is empty if there is no verdict.
func FairnessFigure(r *experiment.Result) string {
	// Rounding up could make an unfair index look like a fair one.
	below := func(index float64) string { return fmt.Sprintf("%.2f", min(index, fairJain-0.01)) }
	switch FairnessOf(r) {
	case Fair:
		return fmt.Sprintf("%.2f", indexOf(r))
	case Uneven:
		return below(indexOf(r))
	case UnevenInEachRound:
		return below(*r.RoundJain)
	case Starving:
		const mostCounted = 999 // for the width of a column
		if starved := len(Starved(r)); starved > mostCounted {
			return fmt.Sprintf("%d%% starved", min(max(100*starved/r.Threads, 1), 99))
		}
		return fmt.Sprintf("%d starved", len(Starved(r)))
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
	starved := len(Starved(r))
	switch verdict := FairnessOf(r); {
	case r.HasRate():
		return "is not judged for fairness, since the arrivals decide each share"
	case verdict == TooFewToTell:
		return "had too few acquisitions to judge its fairness"
	case verdict == Fair && len(Sides(r.Spec, r.PerThread)) > 1:
		return "was fair among the readers, and among the writers"
	case verdict == Fair && r.Entry().FIFO:
		return "is fair (first come, first served)"
	case verdict == Fair:
		return "was fair here, though it promises no order"
	case verdict == UnevenInEachRound:
		return "is unfair within a round (index " + FairnessFigure(r) + "), though the favoured " +
			r.Contender() + "s change"
	case starved > 0:
		return fmt.Sprintf("is unfair (%d of %d %ss starved)", starved, r.Threads, r.Contender())
	case len(r.PerThread) == 0 || r.Acquisitions == nil || len(Sides(r.Spec, r.PerThread)) > 1:
		return "is unfair (index " + FairnessFigure(r) + ")"
	}
	even := float64(*r.Acquisitions) / float64(len(r.PerThread))
	most, least := float64(slices.Max(r.PerThread)), float64(slices.Min(r.PerThread))
	if least == 0 {
		return "is unfair (some " + r.Contender() + "s never got it)"
	}
	extreme := most
	if even*even > most*least { // the least is further from an even share
		extreme = least
	}
	return "is unfair (one " + r.Contender() + " got " + metric.Ratio.Format(extreme/even) + " its share)"
}

func isFair(e arrange.Entry) bool { return FairnessOf(e.Result) == Fair }

func isUnfair(e arrange.Entry) bool { return FairnessOf(e.Result) > Fair }

// FairnessSentence puts an entry's verdict into words.
func FairnessSentence(e arrange.Entry) string { return e.ID + " " + fairnessText(e.Result) + "." }
