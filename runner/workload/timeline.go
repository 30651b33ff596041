package workload

import (
	"cmp"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// attemptsWanted is the length of a timeline, unless its threads need more to go round.
const attemptsWanted = 1000

func (r *Run) attemptsWanted() int { return max(attemptsWanted, 4*len(r.threads)) }

// Record sets the stretch of time that the timeline may cover. The job must ask for one.
func (r *Run) Record(from mem.Instant, atMost time.Duration) {
	r.window.until.Set(uint64(from.Add(atMost)))
	r.window.from.Set(uint64(from))
}

// HasRecorded reports whether the timeline is long enough.
func (r *Run) HasRecorded() bool {
	attempts := 0
	for _, t := range r.threads {
		attempts += int(t.log.attempts.count.Load())
		if t.log.attempts.isFull() || t.log.absences.isFull() {
			return true
		}
	}
	return attempts >= r.attemptsWanted() || mem.Now() >= mem.Instant(r.window.until.Load())
}

// Absence is a time that a thread spent off its CPU.
type Absence struct{ From, To mem.Instant }

// Timeline returns what has been recorded, while the threads run on. A simulator knows
// each thread's absences, and gives them.
func (r *Run) Timeline(absences [][]Absence) *experiment.Timeline {
	now := mem.Now()
	from := mem.Instant(r.window.from.Load())
	until := max(r.endOfRecord(now), from+1)
	timeline := &experiment.Timeline{
		Lock:      r.job.Name,
		Simulated: r.job.Machine.Simulated(),
		Length:    until.Sub(from),
		Timestamp: r.job.Calibration.ClockCost,
	}
	for i, t := range r.threads {
		lane := experiment.Lane{Thread: i, Cluster: r.job.Layout.Seats[i].Cluster, Spans: []experiment.Span{}}
		t.log.eachSpan(now, func(state experiment.SpanState, began, ended mem.Instant) {
			lane.Spans = appendClipped(lane.Spans, state, began.Sub(from), ended.Sub(from), timeline.Length)
		})
		for n := 0; absences != nil && n < len(absences[i]); n++ {
			a := absences[i][n]
			left, returned := a.From.Sub(from), a.To.Sub(from)
			lane.Spans = appendClipped(lane.Spans, experiment.SpanOffCPU, left, returned, timeline.Length)
		}
		slices.SortStableFunc(lane.Spans, func(a, b experiment.Span) int { return cmp.Compare(a.From, b.From) })
		timeline.Threads = append(timeline.Threads, lane)
	}
	return timeline
}

// endOfRecord is the time up to which every thread's log is whole.
func (r *Run) endOfRecord(now mem.Instant) mem.Instant {
	until := min(uint64(now), r.window.until.Load())
	var ends []uint64
	for _, t := range r.threads {
		for _, l := range []*log{&t.log.attempts, &t.log.absences} {
			if l.isFull() {
				until = min(until, l.entries[len(l.entries)-2].ended.Load())
			}
		}
		for i := range t.log.attempts.count.Load() {
			ends = append(ends, t.log.attempts.entries[i].ended.Load())
		}
	}
	if len(ends) >= r.attemptsWanted() {
		slices.Sort(ends)
		until = min(until, ends[r.attemptsWanted()-1])
	}
	return mem.Instant(until)
}

// eachSpan gives a span that has not ended an end after now.
func (r *recorder) eachSpan(now mem.Instant, visit func(state experiment.SpanState, began, ended mem.Instant)) {
	orLater := func(c *mem.Counter) mem.Instant { return cmp.Or(mem.Instant(c.Load()), now.Add(time.Hour)) }
	// The present silence is read first, so that it is seen twice rather than never.
	silentFrom, _, silent := r.absenceUntil(now)
	for i := range min(int(r.attempts.count.Load())+1, len(r.attempts.entries)-1) {
		e := &r.attempts.entries[i]
		ended, got, outcome, began := orLater(&e.ended), orLater(&e.got), e.outcome.Load(), mem.Instant(e.began.Load())
		switch {
		case began == 0:
		case outcome == gaveUp:
			visit(experiment.SpanGaveUp, began, got)
		default:
			visit(experiment.SpanWaits, began, got)
			if ended > got && outcome == read {
				visit(experiment.SpanReads, got, ended)
			} else if ended > got {
				visit(experiment.SpanHolds, got, ended)
			}
		}
	}
	for i := range r.absences.count.Load() {
		e := &r.absences.entries[i]
		silent = silent && mem.Instant(e.ended.Load()) <= silentFrom
		visit(experiment.SpanOffCPU, mem.Instant(e.began.Load()), mem.Instant(e.ended.Load()))
	}
	if silent {
		visit(experiment.SpanOffCPU, silentFrom, now.Add(time.Hour))
	}
}

func appendClipped(
	spans []experiment.Span, state experiment.SpanState, from, to, length time.Duration,
) []experiment.Span {
	if to < 0 || from >= length || to <= from {
		return spans
	}
	if state == experiment.SpanGaveUp && to > length {
		state = experiment.SpanWaits
	}
	return append(spans, experiment.Span{
		State:   state,
		From:    max(from, 0),
		To:      min(to, length),
		Earlier: max(-from, 0),
		Unended: to > length,
	})
}
