package workload

import (
	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/locks"
)

// optimistically returns the counter workload's loop for a lock whose readers
// do not keep writers out.
func (t *thread) optimistically(handle locks.OptimisticHandle) func(*loop.Thread) {
	return func(*loop.Thread) {
		for attempt := t.Attempts() + 1 + t.Lead; ; attempt++ {
			if t.Way == loop.Reads {
				t.readUntilAccepted(handle)
			} else {
				t.writeInView()
			}
			t.thinkAndDraw()
			if attempt >= t.Due.Load() {
				return
			}
		}
	}
}

func (t *thread) writeInView() {
	t.Acquire()
	found := t.Section.EnterInView(t.Stamp, t.Lines)
	t.Chain = t.Hold.Do(t.Chain + found.Count)
	t.NoteOthers(found, t.Section.LeaveInView(t.Stamp, found))
	t.Writes.Add(1)
	t.Lock.Unlock()
}

// readUntilAccepted counts a breach if the read that the lock accepts was torn.
func (t *thread) readUntilAccepted(handle locks.OptimisticHandle) {
	t.Begin(loop.Reader)
	t.log.begin()
	isWhole := false
	for accepted := false; !accepted; {
		handle.BeginRead()
		t.MayEndWait()
		t.log.endWait(read)
		found := t.Section.Look()
		isWhole = true
		for i := range t.Lines {
			isWhole = t.Lines[i].Word.Reload() == found.Count && isWhole
		}
		t.Chain = t.Hold.Do(t.Chain + found.Count)
		isWhole = t.Section.Unchanged(found) && isWhole
		accepted = t.log.endIf(handle)
	}
	t.Begin(loop.Idle)
	if !isWhole {
		t.Intrusions.Add(1)
	}
	t.Reads.Add(1)
}
