package locks

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// spinWord is a [TTAS] lock inside a larger one. It has no handle and no owner,
// so it waits as its caller does, and one thread may release what another took.
type spinWord struct {
	held mem.Bool
}

func (w *spinWord) acquire(t *mem.Thread) {
	for w.held.Load() || w.held.Swap(true) {
		t.Pause()
	}
}

func (w *spinWord) acquireWithin(t *mem.Thread, patience time.Duration) bool {
	deadline := t.Deadline(patience)
	for w.held.Load() || w.held.Swap(true) {
		if deadline.Expired() {
			return false
		}
		t.Pause()
	}
	return true
}

func (w *spinWord) release() { w.held.StoreRelease(false) }
