package experiment

import (
	"time"

	"github.com/locklab/locklab/locks"
)

// Figures are what a Tally comes to, on the screen and in a Result alike. One
// that does not apply is nil.
type Figures struct {
	OpsPerSec        *float64           `json:"ops_per_sec"`
	Attempts         *uint64            `json:"attempts"`
	Acquisitions     *uint64            `json:"acquisitions"`
	SuccessRate      *float64           `json:"success_rate"`
	PerThread        []uint64           `json:"per_thread"`
	Jain             *float64           `json:"jain"`
	HandoffRate      *float64           `json:"handoff_rate"`
	CrossClusterRate *float64           `json:"cross_cluster_rate"`
	WaitTime         *Quantiles         `json:"wait_ns"`
	Overshoot        *Quantiles         `json:"overshoot_ns"`
	HeldUp           *HeldUp            `json:"held_up"`
	Nodes            *NodePeaks         `json:"nodes"`
	Violations       *uint64            `json:"violations"`
	LostUpdates      *uint64            `json:"lost_updates"`
	Answer           *Answer            `json:"answer"`
	CPUPerOp         *float64           `json:"cpu_ns_per_op"`
	Busywork         *Busywork          `json:"busywork_ns"`
	ReadSide         *Side              `json:"read_side"`
	WriteSide        *Side              `json:"write_side"`
	BusyShare        []float64          `json:"busy_share"` // of each thread's time, in the prime workloads
	Events           map[string]float64 `json:"events"`
	Traffic          *Traffic           `json:"traffic"`
	Response         *Response          `json:"response_ns"`
}

// Response sums up the times from when a request was due until its release, or until it timed out.
// A request that had not ended when its round did counts with the time that it had had.
type Response struct {
	Mean time.Duration `json:"mean"`
	Quantiles
}

// NodePeaks are the most nodes that there were at once.
type NodePeaks struct {
	Live      int `json:"live_peak"`
	Queued    int `json:"queued_peak"`
	Abandoned int `json:"abandoned_peak"`
}

// HeldUp is about failed attempts that had to wait before they could leave. A
// thread's own preemption shows in the overshoot of any lock, but not here.
type HeldUp struct {
	Rate      float64 `json:"rate"`       // of the failed attempts
	TimeShare float64 `json:"time_share"` // their overshoot, as a share of all the threads' time
}

// Busywork is what the hold and the think really took, where they are too short to
// watch the clock.
type Busywork struct {
	Hold  float64 `json:"hold"`
	Think float64 `json:"think"`
}

// Answer says how the workload's checks of its own work went.
type Answer struct {
	Checks uint64 `json:"checks"`
	Wrong  uint64 `json:"wrong"`
}

// Side holds the figures of the readers or of the writers alone.
type Side struct {
	OpsPerSec float64    `json:"ops_per_sec"`
	WaitTime  *Quantiles `json:"wait_ns"`
}

// Traffic is memory operations for each acquisition, on a simulated machine.
type Traffic struct {
	Atomics float64 `json:"atomics"`
	Reads   float64 `json:"reads"`
	Writes  float64 `json:"writes"`
	Misses  float64 `json:"misses"`
	Remote  float64 `json:"remote"`
	// The lock's own part of the first three, without the data that it guards.
	LockAtomics float64 `json:"lock_atomics"`
	LockReads   float64 `json:"lock_reads"`
	LockWrites  float64 `json:"lock_writes"`
	// Quiescence is the mean time from the start of a release to the end of the last
	// miss on the lock's memory that it causes, or to the next release if that is
	// sooner. It is nil if there was no release.
	Quiescence *float64 `json:"quiescence_ns"`
}

