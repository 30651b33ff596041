package main

import (
	"runtime"
	"sync/atomic"
)

// Yielding is a ticket lock whose waiters let other goroutines run.
type Yielding struct{ issued, served atomic.Uint64 }

func (y *Yielding) Lock() {
	ticket := y.issued.Add(1) - 1
	for y.served.Load() != ticket {
		runtime.Gosched()
	}
}

func (y *Yielding) Unlock() { y.served.Add(1) }
