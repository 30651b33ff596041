package sim

import "time"

// line is one cache line, in all caches at once. It is modified or exclusive in
// the cache of its owner, or else shared among the sharers; everywhere else it is
// invalid. A cache never runs out of room.
type line struct {
	owner    int
	version  uint64 // rises whenever a hit on it might miss, or read something else
	watchers []watcher

	home   *thread
	ofLock bool // not the workload's data
	bus    int

	// Misses on a line are served in order, so each can be planned when it is
	// issued. These three say how things stand after the last of them.
	writesDone, readsDone time.Duration
	clusters              set // that have a copy

	sharers set
}

const noCPU = -1

// set holds numbers of CPUs or of clusters.
type set struct {
	size int
	bits [maxCPUs / 64]uint64
}

func (s *set) has(n int) bool { return s.bits[n/64]>>(n%64)&1 != 0 }

func (s *set) add(n int) {
	if !s.has(n) {
		s.bits[n/64] |= 1 << (n % 64)
		s.size++
	}
}

// hits reports whether t's access can do without the interconnect.
func (e *engine) hits(t *thread) bool {
	l := t.line
	if !e.caches {
		return l.home != nil && l.home.cpu == t.cpu
	}
	return l.owner == t.cpu || !t.access.Op.Writes() && l.sharers.has(t.cpu)
}

// request queues a miss, first for its bus and then for its line. It returns when
// the line will arrive, and whether it comes from afar.
func (e *engine) request(t *thread) (arrival time.Duration, remote bool) {
	l, cluster := t.line, e.clusterOf(t.cpu)
	if !e.caches {
		far := l.home != nil && e.clusterOf(l.home.cpu) != cluster
		return e.takeBus(l, e.bus.request+e.bus.transfer) + e.latency(far), true
	}
	if t.access.Op.Writes() {
		// Every other copy has to go, so the farthest one sets the time.
		remote = l.clusters.size > 1 || l.clusters.size == 1 && !l.clusters.has(cluster)
		start := max(e.takeBus(l, e.bus.request+e.bus.transfer), l.writesDone, l.readsDone)
		l.writesDone, l.clusters = start+e.latency(remote), set{}
		l.clusters.add(cluster)
		return l.writesDone, remote
	}
	// The nearest copy serves a read, and reads do not wait for each other's data.
	remote = l.clusters.size > 0 && !l.clusters.has(cluster)
	l.clusters.add(cluster)
	if e.bus.sharedReads && !remote && l.readsDone > max(e.now, l.writesDone) {
		arrival = e.takeBus(l, e.bus.request) + e.bus.request
	} else {
		arrival = max(e.takeBus(l, e.bus.request+e.bus.transfer), l.writesDone) + e.latency(remote)
	}
	l.readsDone = max(l.readsDone, arrival)
	return l.readsDone, remote
}

// takeBus books the line's bus for the given time, and returns when that starts.
func (e *engine) takeBus(l *line, length time.Duration) (start time.Duration) {
	start = max(e.now, e.memory.busFree[l.bus])
	e.memory.busFree[l.bus] = start + length
	return start
}

func (e *engine) latency(remote bool) time.Duration {
	if remote {
		return e.cost.remoteMiss
	}
	return e.cost.miss
}

// complete gives t the line that it missed, and carries out its access.
func (e *engine) complete(t *thread) {
	switch l := t.line; {
	case !e.caches:
	case t.access.Op.Writes(), l.owner == noCPU && l.sharers.size == 0:
		l.owner = t.cpu
		if l.sharers.size > 0 {
			l.sharers = set{}
		}
		e.disturb(l)
	default:
		l.sharers.add(t.cpu)
		if l.owner != noCPU {
			l.sharers.add(l.owner)
			l.owner = noCPU
			e.disturb(l)
		}
	}
	e.perform(t)
}
