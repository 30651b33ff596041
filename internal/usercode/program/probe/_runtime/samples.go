// This file times some acquisitions, and reports every long wait and hold.

package runtime

import (
	"internal/runtime/atomic"
	"unsafe"
)

// locklabTimed has a copy of each timed hold, for a release by another goroutine, or by one that has
// taken too many locks since to remember it. Two holds may meet in one place, and then a sample is lost.
var locklabTimed [1024]struct {
	hold layout.Hold
	by   *layout.Goroutine
}

//go:noinline
func locklabArriveSlowly(lock unsafe.Pointer, site uintptr, how layout.Flags) *layout.Goroutine {
	me := locklabMe()
	var thoughtUntil int64
	if me.Flags&layout.Thinking != 0 {
		thoughtUntil = nanotime()
	}
	mp := acquirem() // so that the counter stays this P's
	counter := locklabCounterFor(site)
	if thoughtUntil != 0 && me.Flags&layout.Thinking != 0 {
		me.endThink(uintptr(lock), counter.Site, thoughtUntil)
	}
	var weight uint32
	var timed layout.Flags
	if counter.Count >= counter.Due || counter.Epoch != locklabShared.Epoch {
		weight, timed = counter.decide()
	}
	counter.Count++
	releasem(mp)

	if me.Depth >= layout.Nesting {
		me.forget(0)
	}
	if timed == 0 {
		me.beginWait(uintptr(lock), counter.Site, how&^layout.Tried, locklabShared.Tick)
		return me
	}
	stack := locklabStackOf(site, counter.Site)
	hold := me.beginWait(uintptr(lock), counter.Site, how&^layout.Tried|timed, locklabShared.Tick)
	me.Flags |= layout.Timed
	hold.Weight, hold.Stack, hold.InSyscalls = weight, stack, 0
	hold.Asked = nanotime()
	if how&layout.Tried == 0 && locklabIsTaken(lock, how) {
		hold.Flags |= layout.Contended
	}
	return me
}

// decide says whether the acquisition that has come is timed, and how many it then stands for.
func (c *layout.Counter) decide() (weight uint32, timed layout.Flags) {
	now := nanotime()
	if c.Epoch != locklabShared.Epoch {
		c.Epoch, c.ToTrace = locklabShared.Epoch, locklabShared.Traced
		if c.Samples.isStale(now) {
			c.Sampled, c.Samples.Gap = c.Count, 1
		}
	}
	if c.Count >= c.Sampled {
		weight, timed = c.Samples.pass(now), layout.Timed
		c.Sampled = c.Count + uint64(c.Samples.Gap)
	}
	if c.ToTrace > 0 {
		timed = layout.Timed | layout.Traces | layout.Flags(c.Epoch&layout.EpochMask)<<layout.EpochShift
		c.ToTrace--
		if c.ToTrace == 0 || locklabIsCrowded() {
			c.ToTrace, timed = 0, timed|layout.LastTraced
		}
	}
	c.Due = c.Sampled
	if c.ToTrace > 0 {
		c.Due = 0
	}
	return weight, timed
}

// isStale reports whether things have become so rare that the gap would take too long.
func (p *layout.Pace) isStale(now int64) bool {
	const stale = 200e6
	return now-p.Last > stale && locklabShared.Interval != 0
}

// pass returns the weight of the thing that passes, and draws the next gap. A gap is drawn before any
// of its things is known, so the weighted samples have no bias.
func (p *layout.Pace) pass(now int64) (weight uint32) {
	const widest, allTimedUpTo, whenCrowded = 1 << 20, 64, 32
	weight = max(p.Gap, 1)
	interval := uint64(locklabShared.Interval)
	if locklabIsCrowded() {
		interval *= whenCrowded
	}
	mean := uint64(weight) * interval / uint64(max(now-p.Last, 1))
	p.Total, p.Last = p.Total+uint64(weight), now
	mean = min(max(mean, uint64(weight)/4), uint64(weight)*2, p.Total/allTimedUpTo, widest)
	switch {
	case locklabRehearsal.gap != 0:
		mean = uint64(locklabRehearsal.gap)
	case interval == 0:
		mean = 1 << 31
	}
	p.Gap = 1
	if mean > 1 {
		p.Gap = uint32(mean/2) + 1 + cheaprandn(uint32(mean))
	}
	p.Left = p.Gap
	return weight
}

// count returns the weight of one more thing, which is 0 unless it passes.
func (p *layout.Pace) count(now int64) (weight uint32) {
	if p.Left > 1 && !p.isStale(now) {
		p.Left--
		return 0
	}
	p.Gap -= max(p.Left, 1) - 1
	return p.pass(now)
}

