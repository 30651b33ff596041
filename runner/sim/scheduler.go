package sim

import (
	"slices"
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/generated/workload"
	"github.com/locklab/locklab/runner/sim/internal/mem"
	"github.com/locklab/locklab/topology"
)

// scheduler is the simulated kernel. It runs threads round robin, and preempts
// one at the end of its time slice if another is ready.
type scheduler struct {
	// sleepers holds the thread that sleeps on a Parker, or nil if the wake-up came first.
	sleepers map[*mem.Parker]*thread
	futexes  map[*mem.Uint32][]*thread // the sleepers of each, in order
	finished int
	// absences is nil unless a timeline is being made.
	absences map[*thread][]workload.Absence

	running  int // CPUs that have a thread
	cpuTime  time.Duration
	reckoned time.Duration // the time up to which cpuTime is added up
}

// runQueue serves the threads that are pinned to one CPU, or all unpinned ones.
type runQueue struct {
	idle    []int
	waiting []*thread
	crowded bool // it has more threads than CPUs
}

// start seats the threads, and sets them off within moments of each other.
func (e *engine) start(job experiment.Job) {
	queues, members := map[int]*runQueue{}, map[int]int{}
	for i, t := range e.threads {
		seat := job.Layout.Seats[i].CPU
		if queues[seat] == nil {
			queues[seat] = &runQueue{idle: []int{seat}}
			if seat == topology.Unpinned {
				queues[seat].idle = job.CPUsInUse()
			}
		}
		t.queue = queues[seat]
		t.cpu = t.queue.idle[members[seat]%len(t.queue.idle)]
		members[seat]++
		t.queue.crowded = members[seat] > len(t.queue.idle)
		e.schedule(t, time.Duration(e.random.Int64N(int64(e.cost.miss)*int64(len(e.threads)))), stepWake)
	}
}

// ready gives t an idle CPU, its last one by preference, or else queues it.
func (e *engine) ready(t *thread) {
	q := t.queue
	if len(q.idle) == 0 {
		if e.scheduler.absences[t] == nil { // it has never had a CPU
			e.noteAbsence(t)
		}
		q.waiting = append(q.waiting, t)
		return
	}
	i := max(slices.Index(q.idle, t.cpu), 0)
	cpu := q.idle[i]
	q.idle = slices.Delete(q.idle, i, i+1)
	e.reckon()
	e.scheduler.running++
	e.dispatch(t, cpu)
}

func (e *engine) dispatch(t *thread, cpu int) {
	start := e.now + e.kernel.contextSwitch
	if all := e.scheduler.absences[t]; all != nil {
		all[len(all)-1].To = mem.Instant(start)
	}
	switch t.cpu = cpu; {
	case !t.queue.crowded:
		t.sliceEnd = never
	case t.sliceEnd == 0:
		// A first slice of any length keeps the CPUs from all switching at once.
		t.sliceEnd = start + 1 + time.Duration(e.random.Int64N(int64(e.kernel.slice)))
	default:
		t.sliceEnd = start + e.vary(e.kernel.slice)
	}
	e.schedule(t, start, stepResume)
}

// vacate passes t's CPU to the thread that has waited longest.
func (e *engine) vacate(t *thread) {
	e.noteAbsence(t)
	q := t.queue
	if len(q.waiting) == 0 {
		q.idle = append(q.idle, t.cpu)
		e.reckon()
		e.scheduler.running--
		return
	}
	next := q.waiting[0]
	q.waiting = q.waiting[1:]
	e.dispatch(next, t.cpu)
}

func (e *engine) noteAbsence(t *thread) {
	if all := e.scheduler.absences; all != nil {
		all[t] = append(all[t], workload.Absence{From: mem.Instant(e.now), To: mem.Instant(never)})
	}
}

