package sim

import (
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/generated/workload"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// scheduler decides which thread has which CPU. It is the kernel for threads, and Go's runtime for goroutines.
//
// vacate and block only book what comes next, and their caller then suspends the thread. Any other method
// that takes the CPU from the current thread returns when that runs again.
type scheduler interface {
	// seat says where each thread begins.
	seat(experiment.Job)
	// ready takes a thread that starts, or whose timer or system call has ended.
	ready(*thread)
	// vacate passes on the CPU of a thread that sleeps or ends.
	vacate(*thread)
	// block is vacate for a thread that sleeps in the kernel.
	block(*thread)
	// callCost is what it takes a thread to go to sleep, or to wake another.
	callCost() time.Duration
	// timerDelay is the time from when a timer is due until its thread is ready.
	timerDelay() time.Duration
	wake(waker, sleeper *thread)
	// stepAside lets the thread that t has just woken run in its place.
	stepAside(t *thread)

	// preempt ends a time slice, and yield gives up the rest of one.
	preempt(*thread)
	yield(*thread)
	// doze, rouse and holdOffPreemption are for the locks inside Go's runtime.
	doze(*thread)
	rouse(waker, sleeper *thread)
	holdOffPreemption(t *thread, on bool)
	// pause ends one round of a waiting loop.
	pause(*thread, mem.Policy)
	// plainPauses returns how many of the next pauses will do nothing but take time.
	plainPauses(*thread, mem.Policy) int
	idleUntil(*thread, time.Duration)
	// isSpinningUseful reports whether the holder of a lock may be running, and t keeps nobody from a CPU.
	isSpinningUseful(t *thread) bool
}

// occupancy is the record of who has had a CPU, under either scheduler.
type occupancy struct {
	// absences is nil unless a timeline is being made.
	absences map[*thread][]workload.Absence

	running  int // CPUs that are at work
	cpuTime  time.Duration
	reckoned time.Duration // the time up to which cpuTime is added up
}

// start seats the threads, and sets them off within moments of each other.
func (e *engine) start(job experiment.Job) {
	if job.OnGoroutines() {
		e.scheduler = &goScheduler{engine: e}
	}
	e.scheduler.seat(job)
	for _, t := range e.threads {
		e.schedule(t, time.Duration(e.random.Int64N(int64(e.cost.miss)*int64(len(e.threads)))), stepWake)
	}
}

// occupy adds to the CPUs that are at work, or takes from them.
func (e *engine) occupy(cpus int) {
	o := &e.occupancy
	o.cpuTime += time.Duration(o.running) * (e.now - o.reckoned)
	o.reckoned = e.now
	o.running += cpus
}

// takeCPUTime returns the time that CPUs have been at work since it was last called.
func (e *engine) takeCPUTime() (used time.Duration) {
	e.occupy(0)
	used, e.occupancy.cpuTime = e.occupancy.cpuTime, 0
	return used
}

func (e *engine) noteAbsence(t *thread) {
	if all := e.occupancy.absences; all != nil {
		all[t] = append(all[t], workload.Absence{From: mem.Instant(e.now), To: mem.Instant(never)})
	}
}

// noteWaitForCPU records the absence of a thread that has never had a CPU.
func (e *engine) noteWaitForCPU(t *thread) {
	if e.occupancy.absences[t] == nil {
		e.noteAbsence(t)
	}
}

// resume has t go on at the given time, on the given CPU.
func (e *engine) resume(t *thread, cpu int, at time.Duration) {
	if all := e.occupancy.absences[t]; all != nil {
		all[len(all)-1].To = mem.Instant(at)
	}
	t.cpu = cpu
	e.schedule(t, at, stepResume)
}

// firstSlice has any length, which keeps the CPUs from all switching at once.
func (e *engine) firstSlice(usual time.Duration) time.Duration { return 1 + e.upTo(usual-1) }

// spinUntil waits by the clock, which also runs while t is preempted.
func (e *engine) spinUntil(t *thread, end time.Duration) {
	for t.sliceEnd <= max(end, t.now) {
		t.now = max(t.now, t.sliceEnd)
		e.scheduler.preempt(t)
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
		e.scheduler.preempt(t)
	}
	t.now += left
	t.workEnded = t.now
	e.catchUp(t)
}

func (e *engine) GiveWay(*mem.Thread) {
	t := e.current
	e.scheduler.yield(t)
	t.round.begin(t.now)
}

func (e *engine) IdleUntil(end mem.Instant) { e.scheduler.idleUntil(e.current, time.Duration(end)) }

// spend has the current thread take some time, and brings the others up to it.
func (e *engine) spend(length time.Duration) *thread {
	t := e.current
	t.round.markUnrepeatable()
	t.now += length
	e.catchUp(t)
	return t
}