// locklabReadersAt is the offset of an RWMutex's count of readers.
var locklabReadersAt uintptr

// locklabReaders returns that count, which is below zero while a writer is there.
func locklabReaders(lock unsafe.Pointer) int32 {
	return atomic.Loadint32((*int32)(add(lock, locklabReadersAt)))
}

func locklabIsTaken(lock unsafe.Pointer, how layout.Flags) bool {
	const locked, starving = 1, 4 // bits of a Mutex's first word
	switch how {
	case LocklabReader:
		return locklabReaders(lock) < 0
	case LocklabWriter:
		if locklabReaders(lock) != 0 {
			return true
		}
	}
	return atomic.Load((*uint32)(lock))&(locked|starving) != 0
}

// forget drops one hold, and leaves it just above the others.
func (me *layout.Goroutine) forget(place uint32) {
	me.Depth = min(me.Depth, layout.Nesting) - 1
	for ; place < me.Depth; place++ {
		me.Holds[place], me.Holds[place+1] = me.Holds[place+1], me.Holds[place]
	}
}

// locklabToReport marks the holds whose end locklab is told of.
const locklabToReport = layout.Timed | layout.LongHold | layout.Ticked

//go:noinline
func locklabLeaveSlowly(lock unsafe.Pointer, how layout.Flags) *layout.Goroutine {
	me, tick := locklabMe(), locklabShared.Tick
	hold := me.release(uintptr(lock), how)
	switch {
	case hold == nil || hold.Flags&layout.Detached != 0:
	case tick-hold.Tick >= layout.LongTicks:
		hold.Flags |= layout.LongHold
	case tick != hold.Tick:
		hold.Flags |= layout.Ticked
	}
	if hold != nil && hold.Flags&locklabToReport != 0 {
		// The report waits until the lock is free.
		me.Released = nanotime()
		me.Flags |= hold.Flags & locklabToReport
		if how == LocklabReader {
			const mostReaders = 1<<(32-layout.ReadersShift) - 1
			hold.Flags |= layout.Flags(min(locklabReaders(lock)&(1<<30-1), mostReaders)) << layout.ReadersShift
		}
	}
	me.Phase, me.Entered = layout.Releasing, tick
	return me
}

// release finds the hold that ends, and leaves it just above the others. It is nil if that is not known.
func (me *layout.Goroutine) release(lock uintptr, how layout.Flags) *layout.Hold {
	for place := min(me.Depth, layout.Nesting); place > 0; {
		place--
		if hold := &me.Holds[place]; hold.Lock == lock && hold.Flags&LocklabReader == how {
			me.forget(place)
			return &me.Holds[me.Depth]
		}
	}
	timed := &locklabTimed[locklabHash(lock)%uintptr(len(locklabTimed))]
	found, by := timed.hold, timed.by
	if found.Lock != lock || by == nil {
		return nil
	}
	timed.hold.Lock = 0
	found.Flags |= layout.Detached
	if by != me {
		found.Flags |= layout.Foreign
		for i := range by.Holds {
			if by.Holds[i].Lock == lock && by.Holds[i].Got == found.Got {
				by.Holds[i].Lock = 0
			}
		}
	}
	if me.Depth >= layout.Nesting {
		me.forget(0)
	}
	me.Holds[me.Depth] = found
	return &me.Holds[me.Depth]
}

//go:noinline
func locklabReturnSlowly(me *layout.Goroutine) {
	tick := locklabShared.Tick
	me.settle(tick)
	if me.Phase == layout.Acquiring {
		me.beginHold(tick)
	} else if me.Flags&locklabToReport != 0 {
		me.reportHold(&me.Holds[me.Depth%layout.Nesting])
	}
}

func (me *layout.Goroutine) beginHold(tick uint32) {
	hold := me.latest()
	isTimed, isLong := me.Flags&layout.Timed != 0, tick-me.Entered >= layout.LongTicks
	if isLong {
		me.reportLong(layout.EndedWait, hold, nanotime(), tick)
	} else if tick != me.Entered {
		locklabCounterAt(hold.Site).Waits.count(hold, nanotime())
	}
	hold.Tick = tick
	if !isTimed {
		return
	}
	me.Flags &^= layout.Timed
	if isLong {
		hold.Flags |= layout.LongWait
	}
	timed := &locklabTimed[locklabHash(hold.Lock)%uintptr(len(locklabTimed))]
	timed.hold, timed.by = *hold, me
	now := nanotime()
	hold.Got, timed.hold.Got = now, now
}

