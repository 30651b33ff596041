// Package loop is the one loop in which locks are measured, and what it counts.
//
// Two calls through an interface cost more than a free lock does. So package rewrite
// gives every lock a copy of [Count] with the lock's own methods written into it.
// That is why the fields here are exported.
package loop

import (
	"sync"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// Role is what an attempt wants the lock for.
type Role uint64

// The roles. A thread that is in no attempt is idle.
const (
	Writer Role = iota
	Reader
	Roles
	Idle = Roles
)

// Mode is how an attempt goes about getting the lock.
type Mode uint32

// The modes.
const (
	Waits       Mode = iota // to write
	Tries                   // to write, within the patience
	WritesTimed             // either of those, with the wait timed
	Reads
	WritesInView // of readers that take no lock
)

// Port is one thread's access to one stripe: a lock, and the data that it guards.
type Port struct {
	Section *Section
	Lines   []Line
	// Loop is Count, or else the copy of it that Inliner has. It goes on to the other ports by itself.
	Loop    func(*Thread)
	Inliner Inliner

	Lock       sync.Locker
	Timed      TimedLocker      // nil unless attempts can give up
	Shared     ReadLocker       // nil unless readers can share the lock, and never give up
	Optimistic OptimisticLocker // nil unless there are readers that do not keep writers out
	LockFree   LockFreeCounter  // nil unless the thread counts without a lock
	Core       *mem.Thread
}

// Thread is one contender's side of the loop. The meter reads its counters, and
// writes nothing here but Due.
type Thread struct {
	*Port  // of the next attempt
	Ports  []Port
	Picker Picker // nil unless there are several
	GaveUp func(Role)
	// Released, if set, is called after each attempt, before the think.
	Released func()

	Patience    time.Duration // below 0 for none
	Stamp       Stamp
	Hold, Think mem.Busywork

	Draws   Draws
	Lengths Lengths
	// One draw decides both of these. Spikes take the lowest values, and reads the highest.
	Spikes, ReadChance Chance
	// NewLengths is the chance that the next attempt's lengths are not those of the last.
	NewLengths Chance

	// Prepare sums the settings up, so that one branch skips several.
	AnyInside  bool // an attempt has Lines or a Hold
	LongInside bool // it has Lines, or a Hold that may be watched
	AnyOutside bool // there is a Think, or AnyDrawn is set
	AnyDrawn   bool // the attempts differ, or Released is set
	Uneven     bool // they differ in their lengths

	toWrite Mode
	Mode    Mode // of the next attempt
	// Chain runs from the guarded data through every piece of busywork. Without it
	// the CPU would overlap the pieces, and start a hold while it fetches the lock.
	Chain uint64

	// Due is the number of attempts at which the loop returns. Other threads only ever lower it.
	Due mem.Counter
	// Timing says that this attempt's wait is timed.
	Timing bool
	began  mem.Instant
	timed  Wait

	Waiting                 mem.Counter // a Role
	Writes, Reads, Failures mem.Counter
	Handoffs, Crossings     mem.Counter
	Intrusions              mem.Counter
}

// TimedLocker is a lock whose attempts can give up.
type TimedLocker interface {
	TryLockFor(patience time.Duration) bool
}

// ReadLocker is a lock that readers can share.
type ReadLocker interface {
	RLock()
	RUnlock()
}

// OptimisticLocker is a lock whose readers find out afterwards whether a writer came.
type OptimisticLocker interface {
	BeginRead()
	EndRead() (accepted bool)
}

// LockFreeCounter is one thread's side of a count that needs no lock.
type LockFreeCounter interface {
	// Increment adds one. If it reads the count, it feeds that into the thread's Chain.
	Increment(*Thread)
	Load() uint64
}

// Inliner is a handle that has its own copy of [Count].
type Inliner interface {
	// Inlined returns the copy. The handle may then be used by nothing but the loop.
	Inlined() func(*Thread)
}

// BuildUserLock makes a user's lock, and returns the function that gives each thread its handle.
// The worker that is compiled for such a lock sets it, and so does the simulator.
var BuildUserLock func(threads int) (join func(me int, core *mem.Thread) sync.Locker)

// Prepare makes the thread ready for its first attempt, once its settings are made.
func (t *Thread) Prepare() {
	t.Port, t.toWrite = &t.Ports[0], t.modeToWrite()
	t.Uneven = t.Lengths.Varies || t.Spikes != 0
	t.AnyDrawn = t.Uneven || t.ReadChance != 0 || t.Picker != nil || t.Released != nil
	t.AnyInside = len(t.Lines) > 0 || t.Uneven || t.Hold.Any()
	t.LongInside = len(t.Lines) > 0 || t.Uneven || t.Hold.Watched()
	t.AnyOutside = t.AnyDrawn || t.Think.Any()
	t.Waiting.Set(uint64(Idle))

	// Of thousands of goroutines each makes few attempts, so the first must be drawn like any other.
	drawn := t.Draws.Next()
	t.Mode = t.ModeFor(uint32(drawn))
	if t.Picker != nil {
		t.TurnTo(t.Picker.Pick(uint32(drawn >> 32)))
	}
	t.DrawLengths(uint32(drawn)) // which only fills the lengths that are drawn ahead
	t.DrawLengths(uint32(drawn))
}

// TurnTo points the next attempt at a stripe.
func (t *Thread) TurnTo(stripe uint32) { t.Port = &t.Ports[stripe] }

// Attempts returns the number that have ended.
func (t *Thread) Attempts() uint64 { return t.Writes.Load() + t.Reads.Load() + t.Failures.Load() }

// Begin notes that an attempt starts to wait.
func (t *Thread) Begin(as Role) { t.Waiting.Set(uint64(as)) }

// EndWait notes that an attempt has the lock, or has given up.
func (t *Thread) EndWait(as Role) {
	if t.Timing {
		t.timed = Wait{as, mem.Now().Sub(t.began)}
	}
	t.Waiting.Set(uint64(Idle))
}

// Wait is how long an attempt took, with one reading of the clock.
type Wait struct {
	As   Role // Idle if there was no attempt
	Took time.Duration
}

// Time runs a single operation, and returns its wait.
func (t *Thread) Time(operate func()) Wait {
	if t.Mode != Reads {
		t.Mode = WritesTimed
	}
	t.Due.Set(0)
	t.Timing, t.timed.As, t.began = true, Idle, mem.Now()
	operate()
	t.Timing = false
	if t.Mode == WritesTimed {
		t.Mode = t.toWrite
	}
	return t.timed
}

// BeginWrite is Begin for a workload that does other work first.
func (t *Thread) BeginWrite() {
	t.Begin(Writer)
	if t.Timing {
		t.began = mem.Now()
	}
}

// Acquire makes one attempt to write, and reports whether it holds the lock.
func (t *Thread) Acquire() (acquired bool) {
	t.BeginWrite()
	if t.Timed == nil {
		t.Lock.Lock()
	} else if !t.Timed.TryLockFor(t.Patience) {
		t.GaveUp(Writer)
		return false
	}
	t.EndWait(Writer)
	return true
}

// ModeFor turns a draw into a read or a write.
func (t *Thread) ModeFor(draw uint32) Mode {
	if Chance(^draw) < t.ReadChance {
		return Reads
	}
	return t.toWrite
}

func (t *Thread) modeToWrite() Mode {
	if t.Ports[0].Optimistic != nil {
		return WritesInView
	}
	// A lock that cannot give up comes the same way, so that it pays the same jumps.
	if t.Patience >= 0 {
		return Tries
	}
	return Waits
}

// NoteOthers counts what a write learnt of other threads.
func (t *Thread) NoteOthers(found Visit, last Stamp) {
	if last != t.Stamp|inside || found.previous&inside != 0 {
		t.Intrusions.Add(1)
	}
	if previous := found.previous &^ inside; previous != t.Stamp && previous != 0 {
		t.Handoffs.Add(1)
		if previous>>clusterShift != t.Stamp>>clusterShift {
			t.Crossings.Add(1)
		}
	}
}

// WriteInView ends a writer's wait, is its critical section while readers look on, and counts one acquisition.
// Like the write in Count, it makes no call that it can do without.
func (t *Thread) WriteInView() {
	if t.Timing {
		t.EndWait(Writer)
	}
	t.Begin(Idle)
	found := t.Section.EnterInView(t.Stamp, t.Lines)
	if t.AnyInside {
		t.Chain = t.Hold.Do(t.Chain + found.Count)
	}
	if last := t.Section.LeaveInView(t.Stamp, found); !found.Alone(t.Stamp, last) {
		t.NoteOthers(found, last)
	}
	t.Writes.Add(1)
}

// Glimpse is one try at a read that does not keep writers out. The wait lasts until the last
// try begins. It reports whether it saw one write whole.
func (t *Thread) Glimpse() (isWhole bool) {
	if t.Timing {
		t.timed = Wait{Reader, mem.Now().Sub(t.began)}
	}
	found, isWhole := t.Section.Look(), true
	for i := range t.Lines {
		isWhole = t.Lines[i].Word.Reload() == found.Count && isWhole
	}
	if t.AnyInside {
		t.Chain = t.Hold.Do(t.Chain + found.Count)
	}
	return t.Section.Unchanged(found) && isWhole
}

// AttemptWithoutLock reads or raises the LockFree count, and shows the meter its wait.
func (t *Thread) AttemptWithoutLock() {
	t.BeginWrite() // for the clock, which leaves out the hold
	if t.Mode != Reads {
		t.LockFree.Increment(t)
		t.EndWait(Writer)
		t.Writes.Add(1)
		return
	}
	t.Begin(Reader)
	t.Chain += t.LockFree.Load()
	t.EndWait(Reader)
	t.Reads.Add(1)
}