// Figures works out the figures of a tally that was counted under spec.
func (t Tally) Figures(spec Spec) Figures {
	total, entry := t.Total(), spec.Entry()
	attempts, writes := total.Acquisitions+total.Failures, total.Acquisitions-total.Reads
	f := Figures{
		OpsPerSec:    new(t.Rate()),
		Attempts:     &attempts,
		Acquisitions: &total.Acquisitions,
		SuccessRate:  share(total.Acquisitions, attempts),
		PerThread:    t.perThread(),
		Jain:         t.Jain(),
		Overshoot:    t.Overshoot.Quantiles(),
		WaitTime:     waitQuantiles(t.Writers, t.Readers),
		Violations:   new(t.Violations()),
	}
	for _, thread := range t.Threads {
		if total.Busy > 0 {
			f.BusyShare = append(f.BusyShare, min(float64(thread.Busy)/float64(t.Elapsed), 1))
		}
	}
	if spec.Workload.Guards() && spec.Kind().IsLock {
		f.HandoffRate, f.CrossClusterRate = share(t.Handoffs, writes), share(min(t.Crossings, t.Handoffs), writes)
	}
	threadTime := uint64(t.Elapsed) * uint64(len(t.Threads))
	if total.Failures > 0 && threadTime > 0 && spec.Kind().Instrumented {
		f.HeldUp = &HeldUp{*share(t.HeldUp, total.Failures), *share(uint64(t.HeldUpFor), threadTime)}
	}
	if sums := t.Busywork; sums.Checks > 0 {
		f.Busywork = &Busywork{sums.Hold / float64(sums.Checks), sums.Think / float64(sums.Checks)}
	}
	if t.Checks > 0 {
		f.Answer = &Answer{t.Checks, t.Wrong}
		if spec.Workload == WorkloadCounter {
			f.LostUpdates = &t.LostUpdates
		}
	}
	if q := waitQuantiles(t.Requests.Responses); q != nil {
		f.Response = &Response{mergeWaits(t.Requests.Responses).mean(), *q}
	}
	if spec.HasReaders() {
		f.ReadSide = &Side{t.perSecond(total.Reads), waitQuantiles(t.Readers)}
		f.WriteSide = &Side{t.perSecond(writes), waitQuantiles(t.Writers)}
	}
	if spec.TakesLock() {
		if entry.Nodes {
			f.Nodes = new(NodePeaks(t.NodePeaks))
		}
		if spec.CountsEvents() {
			f.Events = t.events(entry.Events, total.Acquisitions)
		}
	}
	if total.Acquisitions > 0 {
		each := func(n uint64) float64 { return float64(n) / float64(total.Acquisitions) }
		if t.CPUTime > 0 && !spec.HasRate() { // an idle thread may spin until its next request
			f.CPUPerOp = new(each(uint64(t.CPUTime)))
		}
		if c := t.Traffic; spec.Machine.Simulated() {
			f.Traffic = &Traffic{
				Atomics:     each(c.Atomics),
				Reads:       each(c.Reads),
				Writes:      each(c.Writes),
				Misses:      each(c.Misses),
				Remote:      each(c.Remote),
				LockAtomics: each(c.LockAtomics),
				LockReads:   each(c.LockReads),
				LockWrites:  each(c.LockWrites),
			}
			if c.Releases > 0 {
				f.Traffic.Quiescence = new(float64(c.Quiescence) / float64(c.Releases))
			}
		}
	}
	return f
}

func (t Tally) events(events []locks.Event, acquisitions uint64) map[string]float64 {
	if len(events) == 0 {
		return nil
	}
	values := map[string]float64{}
	for _, event := range events {
		switch n := t.Events[event.Counter]; {
		case event.Kind == locks.EventTotal:
			values[event.Name] = float64(n)
		case event.Kind == locks.EventShare && acquisitions > 0:
			values[event.Name] = *share(n, acquisitions)
		case event.Kind == locks.EventMean && t.Events[event.Per] > 0:
			values[event.Name] = float64(n) / float64(t.Events[event.Per])
		}
	}
	return values
}

func waitQuantiles(sides ...Waits) *Quantiles {
	all := mergeWaits(sides...)
	q := all.Quantiles()
	if q == nil {
		return nil
	}
	var open Histogram
	for _, side := range sides {
		q.Max = max(q.Max, side.Longest)
		open.Merge(side.Open)
		open.Merge(side.Unended)
	}
	// Among many waits of a length that did end, a few that did not change nothing.
	isOpen := func(d time.Duration) bool { return open.at(d) > 0 && 2*open.at(d) >= all.at(d) }
	q.StillWaiting = OpenQuantiles{isOpen(q.P50), isOpen(q.P99), isOpen(q.P999), open.at(q.Max) > 0}
	return q
}

// share is capped at 1, because a running thread's counters are read one after
// another, and the part can be a step ahead of the whole.
func share(part, whole uint64) *float64 {
	if whole == 0 {
		return nil
	}
	return new(min(float64(part)/float64(whole), 1))
}

// Jain returns Jain's fairness index: 1 if all counts are equal, down to 1/n if
// one thread has everything. It is nil if all are 0.
func Jain(counts []uint64) *float64 {
	var sum, squares float64
	for _, n := range counts {
		sum += float64(n)
		squares += float64(float64(n) * float64(n)) // rounded, so that CPUs with FMA agree
	}
	if sum == 0 {
		return nil
	}
	return new(min(sum*sum/(float64(len(counts))*squares), 1))
}
