package sim

import (
	"math/rand/v2"
	"time"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// engine is a simulated machine at work: the mem.Machine of timed runs. Each
// thread is a coroutine, and the one with the earliest event runs next.
//
// Threads are coroutines so that the locks' own source can run unchanged, and only one runs at a time so
// that a seed gives one result. These rules keep that true:
//
//   - Nothing here reads the real clock, ranges over a map or depends on an address. All chance comes from
//     random, and memory goes by the order in which it was allocated.
//   - now never goes back. A thread may run ahead of it, but only while it does nothing that another
//     thread could notice.
//   - The rounds of a waiting loop may be skipped only if taking them would change no figure (spin.go).
//   - The simulated mem has one current machine, so a process runs one engine at a time.
type engine struct {
	model
	random *rand.Rand

	now     time.Duration
	threads []*thread
	troupe  troupe
	current *thread // nil outside any thread
	// The present call of advance ends at the limit, or when the budget of events is spent.
	limit  time.Duration
	budget int

	memory    memory
	scheduler scheduler
	occupancy occupancy
	sleepers  sleepers
	finished  int // threads
	traffic   traffic
	agenda    agenda

	semaphoreLocks [semaphoreLocks]turnstile
	spunOn         map[*mem.Uint32]bool // the runtime's locks that have a spinner
	// handOvers has the times at which each thread woke with a mutex that was kept for it. It is nil unless
	// a timeline is being made.
	handOvers map[*thread][]time.Duration
	// everyRound turns off the skipping of rounds, to check that it changes nothing.
	everyRound bool
}

// thread is one simulated thread.
type thread struct {
	// now may be a little ahead of the engine's, since a thread has to
	// wait for the others only before it does something that they could notice.
	now time.Duration
	booking
	due step

	access    mem.Access    // the one under way
	exclusive bool          // it needs the only copy
	line      *line         // that it goes to
	found     uint64        // what it read
	arrival   time.Duration // of the answer, if it missed

	cpu      int
	queue    *runQueue // nil for a goroutine
	sliceEnd time.Duration
	round    round
	pauses   int // of a goroutine, since it last yielded in one

	inSection bool          // its last access was to guarded data
	workEnded time.Duration // when it last finished any busywork

	timedPark *mem.Parker // on which it last slept with a timer
	timedOut  bool
	hasPermit bool // it was woken with a permit of its semaphore
	isInCall  bool // it is a goroutine that sleeps in the kernel

	coroutine coroutine
	onAlarm   func() // only of an entry on the agenda that is no thread
}

// step is what a thread's event stands for. Only the first needs its coroutine.
type step uint8

const (
	stepResume  step = iota
	stepIssue        // the access goes to the cache
	stepServe        // its miss reaches the line
	stepWake         // it has slept, and is ready for a CPU
	stepTimeOut      // nobody has woken it in time
	stepAlarm
)

func newEngine(m model, seed int64, round int) *engine {
	e := &engine{
		model:    m,
		agenda:   agenda{earliest: never},
		random:   rand.New(rand.NewPCG(uint64(seed), uint64(round))),
		memory:   memory{busFree: make([]time.Duration, m.bus.count)},
		spunOn:   map[*mem.Uint32]bool{},
		sleepers: sleepers{parked: map[*mem.Parker]*thread{}, queued: map[*mem.Uint32][]*thread{}},
	}
	e.scheduler = kernelScheduler{e}
	return e
}

// spawn adds a thread that will run body once it is given a CPU.
func (e *engine) spawn(body func()) *thread {
	t := &thread{booking: booking{place: offAgenda}}
	e.troupe.add(&t.coroutine, func() {
		body()
		e.catchUp(t)
		e.finished++
		e.leaveCPU(t)
	})
	e.threads = append(e.threads, t)
	return t
}

// halt ends all coroutines.
func (e *engine) halt() { e.troupe.halt() }

// advance runs the machine up to the limit, or for so many events if that is
// sooner. Where it stops has no bearing on what the threads do.
func (e *engine) advance(limit time.Duration, events int) {
	e.limit, e.budget = limit, events
	if e.current = e.nextToRun(); e.current != nil {
		e.troupe.enter(&e.current.coroutine)
	}
}

// nextToRun works through the agenda until a thread has code to run.
func (e *engine) nextToRun() *thread {
	for e.budget > 0 {
		if e.agenda.earliest >= e.limit {
			e.now = e.limit
			break
		}
		t := e.agenda.pop()
		e.now, t.now = t.at, t.at
		e.budget--
		switch t.due {
		case stepResume:
			return t
		case stepIssue:
			if e.issue(t) {
				return t
			}
		case stepServe:
			e.serve(t)
			return t
		case stepWake:
			e.scheduler.ready(t)
		case stepTimeOut:
			e.timeOut(t)
		case stepAlarm:
			t.onAlarm()
		}
	}
	return nil
}

func (e *engine) schedule(t *thread, at time.Duration, due step) {
	t.due = due
	e.agenda.enter(t, at)
}

// suspend returns when it is t's turn to run code again.
func (e *engine) suspend(t *thread) {
	switch e.current = e.nextToRun(); e.current {
	case t:
	case nil:
		e.troupe.pass(&t.coroutine, &e.troupe.outside)
	default:
		e.troupe.pass(&t.coroutine, &e.current.coroutine)
	}
}

// leads moves the engine's clock up to t's, if nothing else is due until then.
func (e *engine) leads(t *thread) bool {
	if t.now >= min(e.agenda.earliest, e.limit) || e.budget <= 0 {
		return false
	}
	e.now = t.now
	e.budget--
	return true
}

// catchUp lets all that is due before t's own time happen.
func (e *engine) catchUp(t *thread) {
	if !e.leads(t) {
		e.schedule(t, t.now, stepResume)
		e.suspend(t)
	}
}

// vary returns a length within the machine's jitter of d, and d on average.
func (e *engine) vary(d time.Duration) time.Duration {
	reach := int64(d) * e.jitter / 10_000
	return d + time.Duration(e.random.Int64N(2*reach+1)-reach)
}

// Now is free, so that timing every attempt disturbs nothing. A lock pays for
// the clock when it asks Passed.
func (e *engine) Now() mem.Instant {
	if t := e.current; t != nil {
		return mem.Instant(t.now)
	}
	return mem.Instant(e.now)
}

func (*engine) Choose(_, drawn int) int { return drawn }
