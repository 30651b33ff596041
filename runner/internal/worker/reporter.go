package worker

import (
	"cmp"
	"runtime"
	"runtime/metrics"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/workload"
)

const (
	// SnapshotEvery is the time between the snapshots of a job that streams.
	SnapshotEvery = 100 * time.Millisecond
	// memoryCap ends a round early, since a worker collects no garbage.
	memoryCap    = 256 << 20
	settlingTime = 2 * time.Millisecond
)

// WarmUp is how long the threads run before measuring starts. Threads that share
// a CPU need several time slices to fall into their pattern.
func WarmUp(job experiment.Job) time.Duration {
	if job.Roams() {
		const eachGoroutine = 2 * time.Microsecond // to be woken, and to reach the lock
		return 20*time.Millisecond + time.Duration(job.Threads)*eachGoroutine
	}
	if job.Oversubscribed() {
		return 50 * time.Millisecond
	}
	return min(max(job.Duration/8, time.Millisecond), 12*time.Millisecond)
}

// reporter is the worker's main thread. It sleeps, and wakes to read counters.
type reporter struct {
	meter       *workload.Meter
	threads     *contenders
	sampleEvery time.Duration
	allowance   uint64
	lastCPU     cpuReading
}

// cpuReading is the threads' CPU time so far, and when it was read.
type cpuReading struct {
	used time.Duration
	at   mem.Instant
}

// measure runs one round on real cores, and reports whether its threads have ended.
func measure(
	job experiment.Job, usesScheduler bool, stream func(experiment.Snapshot),
) (round experiment.Round, ended bool, err error) {
	resumed, stopWatching := watchResume()
	defer stopWatching()
	threads, err := startContenders(job, usesScheduler)
	if err != nil {
		return round, false, err
	}
	r, noise := newReporter(threads), newNoise(threads)
	r.sampleUntil(mem.Now().Add(WarmUp(job)))
	r.threads.cpuTime()
	noise.take()
	intrusion := watchIntrusion(threads)
	if job.HasRate() { // the readings above took a CPU, and requests have queued up
		r.sampleUntil(mem.Now().Add(settlingTime))
	}
	r.meter.EndWarmUp()
	r.lastCPU = r.readCPU()

	start, end, acquiredLate := mem.Now(), job.Duration, false
	for elapsed, last := time.Duration(0), false; !last; {
		wasLate := elapsed >= job.Duration/2
		round.CutShort = !r.sampleUntil(start.Add(nextStop(job, elapsed, end)))
		snapshot := experiment.Snapshot{Tally: r.take()}
		elapsed = mem.Now().Sub(start)
		if !wasLate {
			end = endOfRound(job.Duration, elapsed)
		}
		last = round.CutShort || !job.Endless && wasLate && elapsed >= end
		acquiredLate = acquiredLate || wasLate && snapshot.Total().Acquisitions > 0

		if last {
			intrusion.stop()
			round.HasStuckThread = r.meter.HasStuckThread()
		}
		if last || noise.due() {
			snapshot.Conditions = noise.take()
		}
		if last {
			snapshot.EndRun()
			ended = threads.rest()
		}
		if ended {
			threads.run.Audit(&snapshot.Tally)
		}
		snapshot.PinFailure, snapshot.AllowedCPUs = threads.pinFailure, runtime.NumCPU()
		snapshot.ClockCost, snapshot.ClockStep = job.Calibration.ClockCost, job.Calibration.ClockStep
		snapshot.NoKernelWait = threads.noKernelWait
		if len(resumed) > 0 {
			return round, false, errResumed
		}
		round.Add(snapshot)
		if job.Stream {
			stream(snapshot)
		}
	}
	round.Stalled, round.LineCost = !acquiredLate && !round.CutShort, threads.lineCost
	round.OtherLoads = noise.withExact(intrusion.loads())
	threads.correct(&round, ended)
	return round, ended, nil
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
	every := cmp.Or(job.Beat, SnapshotEvery)
	if beat := elapsed.Truncate(every) + every; job.Endless || job.Stream && beat+every/2 < next {
		return beat
	}
	return next
}

func newReporter(c *contenders) *reporter {
	// Every sample takes a few microseconds from some thread, so there are only
	// as many as it takes to fill a round.
	const samplesPerRound = 30
	r := &reporter{
		meter: c.run.NewMeter(), threads: c,
		sampleEvery: min(max(c.job.Duration/samplesPerRound, 2*time.Millisecond), 4*time.Millisecond),
	}
	// A sample visits every thread, which should take a small part of one CPU.
	const perThread = 10 * time.Microsecond
	if c.job.Roams() {
		r.sampleEvery = max(r.sampleEvery, time.Duration(c.job.Threads)*perThread)
	}
	// With a rate, each request that a sample delays would show in the tail.
	if c.job.HasRate() && !c.job.Entry().Allocates {
		r.sampleEvery = max(r.sampleEvery, SnapshotEvery)
	}
	r.allowance = allocatedBytes() + memoryCap
	return r
}

var allocated = [...]metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}

func allocatedBytes() uint64 {
	metrics.Read(allocated[:])
	return allocated[0].Value.Uint64()
}

// sampleUntil returns false if the memory cap came first.
func (r *reporter) sampleUntil(end mem.Instant) bool {
	for !mem.Passed(end) {
		if allocatedBytes() > r.allowance {
			return false
		}
		r.threads.pause(min(r.sampleEvery, end.Sub(mem.Now())))
		if !mem.Passed(end) { // a Take follows, and has its own sample
			r.meter.Sample()
		}
	}
	return true
}

func (r *reporter) take() experiment.Tally {
	tally := r.meter.Take()
	cpu := r.readCPU()
	// The threads run on between the two readings, for long if the reporter is preempted.
	// So the CPU time is scaled to the interval that the counters cover.
	cpusBusy := float64(cpu.used-r.lastCPU.used) / float64(max(cpu.at.Sub(r.lastCPU.at), 1))
	tally.CPUTime = time.Duration(cpusBusy * float64(tally.Elapsed))
	r.lastCPU = cpu
	return tally
}

// readCPU reads again if it was preempted meanwhile, since the time of the reading is then unknown.
func (r *reporter) readCPU() (reading cpuReading) {
	const (
		mostTries   = 3
		eachClock   = 5 * time.Microsecond // is ample for one system call
		partOfRound = 50                   // keeps the error under 2%
	)
	job := r.threads.job
	slowest := max(job.Duration/partOfRound, time.Duration(job.Threads)*eachClock)
	for range mostTries {
		before := mem.Now()
		reading.used = r.threads.cpuTime()
		took := mem.Now().Sub(before)
		reading.at = before.Add(took / 2)
		if took <= slowest {
			break
		}
	}
	return reading
}
