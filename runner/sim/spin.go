package sim

import (
	"math"
	"slices"
	"time"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// round is what a thread has done since its last Pause. If all of it hit the
// cache and changed nothing, the next rounds will be the same until a line is
// disturbed or a deadline passes. They are skipped, and counted all the same.
type round struct {
	start      time.Duration
	repeatable bool
	seen       []sighting
	deadline   time.Duration // the earliest instant found not to have passed
	// A loop's first round includes what led up to it, so only a round that makes
	// the same operations as the one before is taken to repeat.
	operations, previous operations

	// While rounds are skipped, length is not 0, and those before start are counted.
	length time.Duration
	spell  uint64 // tells this stretch of skipping from earlier ones
}

type sighting struct {
	line    *line
	version uint64
}

// watcher is a thread that skips rounds until a line is disturbed.
type watcher struct {
	thread *thread
	spell  uint64
}

func (w watcher) stale() bool { return w.spell != w.thread.round.spell }

func (r *round) begin(now time.Duration) {
	r.start, r.repeatable, r.seen, r.deadline = now, true, r.seen[:0], never
	r.operations, r.previous = operations{}, r.operations
}

func (r *round) markUnrepeatable() { r.repeatable = false }

func (r *round) noteHit(l *line) {
	// No waiting loop looks at more than a few lines for each thread.
	const mostLines = 4 * maxCPUs
	switch n := len(r.seen); {
	case !r.repeatable, n > 0 && r.seen[n-1].line == l:
	case n == mostLines:
		r.markUnrepeatable()
	default:
		r.seen = append(r.seen, sighting{l, l.version})
	}
}

func (r *round) willRepeat() bool {
	return r.repeatable && r.operations == r.previous &&
		!slices.ContainsFunc(r.seen, func(s sighting) bool { return s.line.version != s.version })
}

func (e *engine) Passed(i mem.Instant) bool {
	t := e.current
	if t == nil {
		return e.Now() >= i
	}
	t.now += e.cost.clock
	if t.now >= time.Duration(i) {
		return true
	}
	t.round.deadline = min(t.round.deadline, time.Duration(i))
	return false
}

func (e *engine) Pause(core *mem.Thread) {
	t := e.current
	e.scheduler.pause(t, core.Policy)
	if t.round.willRepeat() && !e.everyRound {
		e.skipRounds(t, e.scheduler.plainPauses(t, core.Policy))
	} else if t.round.operations == (operations{}) {
		e.spinUntil(t, t.now)
	}
	t.round.begin(t.now)
}

func (e *engine) skipRounds(t *thread, most int) {
	r := &t.round
	from, length, end := t.now, t.now-r.start, min(r.deadline, t.sliceEnd)
	if most != math.MaxInt {
		end = min(end, from+time.Duration(most)*length)
	}
	if end-t.now < length {
		e.spinUntil(t, t.now)
		return
	}
	r.start, r.length = t.now, length
	for _, s := range r.seen {
		s.line.watch(watcher{t, r.spell})
	}
	if end != never {
		e.schedule(t, end-(end-t.now)%length, stepResume)
	}
	e.suspend(t)
	e.countSkipped(t)
	if most != math.MaxInt {
		t.pauses += int((t.now - from) / length)
	}
	r.length = 0
	r.spell++
}

func (l *line) watch(w watcher) {
	if len(l.watchers) == cap(l.watchers) {
		l.watchers = slices.DeleteFunc(l.watchers, watcher.stale)
		l.watchers = slices.Grow(l.watchers, len(l.watchers))
	}
	l.watchers = append(l.watchers, w)
}

// disturb sends the line's watchers back to their loops, each at the start of
// what would have been its next round.
func (e *engine) disturb(l *line) {
	l.version++
	for _, w := range l.watchers {
		if r := &w.thread.round; !w.stale() {
			rounds := (max(e.now-r.start, 0) + r.length - 1) / r.length
			e.schedule(w.thread, r.start+rounds*r.length, stepResume)
		}
	}
	l.watchers = l.watchers[:0]
}

// countSkipped adds the rounds that t has skipped so far to the traffic.
func (e *engine) countSkipped(t *thread) {
	if r := &t.round; r.length > 0 && e.now > r.start {
		rounds := (e.now - r.start) / r.length
		r.start += rounds * r.length
		e.traffic.skipped.add(r.operations, uint64(rounds))
	}
}

func (e *engine) DelayUntil(core *mem.Thread, end mem.Instant) {
	t := e.current
	t.round.markUnrepeatable()
	e.scheduler.pause(t, core.Policy)
	for t.now < time.Duration(end) && e.scheduler.plainPauses(t, core.Policy) != math.MaxInt {
		e.scheduler.pause(t, core.Policy)
	}
	e.spinUntil(t, time.Duration(end))
}
