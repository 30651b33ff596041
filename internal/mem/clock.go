package mem

import (
	"slices"
	"time"
)

// Passed reports whether the clock has reached i. A lock decides on time only
// through this, so that the explorer can try both answers.
func Passed(i Instant) bool { return Now() >= i }

// Calibrate measures the cost of reading the clock and the speed of busywork,
// in a few milliseconds.
func Calibrate() (clockCost time.Duration, stepsPerNanosecond float64) {
	const readings, steps, trials = 500, 50_000, 31
	// A trial long enough for a coarse clock, such as one that moves with the timer tick.
	shortest := max(20*time.Microsecond, 10*ClockStep())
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
	for i := range trials {
		costs[i] = timeOf(func() {
			for range readings {
				Now()
			}
		}) / readings
		speeds[i] = steps / timeOf(func() { multiplyApart(steps) })
	}
	// Disturbance only ever slows a trial, so take one of the faster ones.
	slices.Sort(costs[:])
	slices.Sort(speeds[:])
	return time.Duration(costs[trials/4]), speeds[trials*3/4]
}

// ClockStep returns by how much the clock moves at a time. It is 0 for one that is too fine to tell.
func ClockStep() time.Duration { return stepOf(Now) }

func stepOf(read func() Instant) time.Duration {
	const mostMoves, longest, finest = 200, 20 * time.Millisecond, 2
	smallest, divisor, stoodStill := Forever, time.Duration(0), false
	start := read()
	for moves, last := 0, start; moves < 3 || moves < mostMoves && last.Sub(start) < longest; {
		now := read()
		if now == last {
			stoodStill = true
			continue
		}
		smallest = min(smallest, now.Sub(last))
		for move := now.Sub(last); move != 0; {
			divisor, move = move, divisor%move
		}
		moves, last = moves+1, now
	}
	switch {
	case stoodStill:
		return smallest
	case divisor >= finest: // a reading takes longer than a step, and so it moves by several
		return divisor
	}
	return 0
}