// offerCPU lets the threads that are ready run first.
func (e *engine) offerCPU(t *thread) {
	t.round.markUnrepeatable()
	e.catchUp(t)
	if len(t.queue.waiting) > 0 {
		t.queue.waiting = append(t.queue.waiting, t)
		e.vacate(t)
		e.suspend(t)
	} else if t.now >= t.sliceEnd {
		t.sliceEnd = t.now + e.vary(e.kernel.slice)
	}
}

// reckon brings the CPU time up to date.
func (e *engine) reckon() {
	s := &e.scheduler
	s.cpuTime += time.Duration(s.running) * (e.now - s.reckoned)
	s.reckoned = e.now
}

// spinUntil waits by the clock, which also runs while t is preempted.
func (e *engine) spinUntil(t *thread, end time.Duration) {
	for t.sliceEnd <= max(end, t.now) {
		t.now = max(t.now, t.sliceEnd)
		e.offerCPU(t)
	}
	t.now = max(t.now, end)
	e.catchUp(t)
}

// Work takes so much time on a CPU, however long t is preempted meanwhile.
func (e *engine) Work(length time.Duration) {
	t := e.current
	t.round.markUnrepeatable()
	left := e.vary(length)
	for left > t.sliceEnd-t.now {
		done := max(t.sliceEnd-t.now, 0)
		t.now, left = t.now+done, left-done
		e.offerCPU(t)
	}
	t.now += left
	t.workEnded = t.now
	e.catchUp(t)
}

func (e *engine) GiveWay(*mem.Thread) {
	t := e.current
	t.now += e.kernel.call
	e.offerCPU(t)
	t.round.begin(t.now)
}

func (e *engine) Park(p *mem.Parker) {
	t, sleepers := e.enterKernel(), e.scheduler.sleepers
	if _, woken := sleepers[p]; woken {
		delete(sleepers, p)
		return
	}
	sleepers[p] = t
	e.vacate(t)
	e.suspend(t)
}

// sleep takes the thread off its CPU for a time.
func (e *engine) sleep(length time.Duration) {
	t := e.enterKernel()
	e.schedule(t, e.now+min(max(length, 0), longestRun)+e.kernel.wake, stepWake)
	e.vacate(t)
	e.suspend(t)
}

// IdleUntil spins on a CPU that no other thread wants, and otherwise sleeps, as on real cores.
func (e *engine) IdleUntil(end mem.Instant) {
	t := e.current
	if t.queue.crowded {
		e.sleep(time.Duration(end) - t.now - e.kernel.call)
		return
	}
	t.round.markUnrepeatable()
	e.spinUntil(t, time.Duration(end))
	t.workEnded = t.now // it comes back as a new arrival
}

func (e *engine) Unpark(p *mem.Parker) {
	e.enterKernel()
	sleepers := e.scheduler.sleepers
	if sleeper := sleepers[p]; sleeper != nil {
		delete(sleepers, p)
		e.schedule(sleeper, e.now+e.kernel.wake, stepWake)
	} else {
		sleepers[p] = nil
	}
}

func (e *engine) FutexWait(sleepers, word *mem.Uint32, expected uint32) {
	word.Load() // the kernel's look needs the line, like any other
	t := e.enterKernel()
	if mem.Peek(word) == expected {
		e.scheduler.futexes[sleepers] = append(e.scheduler.futexes[sleepers], t)
		e.vacate(t)
		e.suspend(t)
	}
}

func (e *engine) FutexWake(sleepers *mem.Uint32) {
	e.enterKernel()
	if queue := e.scheduler.futexes[sleepers]; len(queue) > 0 {
		e.scheduler.futexes[sleepers] = queue[1:]
		e.schedule(queue[0], e.now+e.kernel.wake, stepWake)
	}
}

func (e *engine) enterKernel() *thread {
	t := e.current
	t.round.markUnrepeatable()
	t.now += e.kernel.call
	e.catchUp(t)
	return t
}

// takeCPUTime returns the time that threads have had CPUs since it was last called.
func (e *engine) takeCPUTime() (used time.Duration) {
	e.reckon()
	used, e.scheduler.cpuTime = e.scheduler.cpuTime, 0
	return used
}
