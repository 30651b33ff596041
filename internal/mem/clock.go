package mem

import (
	"slices"
	"time"
)

var epoch = time.Now()

// Now reads the clock.
func Now() Instant { return Instant(time.Since(epoch)) }

// Passed reports whether the clock has reached i. A lock decides on time only
// through this, so that the explorer can try both answers.
func Passed(i Instant) bool { return Now() >= i }

// Busywork is a stretch of computing that touches no shared memory.
type Busywork struct {
	length time.Duration // by the clock, if steps is 0
	gap    time.Duration // the most that can pass between two readings on a CPU
	steps  int
}

// watchFrom is the length from which busywork watches the clock, which stays
// right when the CPU changes speed. Below it a reading costs too much.
const watchFrom = time.Microsecond

// NewBusywork returns work of the given length, for one thread, on a machine
// with the costs that Calibrate found.
func NewBusywork(length, clockCost time.Duration, stepsPerNanosecond float64) Busywork {
	if length >= max(watchFrom, 10*clockCost) {
		// The first reading, and on average half of the last, come on top.
		return Busywork{length: length - clockCost*3/2, gap: watchFrom + 2*clockCost}
	}
	return Busywork{steps: int(float64(length)*stepsPerNanosecond + 0.5)}
}

// Do does the work, and cannot begin before the CPU knows input. Whatever is to
// come after it must use the result, or the CPU may overlap the two.
func (b *Busywork) Do(input uint64) (result uint64) {
	if b.length == 0 {
		return multiply(input, b.steps)
	}
	// Time spent preempted is not work done, so a long gap counts as a short one.
	for left, last := b.length, Now(); left > 0; {
		now := Now()
		left -= min(now.Sub(last), b.gap)
		last = now
	}
	return input
}

// multiply takes the same time whatever an SMT sibling is doing, because each
// step waits for the one before.
//
//go:noinline
func multiply(x uint64, steps int) uint64 {
	for range steps {
		x = x*x + 1
	}
	return x
}

// Calibrate measures the cost of reading the clock and the speed of busywork,
// in a few milliseconds.
func Calibrate() (clockCost time.Duration, stepsPerNanosecond float64) {
	const readings, steps, trials = 500, 50_000, 31
	// A trial long enough for a coarse clock, such as Windows has.
	shortest := max(20*time.Microsecond, 10*clockTick())
	timeOf := func(trial func()) float64 {
		start := Now()
		for n := 1; ; n++ {
			trial()
			if elapsed := Now().Sub(start); elapsed >= shortest {
				return float64(elapsed) / float64(n)
			}
		}
	}
	var costs, speeds [trials]float64
	work, chain := Busywork{steps: steps}, uint64(0)
	for i := range trials {
		costs[i] = timeOf(func() {
			for range readings {
				Now()
			}
		}) / readings
		speeds[i] = steps / timeOf(func() { chain = work.Do(chain) })
	}
	// Disturbance only ever slows a trial, so take one of the faster ones.
	slices.Sort(costs[:])
	slices.Sort(speeds[:])
	return time.Duration(costs[trials/4]), speeds[trials*3/4]
}

// clockTick returns the smallest step that the clock was seen to take.
func clockTick() time.Duration {
	tick := Forever
	for range 5 {
		start, now := Now(), Now()
		for now == start {
			now = Now()
		}
		tick = min(tick, now.Sub(start))
	}
	return tick
}
