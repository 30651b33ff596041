package mem

import (
	"math/bits"
	"time"
)

// Now reads the machine's clock.
func Now() Instant { return world.machine.Now() }

// Passed reports whether the clock has reached i.
func Passed(i Instant) bool { return world.machine.Passed(i) }

// Pause ends one round of a waiting loop.
func (t *Thread) Pause() {
	t.Pauses.Add(1)
	world.machine.Pause(t)
}

// GiveWay is a Pause that offers the CPU to another thread.
func (t *Thread) GiveWay() {
	t.Pauses.Add(1)
	world.machine.GiveWay(t)
}

func (t *Thread) delayUntil(end Instant) {
	t.Pauses.Add(1)
	world.machine.DelayUntil(t, end)
}

// IdleUntil waits for the thread's next request. The machine knows whether others want its CPU.
func (t *Thread) IdleUntil(end Instant, _ bool) { world.machine.IdleUntil(end) }

// Punctuality says how much it matters when a sleep ends. A simulated timer is never late.
type Punctuality bool

// The choices.
const (
	Roughly  Punctuality = false
	Promptly Punctuality = true
)

// Sleep leaves the CPU to others, and returns how long the thread slept, without its wait for a CPU.
func (t *Thread) Sleep(length time.Duration, _ Punctuality) (slept time.Duration) {
	world.machine.IdleUntil(Now().Add(length))
	return length
}

// Random returns a number from 0 to n-1 that steers the algorithm.
func (t *Thread) Random(n int) int { return world.machine.Choose(n, int(t.below(uint64(n)))) }

// Jitter returns a time below limit, for a delay.
func (t *Thread) Jitter(limit time.Duration) time.Duration {
	return time.Duration(t.below(uint64(limit)))
}

func (t *Thread) below(n uint64) uint64 {
	scaled, _ := bits.Mul64(t.nextRandom(), n)
	return scaled
}

func freshSeed() uint64 { return 1 }

// Busywork is a stretch of computing.
type Busywork struct {
	length  time.Duration
	instead func()
}

// NewBusywork returns work of the given length. It needs no calibration.
func NewBusywork(length, _, _ time.Duration, _ float64) Busywork { return Busywork{length: length} }

// Resize gives the work another length.
func (b *Busywork) Resize(length time.Duration) { b.length, b.instead = length, nil }

// Divert has the work call a function in its place, until the next Resize.
func (b *Busywork) Divert(instead func()) { b.instead = instead }

// Length returns the time that the work is meant to take.
func (b *Busywork) Length() time.Duration { return b.length }

// Any reports whether there is work to do.
func (b *Busywork) Any() bool { return b.length > 0 }

// Multiply does nothing, since all simulated work goes by the clock.
func (b *Busywork) Multiply(x uint64) uint64 { return x }

// Watched reports whether there is work to do.
func (b *Busywork) Watched() bool { return b.Any() }

// Watch does the work.
func (b *Busywork) Watch() {
	if b.instead != nil {
		b.instead()
		return
	}
	world.machine.Work(b.length)
}

// Do does the work, if there is any.
func (b *Busywork) Do(input uint64) (result uint64) {
	if b.Any() {
		b.Watch()
	}
	return input
}

// Takes returns the length of the work.
func (b *Busywork) Takes(float64) float64 { return float64(b.length) }

// MeasureSpeed finds none, since a simulated CPU never changes its speed.
func MeasureSpeed(time.Duration) (stepsPerNanosecond float64, ok bool) { return 0, false }

// Computed charges for real computing.
func (t *Thread) Computed(length time.Duration) { world.machine.Work(length) }

// Parker puts one thread to sleep until another wakes it. The machine keeps its state.
type Parker struct {
	ID int // from 0, in the order of allocation
}

// NewParker returns a Parker with no wake-up pending.
func NewParker() *Parker {
	world.parkers++
	return &Parker{ID: world.parkers - 1}
}

// Park sleeps until the matching Unpark.
func (p *Parker) Park() { world.machine.Park(p) }

// Unpark ends the matching Park.
func (p *Parker) Unpark() { world.machine.Unpark(p) }

// Sleepers stands for the threads that sleep on one word. Only the explorer uses its own word.
type Sleepers struct{ word Uint32 }

func (s *Sleepers) wait(word *Uint32, expected uint32) {
	world.machine.FutexWait(&s.word, word, expected)
}

func (s *Sleepers) wake(*Uint32) { world.machine.FutexWake(&s.word) }

// Peek reads the word without an access, as only the machine may.
func Peek(word *Uint32) uint32 { return word.v }
