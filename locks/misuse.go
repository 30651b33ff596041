package locks

import "strings"

// Most of these algorithms would hang, or let two threads in, after one call out
// of turn. So each handle knows how it stands with its lock, and each method
// starts with a check that panics before anything shared is touched. The checks
// are no part of an algorithm, and the lab's measuring loop leaves them out.

// standing is how a handle stands with its lock.
type standing uint8

const (
	standsIdle standing = iota
	standsWriting
	standsReading
	standsClosed
	standsUnchecked // the measuring loop has it, so its calls cannot be followed
)

var standingTexts = [...]string{
	standsIdle:    "does not hold the lock",
	standsWriting: "holds the lock for writing",
	standsReading: "holds the lock for reading",
	standsClosed:  "is closed",
}

// usage follows the calls of one handle.
type usage struct {
	standing standing
	nests    standing // the way of holding, if any, in which the lock may be taken again
	nested   uint32   // holds beyond the first
}

func (u *usage) take(call string, as standing) {
	switch {
	case u.standing == standsIdle:
		u.standing = as
	case u.standing == as && u.nests == as:
		u.nested++
	default:
		u.refuse(call)
	}
}

func (u *usage) give(call string, as standing) {
	switch {
	case u.standing != as:
		u.refuse(call)
	case u.nested > 0:
		u.nested--
	default:
		u.standing = standsIdle
	}
}

func (u *usage) refuse(call string) {
	if u.standing != standsUnchecked {
		panic("locks: " + call + " by a handle that " + standingTexts[u.standing])
	}
}

func (t *thread) checkLock()    { t.usage.take("Lock", standsWriting) }
func (t *thread) checkUnlock()  { t.usage.give("Unlock", standsWriting) }
func (t *thread) checkRLock()   { t.usage.take("RLock", standsReading) }
func (t *thread) checkRUnlock() { t.usage.give("RUnlock", standsReading) }

func (t *thread) checkBeginRead() { t.usage.take("BeginRead", standsReading) }
func (t *thread) checkEndRead()   { t.usage.give("EndRead", standsReading) }

// checkGot is deferred by an attempt that may give up, and takes back its checkLock if it did.
func (t *thread) checkGot(got *bool) {
	if !*got {
		t.checkUnlock()
	}
}

// checkStanding is for a call that leaves the handle as it was.
func (t *thread) checkStanding(call string, wanted standing) {
	if t.usage.standing != wanted {
		t.usage.refuse(call)
	}
}

// checkIdle comes first in an acquire that may go through another lock's, which has its own check.
func (t *thread) checkIdle(call string) { t.checkStanding(call, standsIdle) }

// stopChecks is called before a handle goes to its copy of the measuring loop. A copy makes
// no checks, so those in the few calls that it still makes would see only half of the story.
func (t *thread) stopChecks() { t.usage.standing = standsUnchecked }

// closing checks a Close, and reports whether it is the first.
func (t *thread) closing() bool {
	if t.usage.standing == standsClosed {
		return false
	}
	t.checkStanding("Close", standsIdle)
	t.usage.standing = standsClosed
	return true
}

// checkBuilt panics for a zero value that lacks what its constructor gives it.
func checkBuilt(built bool, constructor string) {
	if !built {
		panic("locks: a zero " + strings.TrimPrefix(constructor, "New") + " does not work; make it with " + constructor)
	}
}
