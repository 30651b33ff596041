// The files of this folder, but for sync.go, join package runtime in the user's program. There they can
// see the goroutine and its P, and the race detector does not see them. They never block or use Go's heap.
//
// This file has what every Lock and Unlock does. It counts the acquisition, and notes the tick at which the
// hold began. That reads no clock and writes nothing that another CPU uses. All else is rare, and is in
// samples.go: an acquisition that is due to be timed, and a call that a tick falls into.

package runtime

import "unsafe"

// The ways to take a lock.
const (
	LocklabMutex  layout.Flags = 0
	LocklabWriter              = layout.OfRWMutex
	LocklabReader              = layout.OfRWMutex | layout.Reader
)

// locklabShared is nil unless locklab is recording.
var locklabShared *layout.Header

func (gp *g) recorded() *layout.Goroutine { return (*layout.Goroutine)(unsafe.Pointer(gp.locklab)) }

// LocklabArrive is called first in Lock and RLock. It returns nil if nothing is recorded.
//
//go:noinline
func LocklabArrive(lock unsafe.Pointer, site uintptr, how layout.Flags) *layout.Goroutine {
	shared := locklabShared
	if shared == nil {
		return nil
	}
	gp := getg()
	me, sites := gp.recorded(), gp.m.p.ptr().sites()
	if me == nil || sites == nil || me.Flags != 0 || me.Depth >= layout.Nesting {
		return locklabArriveSlowly(lock, site, how)
	}
	known := &sites[locklabHash(site)%locklabSitesOnP]
	counter := known.counter
	if known.site != site || counter.Count >= counter.Due || counter.Epoch != shared.Epoch {
		return locklabArriveSlowly(lock, site, how)
	}
	counter.Count++
	me.beginWait(uintptr(lock), site, how, shared.Tick)
	return me
}

func (me *layout.Goroutine) beginWait(lock, site uintptr, how layout.Flags, tick uint32) *layout.Hold {
	hold := &me.Holds[me.Depth%layout.Nesting]
	hold.Lock, hold.Site, hold.Tick, hold.Flags = lock, site, tick, how
	hold.Asleep, hold.Queued = 0, 0
	me.Depth++
	me.Phase, me.Entered = layout.Acquiring, tick
	return hold
}

func (me *layout.Goroutine) latest() *layout.Hold { return &me.Holds[(me.Depth-1)%layout.Nesting] }

// LocklabLeave is called first in Unlock and RUnlock.
func LocklabLeave(lock unsafe.Pointer, how layout.Flags) *layout.Goroutine {
	shared := locklabShared
	if shared == nil {
		return nil
	}
	me := getg().recorded()
	if me == nil || me.Depth == 0 {
		return locklabLeaveSlowly(lock, how)
	}
	hold, tick := me.latest(), shared.Tick
	if hold.Lock != uintptr(lock) || hold.Flags != how || hold.Tick != tick {
		return locklabLeaveSlowly(lock, how)
	}
	me.Depth--
	me.Phase, me.Entered = layout.Releasing, tick
	return me
}

// LocklabReturn is called last in all of them.
func LocklabReturn(me *layout.Goroutine) {
	if me == nil {
		return
	}
	if me.Entered != locklabShared.Tick || me.Flags != 0 {
		locklabReturnSlowly(me)
	}
	me.Phase = layout.Outside
}

// LocklabTook is called after an attempt that succeeded without waiting.
//
//go:noinline
func LocklabTook(lock unsafe.Pointer, site uintptr, how layout.Flags) {
	if locklabShared != nil {
		LocklabReturn(locklabArriveSlowly(lock, site, how|layout.Tried))
	}
}

func locklabHash(address uintptr) uintptr { return address * 0x9e3779b97f4a7c15 >> 40 }
