package workload

import (
	"math"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*want }

// The busywork has no calibration here, so it takes no time.
func TestReadsSpikesAndVariedLengthsHaveTheirShares(t *testing.T) {
	const attempts = 200_000
	run, meter := newRun(t, "rwmutex", 1, func(j *experiment.Job) {
		j.SetReadPercent(99.5)
		j.Hold, j.Think, j.Vary = 20, 50, experiment.VaryExp
		j.Spike = experiment.Spike{Hold: 900, Share: 0.01}
	})
	th := run.threads[0]
	var spikes, holds, thinks float64
	th.Released = func() {
		thinks += float64(th.Think.Length())
		switch {
		case th.Hold.Length() != 900:
			holds += float64(th.Hold.Length())
		case th.Mode == loop.Reads:
			t.Fatal("a spike is about to read")
		default:
			spikes++
		}
	}
	th.batch(attempts)
	total := meter.Take().Total()
	otherWrites := float64(total.Acquisitions-total.Reads) - spikes
	if !near(spikes, 0.01*attempts, 0.1) || !near(otherWrites, 0.005*0.99*attempts, 0.1) {
		t.Errorf("there were %v spikes and %v other writes", spikes, otherWrites)
	}
	if hold, think := holds/(attempts-spikes), thinks/attempts; !near(hold, 20, 0.01) || !near(think, 50, 0.01) {
		t.Errorf("the mean hold was %.2f, and the mean think %.2f", hold, think)
	}
}

func TestTheHoldAfterASpikeIsTheUsualOne(t *testing.T) {
	const attempts = 100_000
	run, _ := newRun(t, "ticket", 1, func(j *experiment.Job) {
		j.Hold, j.Spike = 20, experiment.Spike{Hold: 900, Share: 0.01}
	})
	th, holds := run.threads[0], map[time.Duration]float64{}
	th.Released = func() { holds[th.Hold.Length()]++ }
	th.batch(attempts)
	if len(holds) != 2 || !near(holds[900], 0.01*attempts, 0.1) {
		t.Errorf("the holds were %v", holds)
	}
}

func TestASkewSendsEachStripeItsShare(t *testing.T) {
	const attempts = 50_000
	run, _ := newRun(t, "ticket", 1, func(j *experiment.Job) { j.Stripes, j.Skew, j.Hold, j.Think = 8, 1.2, 0, 0 })
	run.threads[0].batch(attempts)
	for i, share := range run.job.StripeShares() {
		if writes := float64(run.stripes[i].section.Count.Load()); !near(writes, share*attempts, 0.1) {
			t.Errorf("stripe %d had %v writes, want about %.0f", i, writes, share*attempts)
		}
	}
}

// atomic-add has a word for each stripe in its handle, so it shows which handle the copy of the loop used.
func TestACopyOfTheLoopChangesItsHandleWithTheStripe(t *testing.T) {
	run, _ := newRun(t, experiment.AtomicAdd, 1, func(j *experiment.Job) { j.Stripes = 4 })
	run.threads[0].batch(1000)
	for i, word := range run.task.(*lockFreeCounter).words {
		if !near(float64(word.Load()), 250, 0.3) {
			t.Errorf("stripe %d was raised %d times of 1000", i, word.Load())
		}
	}
}

func TestRequestsThatHaveNotEndedAreCountedWithTheirAges(t *testing.T) {
	run, meter := newRun(t, "ticket", 2, func(j *experiment.Job) { j.ArrivalRate = 2000 })
	const stall = 320 * time.Millisecond
	now := mem.Now().Add(time.Hour)
	run.threads[0].arrivals.due.Set(uint64(now.Add(-stall)))
	run.threads[1].arrivals.due.Set(uint64(now.Add(time.Millisecond)))
	var requests experiment.Requests
	meter.takeBacklog(&requests, now)
	open := requests.Responses.Open
	if requests.Backlog != 321 || open.Total() != 321 || !near(float64(open.Quantile(0.5)), float64(stall/2), 0.1) ||
		!near(float64(open.Quantile(1)), float64(stall), 0.02) {
		t.Errorf("the backlog is %v, with %d ages: %+v", requests.Backlog, open.Total(), open.Quantiles())
	}
}

func TestManyGoroutinesShareHistogramsAndLoseNoCount(t *testing.T) {
	const goroutines = 3 * mostHistograms
	run, meter := newRun(t, "mutex", goroutines, func(j *experiment.Job) {
		j.Scheduler = experiment.SchedulerGoroutines
	})
	for _, th := range run.threads {
		th.timedAttempt()
	}
	if timed := meter.Take().Writers.Ended.Total(); timed != goroutines || len(run.histograms) != mostHistograms {
		t.Errorf("%d waits are in %d sets of histograms", timed, len(run.histograms))
	}
}
