// Package loop is the one loop in which locks are measured, and what it counts.
//
// Two calls through an interface cost more than a free lock does. So package rewrite
// gives every lock a copy of [Count] with the lock's own methods written into it.
// That is why the fields here are exported.
package loop

import (
	"math/rand/v2"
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

// Thread is one contender's side of the loop. The meter reads its counters, and
// writes nothing here but Due.
type Thread struct {
	Lock   sync.Locker
	Timed  TimedLocker // nil unless attempts can give up
	Shared ReadLocker  // nil unless readers can share the lock, and never give up
	GaveUp func(Role)

	Patience    time.Duration // below 0 for none
	ReadShare   uint64        // of 100 attempts
	Draws       rand.PCG
	Section     *Section
	Lines       []Line
	Stamp       Stamp
	Hold, Think mem.Busywork

	// Prepare sums the settings up, so that one branch skips several.
	AnyInside  bool // a write has Lines or a Hold
	LongInside bool // it has Lines, or a Hold that is watched
	AnyOutside bool // there is a Think, or a role to draw

	Mode Mode // of the next attempt
	// Chain runs from the guarded data through every piece of busywork. Without it
	// the CPU would overlap the pieces, and start a hold while it fetches the lock.
	Chain uint64

	// Due is the number of attempts at which the loop returns.
	Due mem.Counter
	// Lead is added to the count of attempts before it is compared with Due. It is 0 or OneAtATime.
	Lead   uint64
	timing bool
	began  mem.Instant
	timed  Wait

	Waiting                 mem.Counter // a Role
	Writes, Reads, Failures mem.Counter
	Handoffs, Crossings     mem.Counter
	Intrusions              mem.Counter

	Optimistic OptimisticLocker // nil unless there are readers that do not keep writers out
	LockFree   LockFreeCounter  // nil unless the thread counts without a lock
}

// OneAtATime is a Lead so large that the loop returns after each attempt, at no extra cost to other runs.
// A striped workload uses it, to pick the next stripe.
const OneAtATime = 1 << 62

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
	t.AnyInside = len(t.Lines) > 0 || t.Hold.Any()
	t.LongInside = len(t.Lines) > 0 || t.Hold.Watched()
	t.AnyOutside = t.ReadShare != 0 || t.Think.Any()
	t.Waiting.Set(uint64(Idle))
	t.Draw()
}

// Attempts returns the number that have ended.
func (t *Thread) Attempts() uint64 { return t.Writes.Load() + t.Reads.Load() + t.Failures.Load() }

// Begin notes that an attempt starts to wait.
func (t *Thread) Begin(as Role) { t.Waiting.Set(uint64(as)) }

// EndWait notes that an attempt has the lock, or has given up.
func (t *Thread) EndWait(as Role) {
	if t.timing {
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
	t.timing, t.timed.As, t.began = true, Idle, mem.Now()
	operate()
	t.timing = false
	if t.Mode == WritesTimed {
		t.Mode = t.modeToWrite()
	}
	return t.timed
}

// BeginWrite is Begin for a workload that does other work first.
func (t *Thread) BeginWrite() {
	t.Begin(Writer)
	if t.timing {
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

// Draw chooses whether the next attempt reads or writes.
func (t *Thread) Draw() {
	t.Mode = t.modeToWrite()
	if t.Draws.Uint64()%100 < t.ReadShare {
		t.Mode = Reads
	}
}

func (t *Thread) modeToWrite() Mode {
	if t.Optimistic != nil {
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

// Read ends a reader's wait, is its critical section, and counts one acquisition.
func (t *Thread) Read() {
	t.EndWait(Reader)
	found := t.Section.Look()
	for i := range t.Lines {
		t.Lines[i].Word.Reload()
	}
	t.Chain = t.Hold.Do(t.Chain + found.Count)
	if !t.Section.Unchanged(found) {
		t.Intrusions.Add(1)
	}
	t.Reads.Add(1)
}

// WriteInView ends a writer's wait, is its critical section while readers look on, and counts one acquisition.
// Like the write in Count, it makes no call that it can do without.
func (t *Thread) WriteInView() {
	if t.timing {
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
	if t.timing {
		t.timed = Wait{Reader, mem.Now().Sub(t.began)}
	}
	found, isWhole := t.Section.Look(), true
	for i := range t.Lines {
		isWhole = t.Lines[i].Word.Reload() == found.Count && isWhole
	}
	t.Chain = t.Hold.Do(t.Chain + found.Count)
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
