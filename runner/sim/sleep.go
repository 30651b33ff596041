package sim

import (
	"time"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// sleepers holds the threads that wait to be woken.
type sleepers struct {
	// parked has the thread that sleeps on a Parker, or nil if the wake-up came first.
	parked map[*mem.Parker]*thread
	// queued has the sleepers of each futex, semaphore and lock of the runtime, in order.
	queued map[*mem.Uint32][]*thread
}

// takeFirst returns nil if nobody sleeps on the word.
func (s *sleepers) takeFirst(word *mem.Uint32) *thread {
	queue := s.queued[word]
	switch len(queue) {
	case 0:
		return nil
	case 1:
		delete(s.queued, word)
	default:
		s.queued[word] = queue[1:]
	}
	return queue[0]
}

// leaveCPU returns when t has been woken, and has a CPU again.
func (e *engine) leaveCPU(t *thread) {
	e.scheduler.vacate(t)
	e.suspend(t)
}

func (e *engine) Park(p *mem.Parker) { e.ParkUntil(p, mem.Instant(never), nil) }

func (e *engine) ParkUntil(p *mem.Parker, end mem.Instant, _ *mem.Bool) (woken bool) {
	t, parked := e.spend(e.scheduler.callCost()), e.sleepers.parked
	if _, cameFirst := parked[p]; cameFirst {
		delete(parked, p)
		return true
	}
	parked[p], t.timedOut = t, false
	if time.Duration(end) < longestRun {
		t.timedPark = p
		e.schedule(t, max(time.Duration(end), e.now), stepTimeOut)
	}
	e.leaveCPU(t)
	return !t.timedOut
}

func (e *engine) timeOut(t *thread) {
	delete(e.sleepers.parked, t.timedPark)
	t.timedOut = true
	e.schedule(t, e.now+e.scheduler.timerDelay(), stepWake)
}

func (e *engine) Unpark(p *mem.Parker) {
	t, parked := e.spend(e.scheduler.callCost()), e.sleepers.parked
	sleeper := parked[p]
	if sleeper == nil {
		parked[p] = nil
		return
	}
	delete(parked, p)
	e.agenda.cancel(sleeper) // its timer
	e.scheduler.wake(t, sleeper)
}

// sleep takes the thread off its CPU for a time.
func (e *engine) sleep(length time.Duration) {
	t := e.spend(e.scheduler.callCost())
	e.schedule(t, e.now+min(max(length, 0), longestRun)+e.scheduler.timerDelay(), stepWake)
	e.leaveCPU(t)
}

func (e *engine) FutexWait(sleepers, word *mem.Uint32, expected uint32) {
	word.Load() // the kernel's look needs the line, like any other
	t := e.spend(e.kernel.call)
	if mem.Peek(word) == expected {
		e.sleepers.queued[sleepers] = append(e.sleepers.queued[sleepers], t)
		e.scheduler.block(t)
		e.suspend(t)
	}
}

func (e *engine) FutexWake(sleepers *mem.Uint32) {
	e.spend(e.kernel.call)
	if first := e.sleepers.takeFirst(sleepers); first != nil {
		e.schedule(first, e.now+e.kernel.wake, stepWake)
	}
}
