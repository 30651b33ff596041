package workload

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// tuner keeps short busywork at its length while the CPU's speed changes.
type tuner struct {
	next  mem.Instant
	tuned bool
	// What a hold and a think took when they were last checked, in picoseconds.
	held, thought mem.Counter
}

// Tuning costs about a tenth of a percent.
const tuneEvery, tuningTakes = 5 * time.Millisecond, 5 * time.Microsecond

func (t *thread) tune() {
	short := t.Hold.Any() && !t.Hold.Watched() || t.Think.Any() && !t.Think.Watched()
	if !short || mem.Now() < t.tuner.next {
		return
	}
	t.log.expect(tuningTakes)
	speed, ok := mem.MeasureSpeed()
	if !ok {
		t.tuner.next = mem.Now().Add(tuneEvery / 8)
		return
	}
	if t.tuner.tuned {
		t.tuner.held.Set(uint64(1000 * t.Hold.Takes(speed)))
		t.tuner.thought.Set(uint64(1000 * t.Think.Takes(speed)))
	}
	t.setBusywork(speed)
	t.tuner.next, t.tuner.tuned = mem.Now().Add(tuneEvery), true
}

func (t *thread) setBusywork(stepsPerNanosecond float64) {
	job := &t.run.job
	t.Hold = mem.NewBusywork(job.Hold, job.Calibration.ClockCost, job.Calibration.ClockStep, stepsPerNanosecond)
	t.Think = mem.NewBusywork(job.Think, job.Calibration.ClockCost, job.Calibration.ClockStep, stepsPerNanosecond)
}
