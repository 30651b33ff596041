package mem

import (
	"slices"
	"time"
)

// Busywork is a stretch of computing that touches no shared memory. Short work is
// a number of multiplications, and long work watches the clock.
type Busywork struct {
	some   bool
	steps  int
	length time.Duration // by the clock
	reads  time.Duration // what reading the clock adds to that
	gap    time.Duration // the most that can pass between two readings on a CPU
}

// watchFrom is the length from which busywork watches the clock, which stays
// right when the CPU changes speed. Below it a reading costs too much.
const watchFrom = time.Microsecond

// NewBusywork returns work of the given length, for one thread, on a machine
// with the costs that Calibrate and ClockStep found.
func NewBusywork(length, clockCost, clockStep time.Duration, stepsPerNanosecond float64) Busywork {
	switch {
	case length == 0:
		return Busywork{}
	case length < max(watchFrom, 10*clockCost, 20*clockStep):
		return Busywork{some: true, steps: max(int(float64(length)*stepsPerNanosecond+0.5), 1)}
	}
	// The first reading, and on average half of the last, come on top.
	reads := clockCost * 3 / 2
	return Busywork{some: true, length: length - reads, reads: reads, gap: watchFrom + 2*clockCost + clockStep}
}

// Any reports whether there is work to do.
func (b *Busywork) Any() bool { return b.some }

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
func (b *Busywork) Watched() bool { return b.length != 0 }

// Watch is Do for long work.
func (b *Busywork) Watch() {
	// Time spent preempted is not work done, so a long gap counts as a short one.
	for left, last := b.length, Now(); left > 0; {
		now := Now()
		left -= min(now.Sub(last), b.gap)
		last = now
	}
}

// Takes returns the nanoseconds that the work takes on a CPU of the given speed.
func (b *Busywork) Takes(stepsPerNanosecond float64) float64 {
	return float64(b.length+b.reads) + float64(b.steps)/stepsPerNanosecond
}

// multiplyApart makes the steps although nothing uses their result.
//
//go:noinline
//nolint:unparam // the result keeps the compiler from dropping the work
func multiplyApart(steps int) uint64 { return (&Busywork{steps: steps}).Multiply(uint64(steps)) }

// MeasureSpeed finds the calling CPU's present speed, in a few microseconds. It
// fails if it is disturbed, or the clock is too coarse.
func MeasureSpeed() (stepsPerNanosecond float64, ok bool) {
	// The difference between a long and a short trial leaves out the clock's own cost.
	const short, long, agreeing = 100, 900, 1.03
	var shorts, longs [3]time.Duration
	for i := range longs {
		start := Now()
		multiplyApart(short)
		middle := Now()
		multiplyApart(long)
		shorts[i], longs[i] = middle.Sub(start), Now().Sub(middle)
	}
	slices.Sort(shorts[:])
	slices.Sort(longs[:])
	took := longs[1] - shorts[1]
	return (long - short) / float64(took), shorts[0] > 0 && took > 0 && float64(longs[1]) < agreeing*float64(longs[0])
}
