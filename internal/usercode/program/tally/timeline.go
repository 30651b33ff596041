package tally

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/usercode/program/layout"
	"github.com/locklab/locklab/runner/experiment"
)

// timeline collects stretches in which every acquisition of a group was timed. One begins with each epoch,
// and lasts until one of the group's sites has had its share of acquisitions.
type timeline struct {
	draft, kept stretch
}

type stretch struct {
	epoch    layout.Flags
	from, to int64
	isClosed bool
	turns    []turn
	clock    time.Duration // what a reading costs
}

// turn is a wait, and the hold after it if that is known.
type turn struct {
	instance, goroutine uint64
	asked, got, ended   int64
	isRead              bool
}

const mostTurns = 600

func (t *timeline) addSample(p *process, e *layout.Event) {
	if e.Flags&layout.Traces == 0 || e.Flags&layout.Foreign != 0 {
		return
	}
	d, epoch := &t.draft, e.Flags>>layout.EpochShift&layout.EpochMask
	if d.turns == nil || d.isClosed && epoch != d.epoch && e.Asked > d.to {
		t.kept = t.best()
		*d = stretch{from: e.Asked, clock: p.EmptyHold}
	}
	if d.isClosed && e.Asked > d.to || len(d.turns) >= 2*mostTurns {
		return
	}
	d.turns = append(d.turns, turn{
		p.identify(e.Lock), e.Goroutine, e.Asked, e.Got, e.Ended, e.Flags&layout.Reader != 0,
	})
	if !d.isClosed {
		d.epoch, d.to = epoch, max(d.to, e.Ended)
		d.isClosed = e.Flags&layout.LastTraced != 0 || len(d.turns) >= mostTurns
	}
}

// addWait shows a goroutine that began to wait before the stretch.
func (t *timeline) addWait(p *process, e *layout.Event) {
	d := &t.draft
	if e.Flags&layout.Traces == 0 && e.Asked < d.from && e.Ended > d.from && len(d.turns) < 2*mostTurns {
		wait := turn{instance: p.identify(e.Lock), goroutine: e.Goroutine, asked: e.Asked, got: e.Ended}
		d.turns = append(d.turns, wait)
	}
}

func (s stretch) holds() (n int) {
	for _, t := range s.turns {
		if t.ended != 0 {
			n++
		}
	}
	return n
}

// best is the later stretch, unless it shows much less, as when the program ends.
func (t *timeline) best() stretch {
	if 2*t.draft.holds() < t.kept.holds() {
		return t.kept
	}
	return t.draft
}

// drawn returns the lanes of the instance that was taken most, or nil if there is nothing to see.
func (s stretch) drawn(lock string) *experiment.Timeline {
	const mostLanes = 32
	taken := map[uint64]int{}
	var busiest uint64
	for _, t := range s.turns {
		if taken[t.instance]++; taken[t.instance] > taken[busiest] {
			busiest = t.instance
		}
	}
	if taken[busiest] < 2 || s.to <= s.from {
		return nil
	}
	drawn := &experiment.Timeline{Lock: lock, Length: time.Duration(s.to - s.from), Timestamp: s.clock}
	lanes := map[uint64]*experiment.Lane{}
	for _, t := range s.turns {
		if t.instance != busiest {
			continue
		}
		if lanes[t.goroutine] == nil {
			lanes[t.goroutine] = &experiment.Lane{Thread: int(t.goroutine)}
		}
		inside := experiment.SpanHolds
		if t.isRead {
			inside = experiment.SpanReads
		}
		lane := lanes[t.goroutine]
		lane.Spans = s.withSpan(s.withSpan(lane.Spans, experiment.SpanWaits, t.asked, t.got), inside, t.got, t.ended)
	}
	busiestFirst := func(a, b *experiment.Lane) int { return cmp.Or(len(b.Spans)-len(a.Spans), a.Thread-b.Thread) }
	inOrder := slices.SortedFunc(maps.Values(lanes), busiestFirst)
	slices.Reverse(inOrder[min(len(inOrder), mostLanes/2):]) // half of the lanes go to goroutines that only wait
	for _, lane := range inOrder {
		if len(drawn.Threads) < mostLanes && lane.Spans != nil {
			slices.SortStableFunc(lane.Spans, func(a, b experiment.Span) int { return cmp.Compare(a.From, b.From) })
			drawn.Threads = append(drawn.Threads, *lane)
		}
	}
	if drawn.Threads == nil {
		return nil
	}
	slices.SortFunc(drawn.Threads, func(a, b experiment.Lane) int { return a.Thread - b.Thread })
	return drawn
}

// withSpan appends the part of a span that lies in the stretch.
func (s stretch) withSpan(spans []experiment.Span, state experiment.SpanState, from, to int64) []experiment.Span {
	if to <= s.from || from >= s.to || to < from {
		return spans
	}
	return append(spans, experiment.Span{
		State:   state,
		From:    time.Duration(max(from, s.from) - s.from),
		To:      time.Duration(min(to, s.to) - s.from),
		Earlier: time.Duration(max(s.from-from, 0)),
		Unended: to > s.to,
	})
}
