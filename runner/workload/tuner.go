package workload

import (
	"math"
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// tuner keeps short busywork at its length while the CPU's speed changes. Each thread has its own.
// Goroutines move between CPUs, and there may be thousands, so they share one and any of them may write it.
type tuner struct {
	next  mem.Counter // an Instant
	speed mem.Counter // the bits of the steps in a nanosecond; 0 until they have been measured
	// What a hold and a think took when they were last checked, in picoseconds.
	held, thought mem.Counter
}

// Tuning costs about a tenth of a percent. With a coarse clock it takes up to three times as long.
const tuneEvery, tuningTakes = 5 * time.Millisecond, 5 * time.Microsecond

func (t *thread) tune(now mem.Instant) {
	if now >= mem.Instant(t.tuner.next.Load()) {
		const stepsOfClock = 400 // that the three trials last together
		t.log.expect(min(max(tuningTakes, stepsOfClock*t.run.job.Calibration.ClockStep), 4*tuningTakes))
		t.tuner.measure(&t.run.job, now)
	}
	if speed := math.Float64frombits(t.tuner.speed.Load()); speed != 0 && speed != t.speed {
		t.setBusywork(speed, t.Hold.Length(), t.Think.Length())
		if t.player != nil {
			t.player.setHold()
		}
	}
}

func (u *tuner) measure(job *experiment.Job, now mem.Instant) {
	u.next.Set(uint64(now.Add(tuneEvery / 8)))
	speed, ok := mem.MeasureSpeed(job.Calibration.ClockStep)
	if !ok {
		return
	}
	if before := math.Float64frombits(u.speed.Load()); before != 0 && job.Replay == nil { // which has no one length
		hold, think := busywork(job, job.Hold, before), busywork(job, job.Think, before)
		u.held.Set(uint64(1000 * hold.Takes(speed)))
		u.thought.Set(uint64(1000 * think.Takes(speed)))
	}
	u.speed.Set(math.Float64bits(speed))
	u.next.Set(uint64(mem.Now().Add(tuneEvery)))
}

// needsTuning reports whether some busywork of a job may be too short to watch the clock.
func needsTuning(job *experiment.Job) bool {
	isShort := func(length time.Duration) bool {
		work := busywork(job, length, 1)
		return work.Any() && !work.Watched()
	}
	varies := (job.Vary == experiment.VaryExp || job.Replay != nil) && !job.Machine.Simulated()
	return varies || isShort(job.Hold) || isShort(job.Think) || isShort(job.Spike.Hold)
}

func busywork(job *experiment.Job, length time.Duration, stepsPerNanosecond float64) mem.Busywork {
	return mem.NewBusywork(length, job.Calibration.ClockCost, job.Calibration.ClockStep, stepsPerNanosecond)
}

func (t *thread) setBusywork(stepsPerNanosecond float64, hold, think time.Duration) {
	t.speed = stepsPerNanosecond
	t.Hold = busywork(&t.run.job, hold, stepsPerNanosecond)
	t.Think = busywork(&t.run.job, think, stepsPerNanosecond)
}

func lengthsOf(job *experiment.Job) loop.Lengths {
	return loop.Lengths{Hold: job.Hold, Think: job.Think, Varies: job.Vary == experiment.VaryExp, Spike: job.Spike.Hold}
}