// count notes that the latest tick fell into a wait or a hold that has ended.
func (t *layout.Ticks) count(hold *layout.Hold, ended int64) {
	t.All++
	if remaining := ended - locklabShared.TickTime; remaining > layout.Lateness {
		t.Early++
		t.Remaining += uint64(remaining)
		t.Asleep += hold.Asleep
		t.Queued += hold.Queued
	}
}

// reportLong reports a long wait or hold, unless the site has so many that a share of them is enough.
func (me *layout.Goroutine) reportLong(kind layout.EventKind, hold *layout.Hold, ended int64, tick uint32) {
	mp := acquirem()
	counter := locklabCounterAt(hold.Site)
	pace := &counter.LongHolds
	if kind == layout.EndedWait {
		pace = &counter.LongWaits
	}
	weight := pace.count(ended)
	releasem(mp)
	if weight != 0 {
		me.report(kind, hold, weight, ended, tick)
	}
}

func (me *layout.Goroutine) reportHold(hold *layout.Hold) {
	me.Flags &^= locklabToReport
	if hold.Flags&layout.Ticked != 0 {
		locklabCounterAt(hold.Site).Holds.count(hold, me.Released)
	}
	if hold.Flags&layout.LongHold != 0 {
		me.reportLong(layout.EndedHold, hold, me.Released, me.Entered)
	}
	if hold.Flags&layout.Timed == 0 {
		return
	}
	timed := &locklabTimed[locklabHash(hold.Lock)%uintptr(len(locklabTimed))]
	if timed.by == me && timed.hold.Got == hold.Got {
		timed.hold.Lock = 0
	}
	me.report(layout.Sample, hold, hold.Weight, me.Released, me.Entered)

	// Thinks only give the shape of a distribution, so fewer of them will do.
	const oneIn, mostOtherLocks = 4, 16
	if hold.Weight != 0 && me.Flags&layout.Thinking == 0 && cheaprandn(oneIn) == 0 {
		me.Flags |= layout.Thinking
		me.ThinkLock, me.ThinkSite, me.ThinkWeight, me.ThinkLeft = hold.Lock, hold.Site, hold.Weight, mostOtherLocks
		me.ThinkFrom = nanotime()
	}
}

// endThink reports the think, if the goroutine has come back to the same lock or the same site.
func (me *layout.Goroutine) endThink(lock, site uintptr, now int64) {
	me.ThinkLeft--
	if lock == me.ThinkLock || site == me.ThinkSite {
		think := layout.Hold{Lock: me.ThinkLock, Site: me.ThinkSite, Asked: me.ThinkFrom}
		me.report(layout.Think, &think, me.ThinkWeight, now, me.Entered)
		me.ThinkLeft = 0
	}
	if me.ThinkLeft == 0 {
		me.Flags &^= layout.Thinking
	}
}

func (me *layout.Goroutine) report(kind layout.EventKind, hold *layout.Hold, weight uint32, ended int64, tick uint32) {
	if locklabRehearsal.gap != 0 {
		locklabRehearsal.note(kind, hold, ended)
		return
	}
	mp := acquirem() // the reader waits for a slot that has been claimed
	if place, found := locklabShared.EventRing.claim(layout.EventSlots); found {
		event := &locklabShared.Events[place%layout.EventSlots]
		event.Kind, event.Process, event.Cycle = kind, locklabPlace, uint16(work.cycles.Load())
		event.Flags, event.Weight, event.Stack = hold.Flags, weight, hold.Stack
		event.Lock, event.Site, event.Goroutine = uint64(hold.Lock), uint64(hold.Site), getg().goid
		event.Asked, event.Got, event.Ended = hold.Asked, hold.Got, ended
		event.Began, event.Tick = hold.Tick, tick
		event.Asleep, event.Queued, event.InSyscalls = hold.Asleep, hold.Queued, hold.InSyscalls
		event.Working, event.Sleeping = me.Working, me.Asleep
		atomic.StoreRel64(&event.Sequence, place+1)
	}
	releasem(mp)
}

// claim returns the next place in the ring's order, unless the ring is full.
func (r *layout.Ring) claim(slots uint64) (place uint64, found bool) {
	for {
		tail := atomic.Load64(&r.Tail)
		place = atomic.Load64(&r.Head)
		if place-tail >= slots {
			atomic.Xadd64(&r.Dropped, 1)
			return 0, false
		}
		if atomic.Cas64(&r.Head, place, place+1) {
			return place, true
		}
	}
}

// locklabIsCrowded reports whether events come faster than locklab has yet noticed.
func locklabIsCrowded() bool {
	ring := &locklabShared.EventRing
	return ring.Head-ring.Tail > layout.EventSlots/2
}
