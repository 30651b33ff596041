// Lacks the atomic step of its own: sync.Mutex does the work.

package lock

import "sync"

type Lock struct {
	mu sync.Mutex
}

func (l *Lock) Lock() { l.mu.Lock() }

func (l *Lock) Unlock() { l.mu.Unlock() }
