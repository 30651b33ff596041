package workload

import (
	"math"
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// arrivals is one thread's stream of requests: a Poisson process, which goes on however far behind the
// thread is. So no queue has to be kept. The oldest request that has not ended is all that there is to know.
type arrivals struct {
	meanGap float64 // in nanoseconds
	next    float64 // when that request is due, as an Instant with its fraction
	due     mem.Counter
	draws   loop.Draws

	responses *histogram
	lateness  mem.Counter // the nanoseconds that it took the thread to start, over the requests that found it idle
}

// meanGap is the time between two requests of one thread.
func meanGap(job *experiment.Job) float64 {
	return 1e9 * float64(job.Threads) / float64(job.ArrivalRate)
}

func (a *arrivals) advance() {
	a.next += a.meanGap * float64(loop.Exponential(uint32(a.draws.Next()))) / float64(loop.Once)
	a.due.Set(uint64(int64(a.next)))
}

// respond is the loop's hook for a job that has a rate.
func (t *thread) respond() { t.endRequest() }

// endRequest is called just after a release. It has the loop return if the thread will be idle.
func (t *thread) endRequest() (willBeIdle bool) {
	now, a := mem.Now(), &t.arrivals
	a.responses.add(now.Sub(mem.Instant(a.next))-t.sampler.clockCost, 1)
	a.advance()
	willBeIdle = mem.Instant(a.next) > now.Add(t.Think.Length())
	if willBeIdle {
		t.Due.Set(0)
	}
	return willBeIdle
}

// awaitRequest returns when the next request is due, or with false when the run is stopped.
func (t *thread) awaitRequest() (isDue bool) {
	due, now := mem.Instant(t.arrivals.next), mem.Now()
	if now >= due {
		return true
	}
	t.log.expect(due.Sub(now))
	for ; now < due; now = mem.Now() {
		if t.run.stop.Load() != 0 {
			return false
		}
		t.Core.IdleUntil(due, t.run.hasOwnCPUs)
	}
	t.arrivals.lateness.Add(uint64(now.Sub(due)))
	return true
}

// addBacklog counts the requests that are due and have not ended, with the time that they have had so far.
// Otherwise a stall at the end of a round would go unseen. Only the oldest has been drawn. The others
// are spread evenly since then, as they are on average.
func (a *arrivals) addBacklog(now mem.Instant, to *experiment.Histogram) (requests float64) {
	const mostParts = 16
	due := mem.Instant(a.due.Load())
	if due == 0 || due >= now {
		return 0
	}
	oldest := now.Sub(due)
	to.Add(oldest, 1)
	behind := float64(oldest) / a.meanGap
	parts := min(math.Round(behind), mostParts)
	for part := 0.5; part < parts; part++ {
		to.Add(time.Duration(float64(oldest)*part/parts), uint64(math.Round(behind/parts)))
	}
	return 1 + behind
}
