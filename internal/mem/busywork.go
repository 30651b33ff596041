package mem

import (
	"slices"
	"time"
)

// Busywork is a stretch of computing that touches no shared memory. Short work is
// a number of multiplications, and long work watches the clock.
type Busywork struct {
	steps   int
	watched time.Duration // the time to watch the clock for, or diverted
	length  time.Duration // as it was asked for

	// These are of the machine.
	shortestWatched time.Duration
	stepsPerUnit    int64         // in 1<<stepShift nanoseconds
	reads           time.Duration // what reading the clock adds to watched
	gap             time.Duration // the most that can pass between two readings on a CPU

	instead func()
}

const (
	stepShift               = 20
	diverted  time.Duration = -1
)

// watchFrom is the length from which busywork watches the clock, which stays
// right when the CPU changes speed. Below it a reading costs too much.
const watchFrom = time.Microsecond

// NewBusywork returns work of the given length, for one thread, on a machine
// with the costs that Calibrate and ClockStep found.
func NewBusywork(length, clockCost, clockStep time.Duration, stepsPerNanosecond float64) Busywork {
	b := Busywork{
		shortestWatched: max(watchFrom, 10*clockCost, 20*clockStep),
		stepsPerUnit:    int64(stepsPerNanosecond * (1 << stepShift)),
		reads:           clockCost * 3 / 2, // the first reading, and on average half of the last
		gap:             watchFrom + 2*clockCost + clockStep,
	}
	b.Resize(length)
	if b.Any() && !b.Watched() {
		b.steps = max(b.steps, 1)
	}
	return b
}

// Resize gives the work another length.
func (b *Busywork) Resize(length time.Duration) {
	const half = 1 << stepShift / 2
	b.length = length
	if length < b.shortestWatched {
		b.steps, b.watched = int((int64(length)*b.stepsPerUnit+half)>>stepShift), 0
	} else {
		b.steps, b.watched = 0, length-b.reads
	}
}

// Divert has the work call a function in its place, until the next Resize.
func (b *Busywork) Divert(instead func()) { b.steps, b.watched, b.instead = 0, diverted, instead }

// Length returns the time that the work is meant to take.
func (b *Busywork) Length() time.Duration { return b.length }

// Any reports whether there is work to do.
func (b *Busywork) Any() bool { return b.length > 0 }

// Do does the work, and cannot begin before the CPU knows input. Whatever is to
// come after it must use the result, or the CPU may overlap the two.
func (b *Busywork) Do(input uint64) (result uint64) {
	if b.Watched() {
		b.Watch()
	}
	return b.Multiply(input)
}

// Multiply is Do for short work, and small enough to be inlined. An SMT sibling
// hardly slows it, because each step waits for the one before.
func (b *Busywork) Multiply(x uint64) uint64 {
	if b.steps > 0 {
		// The first step stands apart, since entering a loop takes two jumps.
		x = x*x + 1
		if b.steps > 1 {
			for range b.steps - 1 {
				x = x*x + 1
			}
		}
	}
	return x
}

// Watched reports whether the work is long.
func (b *Busywork) Watched() bool { return b.watched != 0 }

// Watch is Do for long work.
func (b *Busywork) Watch() {
	if b.watched == diverted {
		b.instead()
		return
	}
	// Time spent preempted is not work done, so a long gap counts as a short one.
	for left, last := b.watched, Now(); left > 0; {
		now := Now()
		left -= min(now.Sub(last), b.gap)
		last = now
	}
}

// Takes returns the nanoseconds that the work takes on a CPU of the given speed.
func (b *Busywork) Takes(stepsPerNanosecond float64) float64 {
	if b.Watched() {
		return float64(b.length)
	}
	return float64(b.steps) / stepsPerNanosecond
}

// multiplyApart makes the steps although nothing uses their result.
//
//go:noinline
//nolint:unparam // the result keeps the compiler from dropping the work
func multiplyApart(steps int) uint64 { return (&Busywork{steps: steps}).Multiply(uint64(steps)) }

// MeasureSpeed finds the calling CPU's present speed, in a few microseconds. It
// fails if it is disturbed, or the clock is too coarse.
func MeasureSpeed(clockStep time.Duration) (stepsPerNanosecond float64, ok bool) {
	return speedOf(Now, func(steps int) { multiplyApart(steps) }, clockStep)
}

func speedOf(now func() Instant, work func(steps int), clockStep time.Duration) (stepsPerNanosecond float64, ok bool) {
	// The difference between a long and a short trial leaves out the clock's own cost. The long one takes about
	// 1 µs, and is stretched so that a step of the clock is 1% of it, as far as that does not disturb the lock.
	const short, agreeing, fineStep, mostStretch = 100, 1.03, 10 * time.Nanosecond, 4
	long := 900 * int(min(max(clockStep/fineStep, 1), mostStretch))
	var shorts, longs [3]time.Duration
	for i := range longs {
		start := now()
		work(short)
		middle := now()
		work(long)
		shorts[i], longs[i] = middle.Sub(start), now().Sub(middle)
	}
	slices.Sort(shorts[:])
	slices.Sort(longs[:])
	took := longs[1] - shorts[1]
	isSteady := float64(longs[1]) < agreeing*float64(longs[0])
	return float64(long-short) / float64(took), shorts[0] > 0 && took > 0 && isSteady
}
