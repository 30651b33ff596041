package mem

import (
	"math/bits"
	"math/rand/v2"
	"runtime"
	"time"
)

// Pause ends one round of a waiting loop. It promises that the next round will
// do just the same, unless a word read since the last Pause changes or an
// instant asked about has passed. The simulator relies on that to skip rounds.
func (t *Thread) Pause() {
	t.countPause()
	switch {
	case t.Policy == Yield:
		YieldCPU()
	case t.Policy == Gosched, t.Policy == Cooperate && t.Pauses.Load()%SpinsPerTurn == 0:
		runtime.Gosched()
	default:
		spinHint()
	}
}

func (t *Thread) countPause() {
	t.Pauses.Add(1)
	if t.OnPause != nil {
		t.OnPause()
	}
}

// GiveWay offers the CPU to another thread, for algorithms that do so by design.
func (t *Thread) GiveWay() {
	t.countPause()
	if t.Policy == Cooperate || t.Policy == Gosched {
		runtime.Gosched()
	} else {
		YieldCPU()
	}
}

// delayUntil spins, because the shortest sleep lasts hundreds of microseconds.
func (t *Thread) delayUntil(end Instant) {
	t.Pause()
	for !Passed(end) {
		t.Pause()
	}
}

// Random returns a number from 0 to n-1 that steers the algorithm, such as a
// choice of slot. The explorer tries more than one.
func (t *Thread) Random(n int) int {
	scaled, _ := bits.Mul64(t.nextRandom(), uint64(n))
	return int(scaled)
}

// Jitter returns a time below limit. It only ever sets the length of a delay,
// so the explorer need not try more than one.
func (t *Thread) Jitter(limit time.Duration) time.Duration {
	scaled, _ := bits.Mul64(t.nextRandom(), uint64(limit))
	return time.Duration(scaled)
}

func freshSeed() uint64 { return rand.Uint64() | 1 }

// Parker puts one thread to sleep until another wakes it. Each Unpark pairs
// with exactly one Park, and may come first.
type Parker struct{ wake chan struct{} }

// NewParker returns a Parker with no wake-up pending.
func NewParker() *Parker { return &Parker{wake: make(chan struct{}, 1)} }

// Park sleeps until the matching Unpark.
func (p *Parker) Park() { <-p.wake }

// Unpark ends the matching Park. It never waits.
func (p *Parker) Unpark() { p.wake <- struct{}{} }
