package sim

import (
	"sync"
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/mem"
	"github.com/locklab/locklab/runner/sim/internal/workload"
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
)

// oneAtATime guards the simulated mem, of which a process has one.
var oneAtATime sync.Mutex

// Run simulates one round of a job that runner.Prepare made, and calls stream with
// each Snapshot if the job streams. Unless the job ends by the wall clock, equal
// jobs give equal rounds. It does not return from an endless job, so the runner
// calls it in a worker.
func Run(job experiment.Job, stream func(experiment.Snapshot)) (experiment.Round, error) {
	oneAtATime.Lock()
	defer oneAtATime.Unlock()
	s, err := newSimulation(job)
	if err != nil {
		return experiment.Round{}, err
	}
	defer s.halt()
	return s.measure(stream), nil
}

// simulation is a workload on an engine, and the meter that watches it.
type simulation struct {
	*engine
	job   experiment.Job
	run   *workload.Run
	meter *workload.Meter
}

func newSimulation(job experiment.Job) (*simulation, error) {
	m, err := parseModel(string(job.Machine), job.Model)
	if err != nil {
		return nil, err
	}
	s := &simulation{engine: newEngine(m, job.Seed, job.Round), job: job}
	mem.Reset(s.engine)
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
	span := newSpan(s.job, s.now)
	beat, acquiredLate := time.Now(), false
	for last, wasLate := false, false; !last; {
		s.advance(span.nextSample(s.now), eventsPerSample)
		round.CutShort = s.memory.live > mostNodes
		late, over := span.reached(s.now)
		last = round.CutShort || over && wasLate
		due := s.job.Stream && time.Since(beat) >= snapshotEvery
		// A take includes a sample, so where the snapshots fall changes no total.
		// Only the second half is judged, and a screen wants no extra snapshot for that.
		if !last && !due && (late == wasLate || span.byWall()) {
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
	round.Stalled = !acquiredLate && !round.CutShort
	return round
}

// warmUp lets queues form and time slices fall out of step. A screen is not kept
// waiting for that.
func (s *simulation) warmUp() {
	end, began := s.model.warmUp(s.job), time.Now()
	hurried := s.job.Endless || s.job.Turn > 0
	for s.now < end && s.memory.live <= mostNodes/2 && (!hurried || time.Since(began) < 2*snapshotEvery) {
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
	if s.scheduler.finished == len(s.threads) {
		s.run.Audit(into)
	}
}

// span is the measured part of a round.
type span struct {
	job   experiment.Job
	start time.Duration
	began time.Time
}

func newSpan(job experiment.Job, start time.Duration) span { return span{job, start, time.Now()} }

func (p span) byWall() bool { return p.job.Endless || p.job.Turn > 0 }

func (p span) nextSample(now time.Duration) time.Duration {
	next := now + p.job.Duration/samplesPerRound
	switch half, end := p.start+p.job.Duration/2, p.start+p.job.Duration; {
	case p.byWall():
		return next
	case now < half:
		return min(next, half)
	default:
		return min(next, end)
	}
}

// reached reports whether the second half has begun, and whether it has ended.
func (p span) reached(now time.Duration) (late, over bool) {
	passed, whole := now-p.start, p.job.Duration
	if p.byWall() {
		passed, whole = time.Since(p.began), p.job.Turn
	}
	return passed >= whole/2, passed >= whole && !p.job.Endless
}
