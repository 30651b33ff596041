package programs

import (
	"time"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// naiveTimeout is a CLH queue whose waiters give up as they would in a
// test-and-set lock: they just return.
type naiveTimeout struct {
	tail mem.Pointer[naiveNode]
}

type naiveNode struct {
	locked mem.Bool
}

func (l *naiveTimeout) pass(t *mem.Thread, o Observer, patience time.Duration) {
	mine := mem.New[naiveNode]()
	mine.locked.StoreRelease(true)
	pred := l.tail.Swap(mine)
	for deadline := t.Deadline(patience); pred != nil && pred.locked.Load(); t.Pause() {
		if deadline.Expired() {
			o.Outcome("walks away")
			return // the flaw: nobody will ever unlock mine
		}
	}
	o.Outcome("holds the lock")
	mine.locked.StoreRelease(false)
	o.Outcome("has released the lock")
}

func (l *naiveTimeout) run() Run {
	patient := func(t *mem.Thread, o Observer) { l.pass(t, o, mem.Forever) }
	impatient := func(t *mem.Thread, o Observer) { l.pass(t, o, time.Hour) }
	return Run{Threads: []func(*mem.Thread, Observer){patient, impatient, patient}}
}
