package sim

import (
	"math"
	"slices"
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/mem"
	"github.com/locklab/locklab/topology"
)

// kernelScheduler runs threads round robin, and preempts one at the end of its time slice if another is ready.
type kernelScheduler struct{ *engine }

// runQueue serves the threads that are pinned to one CPU, or all unpinned ones.
type runQueue struct {
	idle    []int
	waiting []*thread
	crowded bool // it has more threads than CPUs
}

func (k kernelScheduler) seat(job experiment.Job) {
	queues, members := map[int]*runQueue{}, map[int]int{}
	for i, t := range k.threads {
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
	}
}

// ready gives t an idle CPU, its last one by preference, or else queues it.
func (k kernelScheduler) ready(t *thread) {
	q := t.queue
	if len(q.idle) == 0 {
		k.noteWaitForCPU(t)
		q.waiting = append(q.waiting, t)
		return
	}
	i := max(slices.Index(q.idle, t.cpu), 0)
	cpu := q.idle[i]
	q.idle = slices.Delete(q.idle, i, i+1)
	k.occupy(+1)
	k.dispatch(t, cpu)
}

func (k kernelScheduler) dispatch(t *thread, cpu int) {
	start := k.now + k.kernel.contextSwitch
	switch {
	case !t.queue.crowded:
		t.sliceEnd = never
	case t.sliceEnd == 0:
		t.sliceEnd = start + k.firstSlice(k.kernel.slice)
	default:
		t.sliceEnd = start + k.vary(k.kernel.slice)
	}
	k.resume(t, cpu, start)
}

// vacate passes t's CPU to the thread that has waited longest.
func (k kernelScheduler) vacate(t *thread) {
	k.noteAbsence(t)
	q := t.queue
	if len(q.waiting) == 0 {
		q.idle = append(q.idle, t.cpu)
		k.occupy(-1)
		return
	}
	next := q.waiting[0]
	q.waiting = q.waiting[1:]
	k.dispatch(next, t.cpu)
}

func (k kernelScheduler) block(t *thread)           { k.vacate(t) }
func (k kernelScheduler) callCost() time.Duration   { return k.kernel.call }
func (k kernelScheduler) timerDelay() time.Duration { return k.kernel.wake }
func (k kernelScheduler) wake(_, sleeper *thread)   { k.schedule(sleeper, k.now+k.kernel.wake, stepWake) }

// stepAside does nothing, since a thread cannot give its CPU to a chosen other.
func (kernelScheduler) stepAside(*thread) {}

// preempt lets the threads that are ready run first.
func (k kernelScheduler) preempt(t *thread) {
	t.round.markUnrepeatable()
	k.catchUp(t)
	if len(t.queue.waiting) > 0 {
		t.queue.waiting = append(t.queue.waiting, t)
		k.leaveCPU(t)
	} else if t.now >= t.sliceEnd {
		t.sliceEnd = t.now + k.vary(k.kernel.slice)
	}
}

func (k kernelScheduler) yield(t *thread) {
	t.now += k.kernel.call
	k.preempt(t)
}

func (k kernelScheduler) doze(t *thread) { k.leaveCPU(t) }

func (k kernelScheduler) rouse(waker, sleeper *thread) {
	k.spend(k.kernel.call)
	k.wake(waker, sleeper)
}

// holdOffPreemption does nothing, since the kernel knows nothing of Go's locks.
func (kernelScheduler) holdOffPreemption(*thread, bool) {}

func (k kernelScheduler) pause(t *thread, policy mem.Policy) {
	switch {
	case policy != mem.Yield:
		t.now += k.cost.pause
	case t.queue.crowded:
		k.yield(t)
	default:
		t.now += k.kernel.call
	}
}

func (kernelScheduler) plainPauses(t *thread, policy mem.Policy) int {
	if policy == mem.Yield && t.queue.crowded {
		return 0
	}
	return math.MaxInt
}

// idleUntil spins on a CPU that no other thread wants, and otherwise sleeps, as on real cores.
func (k kernelScheduler) idleUntil(t *thread, end time.Duration) {
	if t.queue.crowded {
		k.sleep(end - t.now - k.kernel.call)
		return
	}
	t.round.markUnrepeatable()
	k.spinUntil(t, end)
	t.workEnded = t.now // it comes back as a new arrival
}

// isSpinningUseful ignores the kernel's queues, which Go cannot see.
func (k kernelScheduler) isSpinningUseful(*thread) bool { return k.occupancy.running > 1 }
