package runner

import (
	"runtime"
	"runtime/metrics"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/workload"
)

const (
	snapshotEvery = 100 * time.Millisecond
	// memoryCap ends a round early, since a worker collects no garbage.
	memoryCap = 256 << 20
)

// warmUp is how long the threads run before measuring starts. Threads that share
// a CPU need several time slices to fall into their pattern.
func warmUp(job experiment.Job) time.Duration {
	if job.Oversubscribed() {
		return 50 * time.Millisecond
	}
	return 12 * time.Millisecond
}

// reporter is the worker's main thread. It sleeps, and wakes to read counters.
type reporter struct {
	meter       *workload.Meter
	sampleEvery time.Duration
	allocated   [1]metrics.Sample
	allowance   uint64
	cpuTime     time.Duration
}

// measure runs one round on real cores.
func measure(job experiment.Job, stream func(experiment.Snapshot)) (experiment.Round, error) {
	runtime.LockOSThread()
	resumed, _ := watchResume()
	surroundings := newSurroundings(job)
	crew, err := startCrew(job)
	if err != nil {
		return experiment.Round{}, err
	}
	r := newReporter(job, crew.run.NewMeter())
	r.sampleUntil(mem.Now().Add(warmUp(job)))
	surroundings.take()
	r.meter.EndWarmUp()
	r.cpuTime = processCPUTime()

	var round experiment.Round
	start, end, acquiredLate := mem.Now(), job.Duration, false
	for elapsed, last := time.Duration(0), false; !last; {
		wasLate := elapsed >= job.Duration/2
		round.CutShort = !r.sampleUntil(start.Add(nextStop(job, elapsed, end)))
		snapshot := experiment.Snapshot{Tally: r.take()}
		if elapsed = mem.Now().Sub(start); !wasLate {
			end = endOfRound(job.Duration, elapsed)
		}
		last = round.CutShort || !job.Endless && wasLate && elapsed >= end
		acquiredLate = acquiredLate || wasLate && snapshot.Total().Acquisitions > 0

		if last {
			snapshot.EndRun()
			if crew.rest() {
				crew.run.Audit(&snapshot.Tally)
			}
		}
		if last || surroundings.due() {
			snapshot.Conditions = surroundings.take()
		}
		snapshot.PinFailure, snapshot.ClockCost = crew.pinFailure, job.Calibration.ClockCost
		if len(resumed) > 0 {
			return experiment.Round{}, errResumed
		}
		round.Add(snapshot)
		if job.Stream {
			stream(snapshot)
		}
	}
	round.Stalled = !acquiredLate && !round.CutShort
	return round, nil
}

// endOfRound returns when a round ends whose middle was read at the given time. A
// reporter that comes late must not squeeze the second half, or a lock that is
// running well would seem to have stalled.
func endOfRound(duration, middle time.Duration) time.Duration {
	if middle > duration/2+duration/16 {
		return middle + duration/2
	}
	return duration
}

// nextStop returns the time into the round at which to take the next snapshot.
func nextStop(job experiment.Job, elapsed, end time.Duration) time.Duration {
	next := end
	if elapsed < job.Duration/2 {
		next = job.Duration / 2
	}
	if beat := elapsed.Truncate(snapshotEvery) + snapshotEvery; job.Endless || job.Stream && beat+snapshotEvery/2 < next {
		return beat
	}
	return next
}

func newReporter(job experiment.Job, meter *workload.Meter) *reporter {
	// Every sample takes a few microseconds from some thread, so there are only
	// as many as it takes to fill a round.
	const samplesPerRound = 30
	r := &reporter{
		meter:       meter,
		sampleEvery: min(max(job.Duration/samplesPerRound, 500*time.Microsecond), 4*time.Millisecond),
	}
	r.allocated[0].Name = "/gc/heap/allocs:bytes"
	r.allowance = r.allocatedBytes() + memoryCap
	return r
}

func (r *reporter) allocatedBytes() uint64 {
	metrics.Read(r.allocated[:])
	return r.allocated[0].Value.Uint64()
}

// sampleUntil returns false if the memory cap came first.
func (r *reporter) sampleUntil(end mem.Instant) bool {
	for !mem.Passed(end) {
		if r.allocatedBytes() > r.allowance {
			return false
		}
		nap(min(r.sampleEvery, end.Sub(mem.Now())))
		r.meter.Sample()
	}
	return true
}

func (r *reporter) take() experiment.Tally {
	tally, cpuTime := r.meter.Take(), processCPUTime()
	tally.CPUTime, r.cpuTime = cpuTime-r.cpuTime, cpuTime
	return tally
}
