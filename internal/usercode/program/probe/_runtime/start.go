// This file connects the program to locklab, and measures what recording costs here.

package runtime

import (
	"internal/runtime/atomic"
	"unsafe"
)

// These are this process's parts of the shared memory.
var (
	locklabPlace   uint8
	locklabProcess *layout.Process
	locklabRegion  *layout.Region
)

// LocklabStart is called as package sync starts, before any other code can take a lock. Without locklab's
// variable in the environment it does nothing. The two functions take a free lock so many times.
func LocklabStart(readersAt uintptr, recorded, unrecorded func(times int)) {
	path := gogetenv(layout.Variable)
	var name [128]byte
	if path == "" || len(path) >= len(name) {
		return
	}
	copy(name[:], path)
	const readAndWrite = 2
	file := open(&name[0], readAndWrite|_O_CLOEXEC, 0)
	if file < 0 {
		return
	}
	shared := locklabHeaderIn(file)
	isConnected := shared != nil && locklabClaimRegion(shared, file)
	closefd(file)
	if !isConnected {
		return
	}
	locklabReadersAt, locklabShared = readersAt, shared
	locklabRehearse(recorded, unrecorded)

	process := locklabProcess
	copy(process.Version[:], buildVersion)
	if raceenabled {
		process.Race = 1
	}
	process.Processors, process.Began = uint32(gomaxprocs), nanotime()
	atomic.Store(&process.Ready, 1)
}

// locklabHeaderIn returns nil for any other file, as when the variable has outlived its recording.
func locklabHeaderIn(file int32) *layout.Header {
	var start [unsafe.Offsetof(layout.Header{}.Marker) + uintptr(len(layout.Marker))]byte
	n := read(file, noescape(unsafe.Pointer(&start)), int32(len(start)))
	if int(n) != len(start) || string(start[len(start)-len(layout.Marker):]) != locklabExpected {
		return nil
	}
	return (*layout.Header)(locklabMap(file, 0, layout.HeaderBytes))
}

// locklabExpected is a variable so that the binary has its text, by which locklab knows it.
var locklabExpected = layout.Marker

func locklabMap(file int32, offset uint32, bytes uintptr) unsafe.Pointer {
	const mapShared = 1
	memory, errno := mmap(nil, bytes, _PROT_READ|_PROT_WRITE, mapShared, file, offset)
	if errno != 0 {
		return nil
	}
	return memory
}

func locklabClaimRegion(shared *layout.Header, file int32) (isClaimed bool) {
	for place := range shared.Process {
		process := &shared.Process[place]
		if !atomic.Cas(&process.PID, 0, uint32(getpid())) {
			continue
		}
		region := locklabMap(file, uint32(layout.HeaderBytes+place*layout.RegionBytes), layout.RegionBytes)
		if region == nil {
			atomic.Store(&process.PID, 0)
			break
		}
		locklabPlace, locklabProcess, locklabRegion = uint8(place), process, (*layout.Region)(region)
		return true
	}
	atomic.Xadd(&shared.Refused, 1)
	return false
}

// locklabTimes keeps the first few of some times.
type locklabTimes struct {
	sorted [64]uint32
	n      int
}

func (t *locklabTimes) add(nanoseconds int64) {
	if t.n == len(t.sorted) {
		return
	}
	place := t.n
	for ; place > 0 && t.sorted[place-1] > uint32(nanoseconds); place-- {
		t.sorted[place] = t.sorted[place-1]
	}
	t.sorted[place] = uint32(nanoseconds)
	t.n++
}

// typical is the mean of the middle half. A median would keep the steps of a coarse clock.
func (t *locklabTimes) typical() (sum uint32) {
	middle := t.sorted[t.n/4 : t.n-t.n/4]
	for _, nanoseconds := range middle {
		sum += nanoseconds
	}
	return sum / uint32(max(len(middle), 1))
}

// locklabTrial takes the place of locklab while the recorder is tried on a free lock.
type locklabTrial struct {
	gap                  uint32 // between samples; 0 once the trial is over
	waits, holds, thinks locklabTimes
}

var locklabRehearsal locklabTrial

func (r *locklabTrial) note(kind layout.EventKind, hold *layout.Hold, ended int64) {
	switch {
	case kind == layout.Sample && hold.Weight > 1:
		r.waits.add(hold.Got - hold.Asked)
		r.holds.add(ended - hold.Got)
	case kind == layout.Think:
		r.thinks.add(ended - hold.Asked)
	}
}

// locklabRehearse takes about a fifth of a millisecond.
func locklabRehearse(recorded, unrecorded func(times int)) {
	const rarely, often, times = 1 << 20, 32, 1000
	process, trial := locklabProcess, &locklabRehearsal
	counter := &locklabRegion.Counters[0]
	picoseconds := func(gap uint32, take func(int)) (each int64) {
		trial.gap, counter.Due, counter.Sampled, counter.ToTrace, counter.Samples.Gap = gap, 0, 0, 0, 1
		for try := range 3 {
			began := nanotime()
			take(times)
			if took := (nanotime() - began) * 1000 / times; try == 0 || took < each {
				each = took
			}
		}
		return each
	}
	mp := acquirem() // so that one counter serves
	trial.gap = rarely
	recorded(1)
	without, with := picoseconds(rarely, unrecorded), picoseconds(rarely, recorded)
	sampling := picoseconds(often, recorded)
	releasem(mp)
	process.AcquisitionCost, process.SampleCost = uint32(max(with-without, 0)), uint32(max(sampling-with, 0)*often)
	process.EmptyWait, process.EmptyHold = trial.waits.typical(), trial.holds.typical()
	process.EmptyThink = trial.thinks.typical()
	getg().recorded().Flags, counter.Count, trial.gap = 0, 0, 0
}
