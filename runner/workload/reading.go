package workload

import (
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// reading is the value of every counter at one instant.
type reading struct {
	at                  mem.Instant
	threads             []experiment.ThreadTally
	handoffs, crossings uint64
	intrusions          uint64
	checks, wrong       uint64
	heldUp, heldUpFor   uint64
	events              [mem.MaxEvents]uint64
	waits               [loop.Roles][experiment.Buckets]uint64
	overshoot           [experiment.Buckets]uint64
	responses           [experiment.Buckets]uint64
	lateness            uint64
}

func newReading(r *Run) *reading {
	return &reading{threads: make([]experiment.ThreadTally, len(r.threads))}
}

func (r *Run) read() *reading {
	// If the reader is preempted halfway, the counts do not belong to the time.
	const tries = 4
	prompt := 50*time.Microsecond + time.Duration(len(r.threads))*(time.Microsecond+time.Duration(len(r.stripes)-1)*100)
	var now *reading
	for range tries {
		now = newReading(r)
		start := mem.Now()
		for i, t := range r.threads {
			now.addCounts(i, t)
		}
		took := mem.Now().Sub(start)
		now.at = start.Add(took / 2)
		if took <= prompt {
			break
		}
	}
	for _, h := range r.histograms {
		for as, waits := range h.waits {
			waits.addTo(&now.waits[as])
		}
		h.overshoot.addTo(&now.overshoot)
		if h.responses != nil {
			h.responses.addTo(&now.responses)
		}
	}
	return now
}

func (r *reading) addCounts(i int, t *thread) {
	reads := t.Reads.Load()
	r.threads[i] = experiment.ThreadTally{
		Acquisitions: t.Writes.Load() + reads, Reads: reads,
		Failures: t.Failures.Load(), Busy: time.Duration(t.busy.Load()),
	}
	r.handoffs += t.Handoffs.Load()
	r.crossings += t.Crossings.Load()
	r.intrusions += t.Intrusions.Load()
	r.checks += t.checks.Load()
	r.wrong += t.wrong.Load()
	r.heldUp += t.heldUp.Load()
	r.heldUpFor += t.heldUpFor.Load()
	r.lateness += t.arrivals.lateness.Load()
	if len(t.run.entry.Events) == 0 {
		return
	}
	for i := range t.Ports {
		for e := range r.events {
			r.events[e] += t.Ports[i].Core.Events[e].Load()
		}
	}
}

func (r *reading) since(earlier *reading) experiment.Tally {
	tally := experiment.Tally{
		Elapsed:    r.at.Sub(earlier.at),
		Threads:    make([]experiment.ThreadTally, len(r.threads)),
		Handoffs:   r.handoffs - earlier.handoffs,
		Crossings:  r.crossings - earlier.crossings,
		Intrusions: r.intrusions - earlier.intrusions,
		Checks:     r.checks - earlier.checks,
		Wrong:      r.wrong - earlier.wrong,
		HeldUp:     r.heldUp - earlier.heldUp,
		HeldUpFor:  time.Duration(r.heldUpFor - earlier.heldUpFor),
	}
	tally.Requests.Lateness = time.Duration(r.lateness - earlier.lateness)
	for i, now := range r.threads {
		then := earlier.threads[i]
		tally.Threads[i] = experiment.ThreadTally{
			Acquisitions: now.Acquisitions - then.Acquisitions, Reads: now.Reads - then.Reads,
			Failures: now.Failures - then.Failures, Busy: now.Busy - then.Busy,
		}
	}
	for e := range r.events {
		tally.Events[e] = r.events[e] - earlier.events[e]
	}
	for bucket := range experiment.Buckets {
		tally.Writers.Ended.AddToBucket(bucket, r.waits[loop.Writer][bucket]-earlier.waits[loop.Writer][bucket])
		tally.Readers.Ended.AddToBucket(bucket, r.waits[loop.Reader][bucket]-earlier.waits[loop.Reader][bucket])
		tally.Overshoot.AddToBucket(bucket, r.overshoot[bucket]-earlier.overshoot[bucket])
		tally.Requests.Responses.Ended.AddToBucket(bucket, r.responses[bucket]-earlier.responses[bucket])
	}
	return tally
}
