package sim

import (
	"cmp"
	"sync"
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/generated/loop"
	"github.com/locklab/locklab/runner/sim/internal/generated/workload"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

const (
	// snapshotEvery is time on the wall, whatever simulated time it comes to.
	snapshotEvery   = 100 * time.Millisecond
	samplesPerRound = 100
	// eventsPerSample brings a sample forward, so that the wall clock gets a look
	// every few milliseconds.
	eventsPerSample = 20_000
	// mostNodes ends a round early, before a lock that hoards nodes fills the memory.
	mostNodes = 200_000
	// longestRun ends even an endless round, well before the clock would overflow.
	longestRun = never / 4
)

// Run simulates one round of a job that runner.Prepare made, and calls stream with
// each Snapshot if the job streams. Unless the job ends by the wall clock, equal
// jobs give equal rounds. It does not return from an endless job, so the runner
// calls it in a worker.
func Run(job experiment.Job, stream func(experiment.Snapshot)) (_ experiment.Round, err error) {
	mem.Turn.Lock()
	defer mem.Turn.Unlock()
	defer func() {
		cause := recover()
		if failure, is := cause.(userFailure); is {
			err = failure.error
		} else if cause != nil {
			panic(cause)
		}
	}()
	s, err := newSimulation(job)
	if err != nil {
		return experiment.Round{}, err
	}
	defer s.halt()
	if job.Timeline {
		return s.record(), nil
	}
	return s.measure(stream), nil
}

// simulation is a workload on an engine, and the meter that watches it.
type simulation struct {
	*engine
	job   experiment.Job
	run   *workload.Run
	meter *workload.Meter

	measuredFrom, sampleEvery time.Duration
}

func newSimulation(job experiment.Job) (*simulation, error) {
	m, err := parseModel(string(job.Machine), job.Model)
	if err != nil {
		return nil, err
	}
	s := &simulation{engine: newEngine(m, job.Seed, job.Round), job: job}
	mem.Reset(s.engine)
	loop.BuildUserLock = func(threads int) func(int, *mem.Thread) sync.Locker {
		return s.buildUserLock(job.Own, threads)
	}
	if s.run, err = workload.New(job); err != nil {
		return nil, err
	}
	for id := range job.Threads {
		first := len(mem.Blocks())
		if err := s.run.Join(id); err != nil {
			s.halt()
			return nil, err
		}
		s.memory.adopt(first, s.spawn(func() { s.run.Work(id) }))
	}
	s.meter = s.run.NewMeter()
	s.start(job)
	return s, nil
}

func (s *simulation) measure(stream func(experiment.Snapshot)) (round experiment.Round) {
	s.warmUp()
	s.measuredFrom, s.sampleEvery = s.now, s.job.Duration/samplesPerRound
	if s.byWall() {
		s.sampleEvery = s.defaultDuration(s.job) / samplesPerRound
	}
	began := time.Now()
	beat, acquiredLate := began, false
	for last, wasLate := false, false; !last; {
		s.advanceToSample()
		round.CutShort = s.memory.live > mostNodes
		late, over := s.reached(began)
		last = round.CutShort || over && wasLate
		due := s.job.Stream && time.Since(beat) >= snapshotEvery
		// A take includes a sample, so where the snapshots fall changes no total.
		if !last && !due && late == wasLate {
			s.meter.Sample()
			continue
		}
		snapshot := s.take()
		acquiredLate = acquiredLate || wasLate && snapshot.Total().Acquisitions > 0
		wasLate, beat = late, time.Now()
		if last {
			snapshot.EndRun()
			s.audit(&snapshot.Tally)
		}
		round.Add(snapshot)
		if s.job.Stream {
			stream(snapshot)
		}
	}
	round.Stalled, round.HasStuckThread = !acquiredLate && !round.CutShort, s.meter.HasStuckThread()
	return round
}

// warmUp lets queues form and time slices fall out of step. A screen is not kept
// waiting for that.
func (s *simulation) warmUp() {
	end, began, patience := s.model.warmUp(s.job), time.Now(), cmp.Or(s.job.Turn/2, 2*snapshotEvery)
	for s.now < end && s.memory.live <= mostNodes/2 && (!s.byWall() || time.Since(began) < patience) {
		s.advance(min(s.now+end/10+1, end), eventsPerSample)
		s.meter.Sample()
	}
	s.meter.EndWarmUp()
	s.takeTraffic()
	s.takeCPUTime()
}

func (s *simulation) take() experiment.Snapshot {
	tally := s.meter.Take()
	tally.Traffic, tally.CPUTime = s.takeTraffic(), s.takeCPUTime()
	return experiment.Snapshot{Tally: tally}
}

// audit looks for lost updates, if the threads come to rest soon enough.
func (s *simulation) audit(into *experiment.Tally) {
	s.run.Stop()
	s.advance(s.now+time.Minute, eventsPerSample+100*len(s.threads))
	if s.finished == len(s.threads) {
		s.run.Audit(into)
	}
}

// byWall reports whether it is real time that ends the round, if anything does.
func (s *simulation) byWall() bool { return s.job.Endless || s.job.Turn > 0 }

// advanceToSample runs the machine until the next sample is due.
func (s *simulation) advanceToSample() {
	next, half := s.now+s.sampleEvery, s.measuredFrom+s.job.Duration/2
	switch {
	case !s.byWall() && s.now < half:
		next = min(next, half)
	case !s.byWall():
		next = min(next, s.measuredFrom+s.job.Duration)
	case s.agenda.earliest == never:
		time.Sleep(time.Millisecond) // a deadlock is no reason to keep a real CPU busy
	}
	s.advance(next, eventsPerSample)
}

// reached reports whether the second half has begun, and whether it has ended.
func (s *simulation) reached(began time.Time) (late, over bool) {
	passed, whole := s.now-s.measuredFrom, s.job.Duration
	switch {
	case s.job.Endless:
		whole = longestRun
	case s.job.Turn > 0:
		passed, whole = time.Since(began), s.job.Turn
	}
	return passed >= whole/2, passed >= whole
}
