package workload

import (
	"sync"
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// userGuard is a user's lock. A condition variable or a barrier needs a locks.Handle, which only package
// locks can make. So each thread also has a handle of the catalog's lock that does nothing.
type userGuard struct {
	catalogGuard
	joinUser func(id int, core *mem.Thread) sync.Locker
}

func newUserStripe(job experiment.Job) (stripe, error) {
	const doesNothing = "none"
	standIn, err := newCatalogGuard(doesNothing, job)
	s := stripeUnder(standIn, job)
	s.guard = userGuard{standIn, loop.BuildUserLock(job.Threads)}
	return s, err
}

func (g userGuard) join(id int, configure locks.Option) (loop.Port, error) {
	p, err := g.catalogGuard.join(id, configure)
	if err == nil {
		p.Lock = &userHandle{p.Lock.(locks.Handle), g.joinUser(id, p.Core)}
	}
	return p, err
}

// userHandle tells the embedded handle of each call, so that a Cond knows who holds the lock.
type userHandle struct {
	locks.Handle
	user sync.Locker
}

func (h *userHandle) Lock() {
	h.user.Lock()
	h.Handle.Lock()
}

func (h *userHandle) Unlock() {
	h.Handle.Unlock()
	h.user.Unlock()
}

func (h *userHandle) TryLockFor(patience time.Duration) bool {
	got := h.user.(loop.TimedLocker).TryLockFor(patience)
	if got {
		h.Handle.Lock()
	}
	return got
}

func (h *userHandle) RLock()   { h.user.(loop.ReadLocker).RLock() }
func (h *userHandle) RUnlock() { h.user.(loop.ReadLocker).RUnlock() }

// stopChecks is for a run of the user's own copy of the loop, which tells the embedded handle nothing.
func (h *userHandle) stopChecks() { h.Handle.(loop.Inliner).Inlined() }
