package locks

import "strings"

// Most of these algorithms would hang, or let two threads in, after one call out
// of turn. So each handle knows whether it holds its lock, and each method
// starts with a check that panics before anything shared is touched. The checks
// are no part of an algorithm, and the lab's measuring loop leaves them out.

// handleState says whether and how a handle holds its lock.
type handleState uint8

const (
	stateIdle handleState = iota
	stateWriting
	stateReading
	stateClosed
	stateUnchecked // the measuring loop has it, so its calls cannot be followed
)

var stateTexts = [...]string{
	stateIdle:    "does not hold the lock",
	stateWriting: "holds the lock for writing",
	stateReading: "holds the lock for reading",
	stateClosed:  "is closed",
}

// usage follows the calls of one handle.
type usage struct {
	state  handleState
	nests  handleState // the way of holding, if any, in which the lock may be taken again
	nested uint32      // holds beyond the first
}

func (u *usage) take(call string, as handleState) {
	switch {
	case u.state == stateIdle:
		u.state = as
	case u.state == as && u.nests == as:
		u.nested++
	default:
		u.refuse(call)
	}
}

func (u *usage) give(call string, as handleState) {
	switch {
	case u.state != as:
		u.refuse(call)
	case u.nested > 0:
		u.nested--
	default:
		u.state = stateIdle
	}
}

func (u *usage) refuse(call string) {
	if u.state != stateUnchecked {
		panic("locks: " + call + " by a handle that " + stateTexts[u.state])
	}
}

func (t *thread) checkLock()    { t.usage.take("Lock", stateWriting) }
func (t *thread) checkUnlock()  { t.usage.give("Unlock", stateWriting) }
func (t *thread) checkRLock()   { t.usage.take("RLock", stateReading) }
func (t *thread) checkRUnlock() { t.usage.give("RUnlock", stateReading) }

func (t *thread) checkBeginRead() { t.usage.take("BeginRead", stateReading) }
func (t *thread) checkEndRead()   { t.usage.give("EndRead", stateReading) }

// checkGot is deferred by an attempt that may give up, and takes back its checkLock if it did.
func (t *thread) checkGot(got *bool) {
	if !*got {
		t.checkUnlock()
	}
}

// checkState is for a call that leaves the handle as it was.
func (t *thread) checkState(call string, wanted handleState) {
	if t.usage.state != wanted {
		t.usage.refuse(call)
	}
}

// checkIdle comes first in an acquire that may go through another lock's, which has its own check.
func (t *thread) checkIdle(call string) { t.checkState(call, stateIdle) }

// stopChecks is called before a handle goes to its copy of the measuring loop. A copy makes
// no checks, so those in the few calls that it still makes would see an Unlock without its Lock.
func (t *thread) stopChecks() { t.usage.state = stateUnchecked }

// closing checks a Close, and reports whether it is the first.
func (t *thread) closing() bool {
	if t.usage.state == stateClosed {
		return false
	}
	t.checkState("Close", stateIdle)
	t.usage.state = stateClosed
	return true
}

// checkBuilt panics for a zero value that lacks what its constructor gives it.
func checkBuilt(built bool, constructor string) {
	if !built {
		panic("locks: a zero " + strings.TrimPrefix(constructor, "New") + " does not work; make it with " + constructor)
	}
}
