package locks

import (
	"errors"
	"fmt"
	"sync"
)

// ErrTooManyHandles is the cause when a lock of fixed size has no slot left.
var ErrTooManyHandles = errors.New("too many handles")

// slots numbers the open handles of a lock from 0, reusing the numbers of
// closed ones. It takes no part in acquire or release.
type slots struct {
	mu    sync.Mutex
	limit int
	used  int
	spare []int
}

// slot is a handle's number, from the time it is taken until Close.
type slot struct {
	id   int
	from *slots
}

func (s *slots) take() (slot, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if last := len(s.spare) - 1; last >= 0 {
		id := s.spare[last]
		s.spare = s.spare[:last]
		return slot{id, s}, nil
	}
	if s.used == s.limit {
		return slot{}, fmt.Errorf("locks: %w: this lock has room for %d; close one, or make a larger lock",
			ErrTooManyHandles, s.limit)
	}
	s.used++
	return slot{s.used - 1, s}, nil
}

func (s *slot) giveBack() {
	if s.from == nil {
		return
	}
	s.from.mu.Lock()
	s.from.spare = append(s.from.spare, s.id)
	s.from.mu.Unlock()
	s.from = nil
}
