package sim

import (
	"time"

	"github.com/locklab/locklab/runner/experiment"
)

// defaultDuration is the machine's own, stretched where the settings make things
// happen slowly. It is the same for all locks, so that they can be ranked.
func (m *model) defaultDuration(job experiment.Job) time.Duration {
	const (
		operations     = 200
		longestStretch = 100
		usualThreads   = 64 // that the machine's duration is enough for
		// tenLaps is about the work of that many, in a workload that has laps.
		tenLaps   = 64 * time.Millisecond
		turns     = 10 // on a shared CPU, for each thread
		mostTurns = 100
	)
	cpus := len(job.CPUsInUse())
	running := time.Duration(min(job.Threads, cpus))
	work := operations * max(job.MeanHold(), job.Think/running)
	switch {
	case job.Workload.HasLaps():
		work = max(work, tenLaps/running)
	case !job.Workload.Guards():
		work = operations * job.Think
	}
	crowd := (running + usualThreads - 1) / usualThreads
	duration := min(max(crowd*m.duration, work), longestStretch*m.duration)
	duration = max(duration, durationToSample(job, running))
	switch {
	case job.OnGoroutines():
		const longest = 250 * time.Millisecond // since every turn of a waiter that yields is simulated
		duration = min(duration, max(longest, work))
		// Go's patterns take milliseconds to come round. A large machine gets fewer, since each costs more.
		const mostSlices = 5
		slices := min(max(usualThreads/running, 1), mostSlices)
		duration = max(duration, slices*m.goCost.slice)
	case job.Oversubscribed():
		perCPU := (job.Threads + cpus - 1) / cpus
		duration = max(duration, m.kernel.slice*time.Duration(min(turns*perCPU, mostTurns)))
	}
	return max(duration, durationToReplay(job))
}

// durationToReplay is the time in which a round meets enough of a recorded lock's long holds and sleeps,
// as far as so many attempts can be simulated. It is 0 for a job that replays nothing.
func durationToReplay(job experiment.Job) time.Duration {
	const pauses, operations, mostAttempts, longest = 16, 400, 500_000, 10 * time.Second
	if job.Replay == nil {
		return 0
	}
	each := min(job.Replay.TimeEach(), longest)
	wanted := max(pauses*job.Replay.LongPause(), operations*each)
	return min(wanted, mostAttempts*each, longest).Round(time.Microsecond)
}

// durationToSample is the time in which a round meets enough spikes, and with a rate enough requests for
// the tail of their response times. It is 0 for a job that has neither.
func durationToSample(job experiment.Job, running time.Duration) time.Duration {
	const requests, spikes, spikesWithRate, mostAttempts = 5000, 20, 200, 150_000
	each := float64(max(job.MeanHold(), job.Think/running))
	attempts, wantedSpikes := 0.0, float64(spikes)
	if job.HasRate() {
		each = max(each, 1e9/float64(job.ArrivalRate))
		attempts, wantedSpikes = max(requests, requestsToSettle(job)), spikesWithRate
	}
	if job.Spike.Share > 0 {
		attempts = max(attempts, wantedSpikes/job.Spike.Share)
	}
	return min(time.Duration(min(attempts, mostAttempts)*each).Round(time.Microsecond), time.Hour)
}

// requestsToSettle gives the mean response of five rounds a standard error of 2 to 3%. A queue's length
// wanders the more slowly, the nearer it is to full load and the more uneven the holds are.
func requestsToSettle(job experiment.Job) float64 {
	const atNoLoad, heaviestLoad = 1000, 0.8
	mean := float64(job.MeanHold())
	load := mean * float64(job.ArrivalRate) / 1e9
	if load == 0 || load >= 1 {
		return 0
	}
	usual, spike := float64(job.Hold)/mean, float64(job.Spike.Hold)/mean
	usualSquare := usual * usual
	if job.Vary == experiment.VaryExp {
		usualSquare *= 2
	}
	// The conversions keep CPUs with a fused multiply-add from rounding otherwise.
	meanSquare := float64((1-job.Spike.Share)*usualSquare) + float64(job.Spike.Share*spike*spike)
	if job.Replay != nil {
		meanSquare = 0
		for _, step := range job.Replay.Steps {
			hold := float64(step.Hold.Length()) / mean
			meanSquare += float64(step.Share * hold * hold)
		}
	}
	idle := 1 - min(load, heaviestLoad)
	return atNoLoad * meanSquare / (idle * idle)
}

const (
	// goWarmUp lets a sync.Mutex get past its first millisecond, in which no waiter can starve.
	goWarmUp = 3 * time.Millisecond
	// goWarmUpEach lets a goroutine get a P and reach the lock, while thousands of others do the same.
	goWarmUpEach = 2 * time.Microsecond
)

// warmUp does not depend on the job's own duration, so a longer round only goes on
// where a shorter one stops.
func (m *model) warmUp(job experiment.Job) time.Duration {
	// All threads have started after a miss for each; give them as long again.
	started := m.kernel.contextSwitch + 2*m.cost.miss*time.Duration(job.Threads)
	if job.GoModel() != "" {
		started += goWarmUp + time.Duration(job.Threads)*goWarmUpEach
	}
	return max(m.defaultDuration(job)/5, started)
}
