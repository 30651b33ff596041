// This file follows a goroutine through the scheduler, to tell its work from its sleep and from its wait
// for a CPU. It counts ticks, which is right on average and costs no reading of the clock.

package runtime

import (
	"internal/abi"
	"internal/runtime/atomic"
	"unsafe"
)

// locklabMe returns the present goroutine's record. The runtime uses a g again, and its record with it.
func locklabMe() *layout.Goroutine {
	gp := getg()
	if gp.locklab != 0 {
		return gp.recorded()
	}
	var me *layout.Goroutine
	if place := atomic.Xadd(&locklabProcess.Goroutines, 1) - 1; place < layout.Goroutines {
		me = &locklabRegion.Goroutines[place]
	} else {
		me = (*layout.Goroutine)(persistentalloc(unsafe.Sizeof(*me), 64, &memstats.other_sys))
	}
	me.Since = locklabShared.Tick
	gp.locklab = uintptr(unsafe.Pointer(me))
	return me
}

// settle counts the ticks for which the goroutine has run since the last time.
//
//go:nosplit
func (me *layout.Goroutine) settle(tick uint32) {
	workedUntil := tick
	if me.Phase != layout.Outside {
		workedUntil = me.Entered
	}
	if worked := int32(workedUntil - me.Since); worked > 0 {
		me.Working += uint32(worked)
	}
	me.Since = tick
}

// held returns the number of holds, without one that is still waited for.
//
//go:nosplit
func (me *layout.Goroutine) held() uint32 {
	if me.Phase == layout.Acquiring && me.Depth > 0 {
		return me.Depth - 1
	}
	return me.Depth
}

// locklabStatus is called first in casgstatus.
//
//go:nosplit
func locklabStatus(gp *g, from, to uint32) {
	me := gp.recorded()
	if me == nil || from == _Gcopystack || to == _Gcopystack {
		return
	}
	tick := locklabShared.Tick
	ran, runs := from == _Grunning || from == _Gsyscall, to == _Grunning || to == _Gsyscall
	switch {
	case to == _Gdead || from == _Gdead:
		me.Depth, me.Phase, me.Flags, me.OffCPU = 0, layout.Outside, 0, 0
		me.Working, me.Asleep, me.Since = 0, 0, tick
	case ran && runs:
	case ran:
		me.settle(tick)
		me.Flags &^= layout.Thinking
		if me.held() > 0 {
			me.OffCPU = nanotime()
		}
	case from == _Gwaiting && (runs || gp.waitreason == waitReasonPreempted):
		// A goroutine counts as waiting while it helps the garbage collector, or is scanned by it.
		me.settle(tick)
		me.OffCPU = 0
		if !runs && me.held() > 0 {
			me.OffCPU = nanotime()
		}
	default:
		if from == _Gwaiting && me.Phase == layout.Outside {
			me.Asleep += tick - me.Since
		}
		me.Since = tick
		if me.OffCPU != 0 {
			now := nanotime()
			me.addToHolds(from == _Gwaiting, uint32((now-me.OffCPU+500)/1000))
			me.OffCPU = now
		}
		if runs {
			me.OffCPU = 0
		}
	}
}

//go:nosplit
func (me *layout.Goroutine) addToHolds(slept bool, microseconds uint32) {
	for i := range me.held() {
		if hold := &me.Holds[i%layout.Nesting]; slept {
			hold.Asleep += microseconds
		} else {
			hold.Queued += microseconds
		}
	}
}

// locklabEnterSyscall is called first in reentersyscall.
//
//go:nosplit
func locklabEnterSyscall() {
	me := getg().recorded()
	if me == nil {
		return
	}
	me.Syscall, me.SyscallFrom = locklabShared.Tick, 0
	for i := range me.held() {
		if me.Holds[i%layout.Nesting].Flags&layout.Timed != 0 {
			me.SyscallFrom = nanotime()
		}
	}
}

// locklabExitSyscall is called first in exitsyscall. A long system call counts as sleep. A short one is
// work, and so is a call of C.
//
//go:nosplit
func locklabExitSyscall() {
	const microsecondsInTick, bytesInCgocall = 1060, 512
	gp := getg()
	me := gp.recorded()
	if me == nil {
		return
	}
	began, tick := me.Syscall, locklabShared.Tick
	me.Syscall = 0
	if began == 0 || gp.syscallpc-abi.FuncPCABIInternal(cgocall) < bytesInCgocall {
		return
	}
	if tick-began < layout.LongTicks {
		if me.SyscallFrom != 0 {
			took := uint32(nanotime() - me.SyscallFrom)
			for i := range me.held() {
				me.Holds[i%layout.Nesting].InSyscalls += took
			}
		}
		return
	}
	me.settle(began)
	me.Asleep, me.Since = me.Asleep+tick-began, tick
	me.Flags &^= layout.Thinking
	me.addToHolds(true, (tick-began)*microsecondsInTick)
}
