package workload

import (
	"math/rand/v2"
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
)

// thread is one contender. The meter reads its counters while it runs.
type thread struct {
	loop.Thread
	checks, wrong   mem.Counter
	heldUp          mem.Counter // failures that waited on past their deadline
	heldUpFor, busy mem.Counter // nanoseconds

	run *Run
	id  int
	// handle is that of the first port. Only the counter workload has others.
	handle locks.Handle
	// operate does one operation, or as many as it takes to reach Due.
	operate func()
	log     *recorder

	tuner    *tuner
	speed    float64 // that the busywork is made for
	sampler  sampler
	arrivals arrivals
	player   *player // nil unless the job replays a recorded lock
	*histograms
}

func newThread(r *Run, id int, ports []loop.Port, log *recorder) *thread {
	t, job := mem.New[thread](), &r.job
	t.run, t.id, t.Ports, t.Picker, t.GaveUp = r, id, ports, r.picker, t.gaveUp
	t.handle, _ = ports[0].Lock.(locks.Handle)
	t.Stamp, t.Patience = loop.StampOf(id, job.Layout.Seats[id].Cluster), time.Duration(job.Patience)
	t.tuner, t.histograms = r.nextTuner(), r.nextHistograms(id)
	t.sampler = newSampler(job, r.running, id)
	t.setBusywork(job.Calibration.StepsPerNanosecond, job.Hold, job.Think)

	seeds := rand.NewPCG(ports[0].Core.Seed, uint64(id))
	t.Draws, t.Lengths = loop.Draws(seeds.Uint64()), lengthsOf(job)
	t.Spikes, t.ReadChance = loop.ChanceOf(job.Spike.Share), loop.ChanceOf((1-job.Spike.Share)*job.ReadPercent()/100)
	onlyReads := id < job.Readers && job.HasReaders()
	if onlyReads {
		t.Spikes, t.ReadChance = 0, loop.ChanceOf(1)
	}
	if job.HasRate() {
		t.arrivals = arrivals{meanGap: meanGap(job), draws: loop.Draws(seeds.Uint64()), responses: t.responses}
		t.Released = t.respond
	}
	if r.script != nil {
		t.replay(r.script, onlyReads)
	}
	if log != nil {
		log.interpose(t)
	}
	t.Prepare()
	if t.player != nil {
		t.player.begin()
	}
	return t
}

func (r *Run) nextTuner() *tuner {
	if len(r.tuners) == 0 || !r.job.Roams() {
		r.tuners = append(r.tuners, &new(struct {
			_ mem.Pad
			tuner
			_ mem.Pad
		}).tuner)
	}
	return r.tuners[len(r.tuners)-1]
}

// work alternates a batch of operations that are only counted with one that is
// also timed. Each sample of the meter cuts a batch short, so that the sampler
// notices when operations have become slow. So does a pause between requests.
func (t *thread) work() {
	hasRate := t.run.job.HasRate()
	if hasRate {
		t.arrivals.next = float64(mem.Now())
		t.arrivals.advance()
	}
	if t.player != nil {
		t.player.startOutOfPhase()
	}
	for t.run.stop.Load() == 0 {
		now := mem.Now()
		if t.run.needsTuning {
			t.tune(now)
		}
		if from := t.run.giveWayFrom; from != nil && now >= mem.Instant(from.Load()) {
			t.Core.GiveWay()
		}
		untimed := t.sampler.nextBatch(t.Attempts(), now)
		if hasRate && !t.awaitRequest() {
			return
		}
		if t.player != nil {
			t.player.prepareRequest()
		}
		if t.batch(untimed) {
			t.timedAttempt()
		}
	}
}

// batch makes n attempts, and reports whether it was left to finish.
func (t *thread) batch(n int) (whole bool) {
	due := t.Attempts() + uint64(n)
	t.Due.Set(due)
	for t.Attempts() < t.Due.Load() {
		t.operate()
	}
	return t.Due.Load() == due
}

func (t *thread) timedAttempt() {
	if wait := t.Time(t.operate); wait.As != loop.Idle {
		t.waits[wait.As].add(wait.Took-t.sampler.clockCost, t.sampler.weight)
	}
}

func (t *thread) gaveUp(as loop.Role) {
	// Every failure is measured, or rare ones would leave no trace.
	late := max(mem.Now().Sub(t.Core.MissedDeadline)-t.sampler.clockCost, 0)
	t.EndWait(as)
	if t.run.kind.Instrumented { // any other lock does not say when it was due
		t.overshoot.add(late, 1)
	}
	if t.Core.WaitedSinceExpiry() {
		t.heldUp.Add(1)
		t.heldUpFor.Add(uint64(late))
	}
	t.Failures.Add(1)
}

// The methods below are what a workload is written with. An operation calls Acquire, write once, Unlock
// and think, or drawLengths if it has no think. It reports on its own answer with check. Only the counter
// workload is short enough to need the inlined loop.

// write is a writer's critical section, and counts one acquisition.
func (t *thread) write() {
	found := t.Section.Enter(t.Stamp)
	found.Fill(t.Lines)
	t.Chain = t.Hold.Do(t.Chain + found.Count)
	t.NoteOthers(found, t.Section.Leave(t.Stamp, found))
	t.Writes.Add(1)
}

func (t *thread) think() {
	t.drawLengths()
	t.Chain = t.Think.Do(t.Chain)
}

// drawLengths is for a workload that does not go round the measuring loop.
func (t *thread) drawLengths() {
	if t.Uneven {
		t.DrawLengths(uint32(t.Draws.Next()))
		t.log.expectThink()
	}
}

// check records one comparison of the workload's answer with the right one.
func (t *thread) check(right bool) {
	t.checks.Add(1)
	if !right {
		t.wrong.Add(1)
	}
}
