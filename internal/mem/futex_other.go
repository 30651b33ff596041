//go:build !linux && !windows

package mem

import "sync"

// Sleepers are the threads that sleep on one word. Go has no way to this system's
// own call, so its scheduler stands in for the kernel.
type Sleepers struct {
	guard sync.Mutex
	woken sync.Cond
}

func (s *Sleepers) wait(word *Uint32, expected uint32) {
	s.guard.Lock()
	defer s.guard.Unlock()
	if s.woken.L == nil {
		s.woken.L = &s.guard
	}
	if word.Load() == expected {
		s.woken.Wait()
	}
}

func (s *Sleepers) wake(*Uint32) {
	s.guard.Lock()
	defer s.guard.Unlock()
	s.woken.Signal()
}
