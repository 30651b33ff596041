package workload

import (
	"slices"
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// Meter reads the counters of a Run from outside, while its threads run.
type Meter struct {
	all      uint64 // attempts, at the last sample
	run      *Run
	last     *reading
	watches  []watch
	longest  [loop.Roles]time.Duration
	now, top experiment.NodeCounts
	busywork experiment.BusyworkSums
	backlog  float64 // at the last Take
	// breached says that exclusion failed in the warm-up, and no Take has told yet.
	breached bool
}

// watch follows one thread from sample to sample. If it waits at two samples
// and ended no attempt in between, it has waited all that time. So a long wait
// is seen even if the attempt is not timed, or never ends.
type watch struct {
	allThen  uint64 // the attempts of all threads, when this one was last seen to move
	attempts uint64
	as       loop.Role
	since    mem.Instant
	waited   time.Duration
}

// NewMeter returns a meter whose first Take covers the run from here. All
// threads must have joined.
func (r *Run) NewMeter() *Meter {
	m := &Meter{run: r, watches: make([]watch, len(r.threads)), last: newReading(r)}
	for i := range m.watches {
		m.watches[i].as = loop.Idle
	}
	m.last.at = mem.Now()
	return m
}

// Sample looks at what cannot be counted: the nodes in the lock at this moment,
// and who is still waiting. Call it every few milliseconds.
func (m *Meter) Sample() {
	m.now = m.countNodes()
	m.top = m.top.Max(m.now)

	before := mem.Now()
	var fresh []int
	var all uint64
	for i, t := range m.run.threads {
		w := &m.watches[i]
		as, attempts := loop.Role(t.Waiting.Load()), t.Attempts()
		all += attempts
		if as != loop.Idle && as == w.as && attempts == w.attempts {
			w.waited = before.Sub(w.since)
			m.longest[as] = max(m.longest[as], w.waited)
		} else if as != w.as || attempts != w.attempts || w.since == 0 {
			*w = watch{attempts: attempts, as: as}
			fresh = append(fresh, i)
		}
	}
	// The clock is read on the safe side at both ends, in case this is preempted.
	after := mem.Now()
	for _, i := range fresh {
		m.watches[i].since, m.watches[i].allThen = after, all
	}
	m.all = all
	m.sampleBusywork()
	m.run.cutBatches()
}

func (m *Meter) sampleBusywork() {
	for _, tuner := range m.run.tuners {
		// A thread sets the think last.
		thought, held := tuner.thought.Load(), tuner.held.Load()
		if thought > 0 || held > 0 && m.run.job.Think == 0 {
			m.busywork.Checks++
			m.busywork.Hold += float64(held) / 1000
			m.busywork.Think += float64(thought) / 1000
		}
	}
}

// countNodes reads what adds nodes before what takes them away. The threads run
// on meanwhile, so a count can come out too low, but not too high.
func (m *Meter) countNodes() experiment.NodeCounts {
	if !m.run.entry.Nodes {
		return experiment.NodeCounts{}
	}
	var own, kept, fresh, queued, abandoned int
	for _, s := range m.run.stripes {
		own += s.guard.ownNodes()
	}
	for _, t := range m.run.threads {
		for i := range t.Ports {
			nodes := &t.Ports[i].Core.Nodes
			kept += int(nodes.Kept.Load())
			fresh += int(nodes.Fresh.Load())
			queued += int(nodes.Queued.Load())
			abandoned += int(nodes.Abandoned.Load())
		}
	}
	for _, t := range m.run.threads {
		for i := range t.Ports {
			nodes := &t.Ports[i].Core.Nodes
			fresh -= int(nodes.Discarded.Load())
			abandoned -= int(nodes.Cleared.Load())
		}
	}
	abandoned = max(abandoned, 0)
	live := max(own+kept+fresh, kept, queued+abandoned)
	return experiment.NodeCounts{Live: live, Queued: queued, Abandoned: abandoned}
}

// Take returns what happened since the last Take.
func (m *Meter) Take() experiment.Tally {
	m.Sample()
	next := m.run.read()
	tally := next.since(m.last)
	m.last = next
	if m.breached {
		tally.Intrusions, m.breached = max(tally.Intrusions, 1), false
	}

	sides := [loop.Roles]*experiment.Waits{loop.Writer: &tally.Writers, loop.Reader: &tally.Readers}
	for _, w := range m.watches {
		if w.waited > 0 {
			sides[w.as].Open.Add(w.waited, 1)
		}
	}
	for as, side := range sides {
		side.Longest = m.longest[as]
	}
	if m.run.job.HasRate() {
		m.takeBacklog(&tally.Requests, next.at)
	}
	tally.Nodes, tally.NodePeaks = m.now, m.top
	tally.Busywork, m.busywork = m.busywork, experiment.BusyworkSums{}
	m.longest, m.top = [loop.Roles]time.Duration{}, experiment.NodeCounts{}
	return tally
}

func (m *Meter) takeBacklog(into *experiment.Requests, at mem.Instant) {
	for _, t := range m.run.threads {
		into.Backlog += t.arrivals.addBacklog(at, &into.Responses.Open)
	}
	into.BacklogGrowth, m.backlog = into.Backlog-m.backlog, into.Backlog
}

// EndWarmUp throws away what has been counted so far, except for the workload's
// checks and events that come only once. Breaches of exclusion are to be set against
// the acquisitions, so all those of the warm-up count as one, if no more follow soon.
func (m *Meter) EndWarmUp() {
	// Only a lock that has failed anyway has its data read from outside.
	m.breached = m.Take().Intrusions > 0
	if m.breached {
		m.run.lostInWarmUp = m.run.lostUpdates()
	}
	m.last.checks, m.last.wrong = 0, 0
	for _, event := range m.run.entry.Events {
		if event.Once {
			m.last.events[event.Counter] = 0
		}
	}
}

// HasStuckThread reports whether a thread that is not waiting for the lock has stood still for a
// quarter of the round, while the others went on. Unless it lost its CPU, it is stuck in Unlock.
func (m *Meter) HasStuckThread() bool {
	const turnsEach = 20
	job := m.run.job
	longest := job.Duration / 4
	isExempt := job.Kind().Tested || job.Oversubscribed() || job.Workload != experiment.WorkloadCounter
	isIdleAtTimes := job.HasRate() || job.IsUneven() || job.Replay != nil
	if isExempt || isIdleAtTimes || longest < 10*(job.Hold+job.Think) {
		return false
	}
	now := mem.Now()
	return slices.ContainsFunc(m.watches, func(w watch) bool {
		return w.as == loop.Idle && now.Sub(w.since) > longest && m.all-w.allThen > uint64(turnsEach*job.Threads)
	})
}
