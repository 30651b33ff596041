package sim

import (
	"math"
	"slices"
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// goScheduler is a model of Go's, in the version that [experiment.ModelledGo] names. Each CPU in use is
// one of Go's processors, a P, and the kernel never takes it away.
//
// Three rules shape what a lock does under it:
//
//   - A woken goroutine goes into the next slot of its waker's P, and runs when the waker stops. An idle P
//     is woken too, but it naps before it steals from that slot (steal.go).
//   - A goroutine that yields or is preempted goes to the global queue. All Ps share that, under one lock.
//   - Nothing else stops a goroutine before its P has run for a whole time slice.
type goScheduler struct {
	*engine
	processors []*processor
	onCPU      []*processor // by the CPU's number
	idle       []*processor // the latest to have become idle is last, and is woken first
	searching  int          // the Ps that look for work in the others' queues

	global     []*thread
	globalLock turnstile
}

// processor is a P.
type processor struct {
	cpu   int
	state processorState
	next  *thread // runs before the queue, in what is left of the time slice
	queue []*thread

	slices    int // that it has begun
	sliceEnd  time.Duration
	yieldedAt time.Duration

	caller *thread // that holds it during a system call
	// While it naps, it means to steal this goroutine from the next slot of that P.
	wanted *thread
	victim *processor
	// alarm stands for it on the agenda, where it calls proceed.
	alarm thread
}

type processorState uint8

const (
	processorIdle      processorState = iota
	processorRunning                  // a goroutine
	processorInCall                   // its goroutine sleeps in the kernel
	processorWaking                   // from idle, to search
	processorSearching                // and has found no queue to steal from so far
	processorNapping                  // before it steals from a next slot
)

// These are the runtime's own numbers.
const (
	localQueueSize = 256
	// globalEvery keeps a P that always has work of its own from starving the global queue.
	globalEvery = 61
	// monitorSleep is how long the runtime's monitor asks to sleep between two looks at the Ps.
	monitorSleep = 20 * time.Microsecond
)

func (g *goScheduler) seat(job experiment.Job) {
	g.onCPU = make([]*processor, g.cpus)
	for _, cpu := range job.CPUsInUse() {
		p := &processor{cpu: cpu}
		p.alarm = thread{booking: booking{place: offAgenda}, onAlarm: func() { g.proceed(p) }}
		g.processors, g.onCPU[cpu] = append(g.processors, p), p
	}
	g.idle = slices.Clone(g.processors)
	for i, t := range g.threads {
		t.cpu = g.processors[i%len(g.processors)].cpu
	}
}

// A switch has three parts. One goroutine wakes another and goes to sleep, which take a quarter each. The P
// then finds the other and enters it, which takes the half that yielding costs as well.
func (g *goScheduler) callCost() time.Duration  { return g.goCost.goroutineSwitch / 4 }
func (g *goScheduler) entryCost() time.Duration { return g.goCost.goroutineSwitch / 2 }

// timerDelay is nothing, as on real cores, where the lab keeps the scheduler awake for the sake of its timers.
func (*goScheduler) timerDelay() time.Duration { return 0 }

func (g *goScheduler) ready(t *thread) {
	last := g.onCPU[t.cpu]
	switch {
	case last.caller == t:
		last.state, last.caller = processorRunning, nil
		g.agenda.cancel(&last.alarm)
		g.occupy(+1)
		g.resume(t, t.cpu, g.now+g.kernel.contextSwitch)
	case len(g.idle) > 0:
		p := g.takeIdle(max(slices.Index(g.idle, last), 0))
		g.occupy(+1)
		g.run(p, t, g.now+g.returnCost(t))
	case t.isInCall || t.sliceEnd == 0: // a goroutine that starts has no P yet either
		g.noteWaitForCPU(t)
		g.global = append(g.global, t)
	default:
		g.putNext(last, t) // a timer belongs to the P on which it was set
	}
	t.isInCall = false
}

func (g *goScheduler) returnCost(t *thread) time.Duration {
	if t.isInCall {
		return g.kernel.contextSwitch
	}
	return 0
}

func (g *goScheduler) takeIdle(i int) *processor {
	p := g.idle[i]
	g.idle = slices.Delete(g.idle, i, i+1)
	return p
}

func (g *goScheduler) wake(waker, sleeper *thread) {
	waker.now += g.missBetween(sleeper.cpu, waker.cpu)
	g.putNext(g.onCPU[waker.cpu], sleeper)
	waker.now += g.wakeIdle(waker.now)
}

// putNext moves whoever was in the slot to the back of the queue.
func (g *goScheduler) putNext(p *processor, t *thread) {
	if p.next != nil {
		g.putLast(p, p.next)
	}
	p.next = t
}

// putLast moves half of a full queue to the global one.
func (g *goScheduler) putLast(p *processor, t *thread) {
	if len(p.queue) < localQueueSize {
		p.queue = append(p.queue, t)
		return
	}
	const half = localQueueSize / 2
	g.global = append(append(g.global, p.queue[:half]...), t)
	p.queue = p.queue[half:]
}

func (g *goScheduler) vacate(t *thread) {
	g.noteAbsence(t)
	g.findWork(g.onCPU[t.cpu], g.now)
}

// block leaves t its P, until the runtime's monitor has seen it in the same call twice.
func (g *goScheduler) block(t *thread) {
	g.noteAbsence(t)
	g.occupy(-1)
	p := g.onCPU[t.cpu]
	p.state, p.caller, t.isInCall = processorInCall, t, true
	g.schedule(&p.alarm, g.now+g.upTo(g.monitorPeriod())+g.monitorPeriod(), stepAlarm)
}

// monitorPeriod includes the time by which any short sleep overruns.
func (g *goScheduler) monitorPeriod() time.Duration { return monitorSleep + g.goCost.nap }

// retake takes a P from a goroutine that sleeps in the kernel, unless no other goroutine could use it.
func (g *goScheduler) retake(p *processor) {
	if !p.hasWork() && len(g.idle)+g.searching > 0 && g.now < p.caller.now+g.goCost.slice {
		g.schedule(&p.alarm, g.now+g.monitorPeriod(), stepAlarm)
		return
	}
	p.state, p.caller = processorWaking, nil
	g.searching++
	g.schedule(&p.alarm, g.now+g.vary(g.goCost.wake), stepAlarm)
}

func (p *processor) hasWork() bool { return p.next != nil || len(p.queue) > 0 }

func (g *goScheduler) stepAside(t *thread) {
	g.spend(0)
	g.putLast(g.onCPU[t.cpu], t)
	g.leaveCPU(t)
}

func (g *goScheduler) preempt(t *thread) { g.yield(t) }

func (g *goScheduler) yield(t *thread) {
	g.spend(g.pass(&g.globalLock, t.cpu, t.now) - t.now)
	g.noteAbsence(t)
	g.global = append(g.global, t)
	p := g.onCPU[t.cpu]
	p.yieldedAt = g.now
	g.findWork(p, g.now+g.wakeIdle(g.now))
	g.suspend(t)
}

// doze puts the goroutine's thread to sleep, and its P with it.
func (g *goScheduler) doze(t *thread) {
	g.noteAbsence(t)
	g.occupy(-1)
	g.suspend(t)
	g.occupy(+1)
}

func (g *goScheduler) rouse(waker, sleeper *thread) {
	g.resume(sleeper, sleeper.cpu, waker.now+g.vary(g.goCost.wake))
	g.spend(g.goCost.call)
}

func (g *goScheduler) holdOffPreemption(t *thread, on bool) {
	t.sliceEnd = g.onCPU[t.cpu].sliceEnd
	if on {
		t.sliceEnd = never
	}
}

// findWork gives a P its next goroutine, no sooner than the given time.
func (g *goScheduler) findWork(p *processor, from time.Duration) {
	switch {
	case len(g.global) > 0 && p.slices%globalEvery == 0:
		g.takeGlobal(p, 1, from)
	case p.next != nil:
		next := p.next
		p.next = nil
		g.enter(p, next, from)
	case len(p.queue) > 0:
		first := p.queue[0]
		p.queue = p.queue[1:]
		g.run(p, first, from)
	case len(g.global) > 0:
		share := len(g.global)/len(g.processors) + 1
		g.takeGlobal(p, min(share, len(g.global), localQueueSize/2), from)
	default:
		g.search(p, from)
	}
}

func (g *goScheduler) takeGlobal(p *processor, n int, from time.Duration) {
	first := g.global[0]
	p.queue, g.global = append(p.queue, g.global[1:n]...), g.global[n:]
	// A P that has just yielded takes the lock again before any waiter has noticed that it was free.
	if p.yieldedAt != g.now {
		from = g.pass(&g.globalLock, p.cpu, from)
	}
	g.run(p, first, from)
}

// run begins a time slice with t.
func (g *goScheduler) run(p *processor, t *thread, from time.Duration) {
	if p.slices == 0 {
		p.sliceEnd = from + g.firstSlice(g.goCost.slice)
	} else {
		p.sliceEnd = from + g.vary(g.goCost.slice)
	}
	p.slices++
	g.enter(p, t, from)
}

// enter has t run in the P's present time slice.
func (g *goScheduler) enter(p *processor, t *thread, from time.Duration) {
	// A goroutine that moves has to fetch its stack, the runtime's record of it, and its own variables.
	const linesToMove = 3
	wasSearching := p.isSearching()
	p.state = processorRunning
	if wasSearching {
		g.searching--
		from += g.wakeIdle(from) // where there was one goroutine to find, there may be more
	}
	t.sliceEnd = p.sliceEnd
	g.resume(t, p.cpu, from+g.entryCost()+linesToMove*g.missBetween(t.cpu, p.cpu))
}

func (g *goScheduler) pause(t *thread, policy mem.Policy) {
	if g.plainPauses(t, policy) > 0 {
		t.pauses++
		t.now += g.cost.pause
		return
	}
	t.pauses = 0
	g.yield(t)
}

func (*goScheduler) plainPauses(t *thread, policy mem.Policy) int {
	switch policy {
	case mem.Cooperate:
		return mem.SpinsPerTurn - 1 - t.pauses
	case mem.Spin:
		return math.MaxInt
	}
	return 0
}

func (g *goScheduler) idleUntil(t *thread, end time.Duration) {
	g.sleep(end - t.now - g.callCost())
	t.workEnded = t.now // it comes back as a new arrival
}

func (g *goScheduler) isSpinningUseful(t *thread) bool {
	busy := len(g.processors) - len(g.idle) - g.searching
	return busy > 1 && !g.onCPU[t.cpu].hasWork()
}
