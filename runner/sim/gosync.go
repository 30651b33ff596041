package sim

import (
	"slices"
	"time"
	"unsafe"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// This file is what Go's runtime does for sync and for channels, under either scheduler.

// These are the runtime's own numbers.
const (
	mostSpins, pausesInASpin = 4, 30
	semaphoreLocks           = 251 // a semaphore's address picks the one that guards its queue
)

// turnstile is a lock inside the runtime, reduced to the time that it takes. CPUs pass it in the order of asking.
type turnstile struct {
	free    time.Duration
	lastCPU int
}

// pass returns when a CPU that comes at the given time is through. It has to fetch the lock, and what that guards.
func (e *engine) pass(lock *turnstile, cpu int, at time.Duration) (through time.Duration) {
	lock.free = max(lock.free, at) + 2*(e.cost.atomic+e.missBetween(lock.lastCPU, cpu))
	lock.lastCPU = cpu
	return lock.free
}

// reachQueue takes the time that it takes to change the queue of a semaphore.
func (e *engine) reachQueue(semaphore *mem.Uint32) *thread {
	t, place := e.current, mem.AddressOf(unsafe.Pointer(semaphore)).Word()
	through := e.pass(&e.semaphoreLocks[place%semaphoreLocks], t.cpu, t.now)
	return e.spend(through - t.now + e.scheduler.callCost())
}

// takePermit works on the word of a semaphore, which here is the number of its permits.
func takePermit(semaphore *mem.Uint32) bool {
	for permits := semaphore.Load(); permits > 0; permits = semaphore.Load() {
		if semaphore.CAS(permits, permits-1) {
			return true
		}
	}
	return false
}

func (e *engine) Acquire(semaphore *mem.Uint32, place mem.Place) {
	for !takePermit(semaphore) {
		t := e.reachQueue(semaphore)
		if mem.Peek(semaphore) > 0 {
			continue
		}
		queue, at := e.sleepers.queued[semaphore], 0
		if place == mem.AtBack {
			at = len(queue)
		}
		e.sleepers.queued[semaphore] = slices.Insert(queue, at, t)
		t.hasPermit = false
		e.leaveCPU(t)
		if t.hasPermit {
			e.noteHandOver(t)
			return
		}
	}
}

func (e *engine) Release(semaphore *mem.Uint32, handOver bool) {
	semaphore.FetchAdd(1)
	if e.sleepers.queued[semaphore] == nil {
		return
	}
	t := e.reachQueue(semaphore)
	first := e.sleepers.takeFirst(semaphore)
	if first == nil {
		return
	}
	handed := handOver && takePermit(semaphore)
	first.hasPermit = handed
	e.catchUp(t)
	e.scheduler.wake(t, first)
	if handed {
		e.scheduler.stepAside(t)
	}
}

func (e *engine) noteHandOver(to *thread) {
	if e.handOvers != nil {
		e.handOvers[to] = append(e.handOvers[to], to.now)
	}
}

func (e *engine) MaySpin(spins int) bool {
	return spins < mostSpins && e.scheduler.isSpinningUseful(e.current)
}

func (e *engine) Spin() {
	t := e.current
	t.round.markUnrepeatable()
	e.spinUntil(t, t.now+pausesInASpin*e.cost.pause)
}

// LockRuntime lets one waiter spin for a while. The others sleep at once, so that they keep off the lock's line.
func (e *engine) LockRuntime(word *mem.Uint32) {
	t := e.current
	if t == nil {
		word.Store(1)
		return
	}
	e.scheduler.holdOffPreemption(t, true)
	for word.Swap(1) != 0 && !e.spinFor(word) {
		e.spend(e.kernel.call)
		if mem.Peek(word) != 0 {
			e.sleepers.queued[word] = append(e.sleepers.queued[word], t)
			e.scheduler.doze(t)
		}
	}
}

// spinFor reports whether the thread became the spinner of a runtime lock, and won that.
func (e *engine) spinFor(word *mem.Uint32) (won bool) {
	if e.spunOn[word] {
		return false
	}
	e.spunOn[word] = true
	for spins := 0; spins < mostSpins && !won; spins++ {
		e.Spin()
		won = word.Load() == 0 && word.Swap(1) == 0
	}
	delete(e.spunOn, word)
	return won
}

func (e *engine) UnlockRuntime(word *mem.Uint32) {
	word.Swap(0)
	t := e.current
	if t == nil {
		return
	}
	if !e.spunOn[word] {
		if first := e.sleepers.takeFirst(word); first != nil {
			e.scheduler.rouse(t, first)
		}
	}
	e.scheduler.holdOffPreemption(t, false)
}
