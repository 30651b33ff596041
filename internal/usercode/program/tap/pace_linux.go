package tap

import (
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/internal/usercode/program/layout"
)

const tickLength = time.Millisecond

// ticks keeps the instants of the last minute's ticks. One thread adds to it, and others may read.
type ticks struct {
	latest atomic.Uint32
	at     [1 << 16]atomic.Int64
}

func (t *ticks) add(at int64) (tick uint32) {
	tick = t.latest.Load() + 1
	t.at[tick%uint32(len(t.at))].Store(at)
	t.latest.Store(tick)
	return tick
}

func (t *ticks) instant(tick uint32) int64 { return t.at[tick%uint32(len(t.at))].Load() }

// during estimates when something began that saw a tick and then lasted beyond the next. That was half a
// tick before the next one. If the next one came late, this errs towards a shorter wait or hold.
func (t *ticks) during(tick uint32) int64 {
	kept := uint32(len(t.at)) - 1000 // the oldest are about to be written again
	latest := t.latest.Load()
	switch age := latest - tick; {
	case int32(age) <= 0:
		return t.instant(latest)
	case age > kept:
		usualLength := (t.instant(latest) - t.instant(latest-kept)) / int64(kept)
		return t.instant(latest) - int64(age)*usualLength
	}
	return t.instant(tick+1) - int64(tickLength/2)
}

// pace keeps the events of all sites together to a budget, and starts the stretches of timeline.
type pace struct {
	budget   float64 // events in a second
	adjusted int64
	head     uint64

	nextEpoch int64
	epochGap  time.Duration
	traced    uint64 // events of the present epoch's timelines
}

const (
	shortestInterval, longestInterval = 50 * time.Microsecond, 100 * time.Millisecond
	firstEpochGap, longestEpochGap    = 100 * time.Millisecond, time.Second
	fewestTraced, mostTraced          = 8, 256
)

func newPace(remote bool) pace {
	if remote {
		return pace{budget: 5_000}
	}
	return pace{budget: 15_000}
}

func (p *pace) start(h *layout.Header) {
	h.Epoch, h.Traced, h.Interval = 1, mostTraced, uint32(2*shortestInterval)
}

// restartEpochs gives a short program a timeline from after its start.
func (p *pace) restartEpochs(began int64) {
	if p.nextEpoch == 0 {
		p.epochGap, p.nextEpoch = firstEpochGap, began+int64(firstEpochGap)
	}
}

func (p *pace) adjust(h *layout.Header, now int64) {
	const every, fastestFall, fastestRise = 30 * time.Millisecond, 0.8, 4
	passed := time.Duration(now - p.adjusted)
	if passed < every {
		return
	}
	head := atomic.LoadUint64(&h.EventRing.Head) + atomic.LoadUint64(&h.EventRing.Dropped)
	excess := float64(head-p.head) / passed.Seconds() / p.budget
	interval := time.Duration(float64(h.Interval) * min(max(excess, fastestFall), fastestRise))
	atomic.StoreUint32(&h.Interval, uint32(min(max(interval, shortestInterval), longestInterval)))
	p.adjusted, p.head = now, head

	if p.nextEpoch == 0 || now < p.nextEpoch {
		return
	}
	// Timelines may take a fifth of the budget.
	traced := float64(h.Traced) * min(p.budget/5/float64(max(p.traced, 1)), 2)
	atomic.StoreUint32(&h.Traced, uint32(min(max(traced, fewestTraced), mostTraced)))
	atomic.AddUint32(&h.Epoch, 1)
	p.epochGap = min(2*p.epochGap, longestEpochGap)
	p.nextEpoch, p.traced = now+int64(p.epochGap), 0
}
