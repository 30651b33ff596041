// Lacks a lock of its own: sync.RWMutex does the work.

package lock

import "sync"

type Lock struct {
	mu sync.RWMutex
}

func (l *Lock) Lock() { l.mu.Lock() }

func (l *Lock) Unlock() { l.mu.Unlock() }

func (l *Lock) RLock() { l.mu.RLock() }

func (l *Lock) RUnlock() { l.mu.RUnlock() }
