package experiment

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// Tally is the raw count of one stretch of a run. Tallies add up, and every
// figure is worked out from one. The zero value is an empty stretch.
type Tally struct {
	Elapsed time.Duration
	Threads []ThreadTally

	Handoffs  uint64 // writes whose previous writer was another thread
	Crossings uint64 // those of them where it was in another cluster

	Intrusions  uint64 // critical sections that met another thread inside
	LostUpdates uint64 // known only if the threads came to rest
	Checks      uint64 // times that the workload checked its answer
	Wrong       uint64 // checks that failed

	Writers, Readers Waits
	Overshoot        Histogram // time past the patience, in failed attempts
	HeldUp           uint64    // those of them that waited on past their deadline
	HeldUpFor        time.Duration

	Requests Requests // only with an arrival rate

	Nodes     NodeCounts // at the last sample
	NodePeaks NodeCounts

	Events   [mem.MaxEvents]uint64
	CPUTime  time.Duration
	Busywork BusyworkSums
	Traffic  TrafficCounts // simulated machines only
}

// ThreadTally is one thread's part of a Tally.
type ThreadTally struct {
	Acquisitions uint64
	Reads        uint64 // the acquisitions that only read
	Failures     uint64
	Busy         time.Duration // spent testing for primes
}

// Waits holds the waiting times of the readers or of the writers.
type Waits struct {
	// Ended estimates all attempts that ended, from a weighted sample.
	Ended Histogram
	// Open has the attempts that still waited when the stretch ended, with the
	// time that they are known to have waited.
	Open Histogram
	// Unended is the part of Ended that EndRun took over from Open.
	Unended Histogram
	// Longest is the longest wait that the reporter saw, sampled or not.
	Longest time.Duration
}

// Requests is what became of the requests that arrived.
type Requests struct {
	// Responses run from when a request was due. Every request is counted, and the open ones are the backlog.
	Responses Waits
	// Lateness is the part of all response times that idle threads took to start on a request.
	Lateness time.Duration
	// Backlog is the requests that were due and had not ended, at the end of the stretch.
	Backlog, BacklogGrowth float64
}

// BusyworkSums add up what a hold and a think took, in nanoseconds, each time that a
// thread checked them against the clock.
type BusyworkSums struct {
	Checks      uint64
	Hold, Think float64
}

// NodeCounts are numbers of queue nodes.
type NodeCounts struct {
	Live, Queued, Abandoned int
}

// Max returns the larger of each count.
func (n NodeCounts) Max(other NodeCounts) NodeCounts {
	return NodeCounts{max(n.Live, other.Live), max(n.Queued, other.Queued), max(n.Abandoned, other.Abandoned)}
}

// TrafficCounts are memory operations on a simulated machine.
type TrafficCounts struct {
	Atomics, Reads, Writes, Misses, Remote uint64
	// The lock's own part of the first three, without the data that it guards.
	LockAtomics, LockReads, LockWrites uint64

	Releases   uint64
	Quiescence time.Duration // summed over the releases
}

// Add extends t by a later stretch. It keeps no reference to next.
func (t *Tally) Add(next Tally) {
	t.Elapsed += next.Elapsed
	if missing := len(next.Threads) - len(t.Threads); missing > 0 {
		t.Threads = append(t.Threads, make([]ThreadTally, missing)...)
	}
	for i, thread := range next.Threads {
		t.Threads[i].add(thread)
	}
	t.Handoffs += next.Handoffs
	t.Crossings += next.Crossings
	t.Intrusions += next.Intrusions
	t.LostUpdates += next.LostUpdates
	t.Checks += next.Checks
	t.Wrong += next.Wrong
	t.Writers.add(next.Writers)
	t.Readers.add(next.Readers)
	t.Overshoot.Merge(next.Overshoot)
	t.HeldUp += next.HeldUp
	t.HeldUpFor += next.HeldUpFor
	t.Requests.add(next.Requests)
	t.Nodes, t.NodePeaks = next.Nodes, t.NodePeaks.Max(next.NodePeaks)
	for i, n := range next.Events {
		t.Events[i] += n
	}
	t.CPUTime += next.CPUTime
	t.Busywork.Checks += next.Busywork.Checks
	t.Busywork.Hold += next.Busywork.Hold
	t.Busywork.Think += next.Busywork.Think
	t.Traffic.add(next.Traffic)
}

// EndRun counts the attempts that still wait as ended. Call it on the last
// stretch of a run, or Add would take them to go on in the next.
func (t *Tally) EndRun() {
	for _, waits := range []*Waits{&t.Writers, &t.Readers, &t.Requests.Responses} {
		waits.Ended.Merge(waits.Open)
		waits.Unended.Merge(waits.Open)
		waits.Open = Histogram{}
	}
}

func (t *ThreadTally) add(next ThreadTally) {
	t.Acquisitions += next.Acquisitions
	t.Reads += next.Reads
	t.Failures += next.Failures
	t.Busy += next.Busy
}

func (w *Waits) add(next Waits) {
	w.Ended.Merge(next.Ended)
	w.Unended.Merge(next.Unended)
	w.Open = next.Open.Clone()
	w.Longest = max(w.Longest, next.Longest)
}

func (r *Requests) add(next Requests) {
	r.Responses.add(next.Responses)
	r.Lateness += next.Lateness
	r.Backlog = next.Backlog
	r.BacklogGrowth += next.BacklogGrowth
}

func (c *TrafficCounts) add(next TrafficCounts) {
	c.Atomics += next.Atomics
	c.Reads += next.Reads
	c.Writes += next.Writes
	c.Misses += next.Misses
	c.Remote += next.Remote
	c.LockAtomics += next.LockAtomics
	c.LockReads += next.LockReads
	c.LockWrites += next.LockWrites
	c.Releases += next.Releases
	c.Quiescence += next.Quiescence
}

// Total returns the sum over all threads.
func (t Tally) Total() (total ThreadTally) {
	for _, thread := range t.Threads {
		total.add(thread)
	}
	return total
}

// Rate returns acquisitions a second.
func (t Tally) Rate() float64 { return t.perSecond(t.Total().Acquisitions) }

func (t Tally) perSecond(n uint64) float64 {
	if t.Elapsed <= 0 {
		return 0
	}
	return float64(n) / t.Elapsed.Seconds()
}

// Jain returns Jain's index of the threads' acquisitions, or nil if there were none.
func (t Tally) Jain() *float64 { return Jain(t.perThread()) }

func (t Tally) perThread() (acquisitions []uint64) {
	for _, thread := range t.Threads {
		acquisitions = append(acquisitions, thread.Acquisitions)
	}
	return acquisitions
}

// Violations returns the number of breaches of mutual exclusion seen. One breach
// often shows both as an intrusion and as a lost update, so they are not added.
func (t Tally) Violations() uint64 { return max(t.Intrusions, t.LostUpdates) }

// Violated reports whether the lock or the workload's answer was seen to fail.
func (t Tally) Violated() bool { return t.Violations() > 0 || t.Wrong > 0 }

// AllWaits returns the waiting times of all attempts, ended or not.
func (t Tally) AllWaits() Histogram { return mergeWaits(t.Writers, t.Readers) }

func mergeWaits(sides ...Waits) (all Histogram) {
	for _, side := range sides {
		all.Merge(side.Ended)
		all.Merge(side.Open)
	}
	return all
}
