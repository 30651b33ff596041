package programs

import (
	"fmt"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// lockedSet is a set for one item, whose every method takes the lock.
type lockedSet struct {
	locked mem.Bool
	copies mem.Uint32
}

func (s *lockedSet) lock(t *mem.Thread) {
	for s.locked.Swap(true) {
		t.Pause()
	}
}

func (s *lockedSet) contains(t *mem.Thread) bool {
	s.lock(t)
	found := s.copies.Load() > 0
	s.locked.StoreRelease(false)
	return found
}

func (s *lockedSet) add(t *mem.Thread) {
	s.lock(t)
	s.copies.StoreRelease(s.copies.Load() + 1)
	s.locked.StoreRelease(false)
}

func (s *lockedSet) addIfAbsent(t *mem.Thread, o Observer) {
	if !s.contains(t) {
		// The flaw: the lock is free here, so the answer can go stale.
		o.Outcome("finds the item absent")
		s.add(t)
	}
}

func (s *lockedSet) audit(o Observer) {
	if copies := s.copies.Load(); copies != 1 {
		o.Fail(fmt.Sprintf("the set holds the item %d times", copies))
	}
}

func (s *lockedSet) run() Run {
	return Run{Threads: []func(*mem.Thread, Observer){s.addIfAbsent, s.addIfAbsent}, Audit: s.audit}
}
