package tally

import (
	"math/bits"
	"slices"
	"time"
)

// activity tells the time in which a lock was in use from that in which it was idle, as when it serves one
// benchmark of several. Time passes in stretches, one for each batch.
type activity struct {
	now, total float64 // acquisitions, in the present stretch and before it
	isAwaited  bool    // at the end of the present stretch
	// byRate has the stretches with some acquisitions, by the bits of their rate.
	byRate [64]struct{ acquisitions, seconds float64 }
	// awaited is the time of the stretches that ended with a goroutine waiting, which are never idle.
	awaited float64
	// sinceFirst is the time since the first acquisition, and span the part of it up to the last.
	sinceFirst, span float64
}

func (a *activity) endStretch(length time.Duration) {
	seconds := length.Seconds()
	if a.total += a.now; a.total > 0 {
		a.sinceFirst += seconds
	}
	if a.now > 0 || a.isAwaited {
		a.span = a.sinceFirst
	}
	stretches := &a.byRate[bits.Len64(uint64(min(ratio(a.now, seconds), 1e15)))]
	stretches.acquisitions += a.now
	if a.isAwaited {
		a.awaited += seconds
	} else if a.now > 0 {
		stretches.seconds += seconds
	}
	a.now, a.isAwaited = 0, false
}

// busySeconds leaves out the stretches with under about a tenth of the rate that most acquisitions met.
func (a *activity) busySeconds() float64 {
	const idleBelow, rare = 3, 8 // in bits; a rare lock has stretches without an acquisition by chance
	usual, passed := 0, a.byRate[0].acquisitions
	for ; passed < a.total/2 && usual < len(a.byRate)-1; passed += a.byRate[usual].acquisitions {
		usual++
	}
	if usual <= rare {
		return a.span
	}
	busy := a.awaited
	for _, stretches := range a.byRate[usual-idleBelow:] {
		busy += stretches.seconds
	}
	return busy
}

// cover is the time that some stretches cover, however they overlap. They come in about the order of their ends.
type cover struct {
	nanoseconds float64
	latest      []stretchOfTime // none overlaps another
}

type stretchOfTime struct{ from, to int64 }

func (c *cover) add(from, to int64) {
	const kept = 64
	joined := stretchOfTime{from, to}
	c.latest = slices.DeleteFunc(c.latest, func(s stretchOfTime) bool {
		if s.to < from || s.from > to {
			return false
		}
		c.nanoseconds -= float64(s.to - s.from)
		joined = stretchOfTime{min(joined.from, s.from), max(joined.to, s.to)}
		return true
	})
	c.nanoseconds += float64(joined.to - joined.from)
	c.latest = append(c.latest[max(len(c.latest)+1-kept, 0):], joined)
}
