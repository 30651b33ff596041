package mem

import (
	"math"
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
func ClockStep() time.Duration {
	// Uneven pauses keep the cost of a reading from looking like a step.
	const longestPause = 32
	readings := 0
	return stepOf(func() Instant {
		readings++
		multiplyApart(readings % longestPause)
		return Now()
	})
}

func stepOf(read func() Instant) time.Duration {
	const mostMoves, longest, finest = 200, 20 * time.Millisecond, 2
	moves, divisor, stoodStill := make([]time.Duration, 0, mostMoves), time.Duration(0), false
	start := read()
	for last := start; len(moves) < 3 || len(moves) < mostMoves && last.Sub(start) < longest; {
		now := read()
		if now == last {
			stoodStill = true
			continue
		}
		for move := now.Sub(last); move != 0; {
			divisor, move = move, divisor%move
		}
		moves, last = append(moves, now.Sub(last)), now
	}
	slices.Sort(moves)
	switch {
	case stoodStill:
		return moves[0]
	case divisor >= finest: // a reading takes longer than a step, and so it moves by several
		return divisor
	}
	return fractionalStep(moves)
}

// fractionalStep finds a step that is no whole number of nanoseconds, such as the 41.67 of Apple's processors. Each of
// the sorted moves is then within 1 ns of a multiple of it. The result is rounded down, and is 0 if there is none.
func fractionalStep(moves []time.Duration) time.Duration {
	// Too many moves would fit a finer step by chance, and the number of steps in a longer move is uncertain.
	const finest, mostSteps = 20, 8
	shortest := float64(moves[0])
	// The shortest move has half as many at most, so that the usual ones have a say too.
	for steps := 1.0; steps <= mostSteps/2 && shortest/steps >= finest; steps++ {
		low, high := (shortest-1)/steps, (shortest+1)/steps
		for _, move := range moves {
			if n := math.Round(2 * float64(move) / (low + high)); n <= mostSteps && low < high {
				low, high = max(low, float64(move-1)/n), min(high, float64(move+1)/n)
			}
		}
		if low < high {
			return time.Duration((low + high) / 2)
		}
	}
	return 0
}
