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
// the answer will arrive, and whether that comes from another cluster.
func (e *engine) request(t *thread) (arrival time.Duration, far bool) {
	l, cluster, whole := t.line, e.clusterOf(t.cpu), e.bus.request+e.bus.transfer
	if !e.caches {
		far = l.home != nil && e.clusterOf(l.home.cpu) != cluster
		return e.takeBus(l, whole) + e.latency(far), far
	}
	if t.access.Op.Writes() {
		// Every other copy has to go, so the farthest one sets the time.
		far = l.clusters.size > 1 || l.clusters.size == 1 && !l.clusters.has(cluster)
		l.writesDone = max(e.takeBus(l, whole), l.writesDone, l.readsDone) + e.latency(far)
		l.clusters = set{}
		l.clusters.add(cluster)
		return l.writesDone, far
	}
	// The nearest copy serves a read, and reads do not wait for each other's data.
	far = l.clusters.size > 0 && !l.clusters.has(cluster)
	l.clusters.add(cluster)
	if e.bus.sharedReads && !far && l.readsDone > max(e.now, l.writesDone) {
		arrival = e.takeBus(l, e.bus.request) + e.bus.request
	} else {
		arrival = max(e.takeBus(l, whole), l.writesDone) + e.latency(far)
	}
	l.readsDone = max(l.readsDone, arrival)
	return l.readsDone, far
}

// takeBus books the line's bus for the given time, and returns when that starts.
func (e *engine) takeBus(l *line, length time.Duration) (start time.Duration) {
	start = max(e.now, e.memory.busFree[l.bus])
	e.memory.busFree[l.bus] = start + length
	return start
}

func (e *engine) latency(far bool) time.Duration {
	if far {
		return e.cost.remoteMiss
	}
	return e.cost.miss
}

// serve takes the line that t missed from those who have it, and carries out the
// access. t itself goes on when the answer has come back.
func (e *engine) serve(t *thread) {
	t.now = t.arrival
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
