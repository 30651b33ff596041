package sim

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/interp/compile"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// userLock is a user's lock on a simulated machine. As in the catalog, only shared accesses
// and waiting take time, and words that never change are free to read.
type userLock struct {
	*engine
	heap     interp.Heap
	first    *interp.Thread
	threads  []*interp.Thread
	due      uintptr                  // the size of the heap at which to collect garbage
	awaiting map[uint64][]*userThread // by the address that they wait at
}

// userFailure unwinds a simulation in which a user's lock cannot go on.
type userFailure struct{ error }

func check[T any](value T, err error) T {
	if err != nil {
		panic(userFailure{err})
	}
	return value
}

// lastCompiled spares each round of a job the compiling. Use it with mem.Turn held.
var lastCompiled struct {
	hash    string
	program *interp.Program
}

func compiled(lock *usercode.Lock) (program *interp.Program, err error) {
	if lastCompiled.hash != lock.SHA256 {
		if program, err = compile.Program(context.Background(), lock, interp.Timing); err != nil {
			return nil, err
		}
		lastCompiled.hash, lastCompiled.program = lock.SHA256, program
	}
	return lastCompiled.program, nil
}

// refusalOf says why a lock cannot be simulated, or is "".
func (m model) refusalOf(lock *usercode.Lock) string {
	mem.Turn.Lock()
	defer mem.Turn.Unlock()
	program, err := compiled(lock)
	if err == nil {
		e := newEngine(m, 0, 0)
		mem.Reset(e)
		_, err = e.newUserLock().build(program, 1)
	}
	if _, panics := errors.AsType[interp.Fault](err); err == nil || panics { // perhaps only for one thread
		return ""
	}
	return err.Error()
}

func (e *engine) newUserLock() *userLock {
	l := &userLock{engine: e, awaiting: map[uint64][]*userThread{}}
	l.heap.Place = func(words int) *mem.Block {
		return mem.AddressOf(unsafe.Pointer(&mem.NewArray[uint64](words)[0])).Block
	}
	constructor := locks.NewSyncCaller()
	l.heap.Sync = func(r *interp.Request) (bool, error) { return l.callSync(constructor, r) }
	return l
}

// build runs the constructor. The lock sees a CPU for each thread.
func (l *userLock) build(program *interp.Program, threads int) (*interp.Thread, error) {
	_, first, err := program.Build(context.Background(), &l.heap, interp.Setting{Threads: threads, CPUs: threads})
	if err == nil && l.heap.Started != nil {
		err = startsGoroutine(l.heap.Started[0].Site)
	}
	return first, err
}

func startsGoroutine(at *interp.Site) error {
	return fmt.Errorf("%s starts a goroutine, and a simulated machine has only the threads that take the lock; "+
		"use real cores", at.Line())
}

func (e *engine) buildUserLock(lock *usercode.Lock, threads int) (join func(int, *mem.Thread) sync.Locker) {
	l := e.newUserLock()
	l.first = check(l.build(check(compiled(lock)), threads))
	return func(me int, core *mem.Thread) sync.Locker {
		if core.Policy == mem.Cooperate || core.Policy == mem.Gosched {
			core.Policy = mem.Spin // a user's goroutine yields only where its code says so
		}
		t := &userThread{
			userLock: l,
			thread:   check(l.first.Join(context.Background(), &l.heap, me)),
			number:   me,
			core:     core,
			parker:   mem.NewParker(),
			caller:   locks.NewSyncCaller(),
			rounds:   map[jumpBack][]byte{},
		}
		l.threads = append(l.threads, t.thread)
		return t
	}
}

func (l *userLock) allocate(r *interp.Request) uint64 {
	const fewestBytes = 16 << 10
	if l.heap.Bytes > l.due {
		l.heap.Collect(slices.Values(l.threads), func(b *interp.Block) {
			if b.IsNode {
				l.Mark(mem.MarkDiscard, b.Block)
			}
		})
		l.due = max(2*l.heap.Bytes, fewestBytes)
	}
	address := check(l.heap.Allocate(r, -1))
	node := l.heap.Blocks[address>>32].Block
	node.IsNode = true
	l.Mark(mem.MarkNewNode, node)
	return address
}

type userThread struct {
	*userLock
	thread   *interp.Thread
	number   int
	core     *mem.Thread
	patience time.Duration

	caller  locks.SyncCaller
	parker  *mem.Parker
	awaited interp.Request
	changed []uint64 // words of sync whose sleepers it has yet to look at

	rounds    map[jumpBack][]byte // what it knew when it last went round each loop
	scratch   []byte
	pausedAt  jumpBack
	busy      bool          // it has made a request since it last went round
	idleTurns time.Duration // of loops that only compute, each of which takes a nanosecond
}

func (t *userThread) Lock()    { t.run(uint64(interp.CallLock)) }
func (t *userThread) RLock()   { t.run(uint64(interp.CallRLock)) }
func (t *userThread) Unlock()  { t.run(0) }
func (t *userThread) RUnlock() { t.run(0) }

func (t *userThread) TryLockFor(patience time.Duration) bool {
	t.patience = patience
	return t.run(uint64(interp.CallTryLockFor)) == interp.Inside
}

// run returns when the thread is inside the lock, or outside.
func (t *userThread) run(answer uint64) interp.Kind {
	t.pausedAt = jumpBack{}
	for {
		r := t.thread.Run(answer)
		answer = 0
		switch {
		case r.Kind == interp.Access && (r.Fixed || r.Quiet):
			answer = check(t.heap.Access(r, mem.Access.Apply))
			if r.Op.Writes() {
				t.changed = append(t.changed, r.Address)
			}
			continue
		case r.Kind == interp.Allocate:
			r.Site = t.thread.Site()
			answer = t.allocate(r)
			continue
		case r.Quiet:
			answer = t.serveAtOnce(r)
			continue
		}
		t.wakeSleepers()
		if r.Kind == interp.Loop {
			t.goRound(jumpBack{r.Site, t.thread.Position()})
			continue
		}
		t.compute()
		t.busy = true
		switch r.Kind {
		case interp.Inside, interp.Begin:
			return r.Kind
		case interp.Exit, interp.Quit, interp.Fatal, interp.Panic, interp.Refuse:
			check(0, r.Err())
		case interp.Spawn:
			check(0, startsGoroutine(t.thread.Site()))
		default:
			answer = t.serve(r)
		}
	}
}

// serveAtOnce answers a request from within an atomic operation of a stub, so it lets no other thread run.
func (t *userThread) serveAtOnce(r *interp.Request) (answer uint64) {
	switch r.Kind {
	case interp.Now:
		t.current.round.markUnrepeatable()
		return interp.Epoch + uint64(t.Now())
	case interp.Choose:
		t.current.round.markUnrepeatable()
		return uint64(t.core.Random(int(r.Value)))
	case interp.Self:
		return uint64(t.number + 1)
	}
	return 0
}

func (t *userThread) serve(r *interp.Request) (answer uint64) {
	switch r.Kind {
	case interp.Access:
		return check(t.heap.Access(r, t.Access))
	case interp.Try:
		return t.try(r)
	case interp.Await:
		t.await(r)
	case interp.Nap:
		return t.nap(r)
	case interp.Sync:
		if check(t.callSync(t.caller, r)) {
			return 1
		}
	case interp.Now:
		t.current.round.markUnrepeatable()
		t.current.now += t.cost.clock
		return interp.Epoch + uint64(t.Now())
	case interp.Draw, interp.Choose:
		t.current.round.markUnrepeatable()
		return uint64(t.core.Random(int(r.Value)))
	case interp.Patience:
		return uint64(t.patience)
	case interp.Yield:
		t.GiveWay(t.core)
		t.current.round.markUnrepeatable()
	case interp.Pause:
		t.core.Delay(0)
	case interp.Sleep:
		t.sleep(time.Duration(r.Value))
	}
	return 0
}

// jumpBack tells a loop from others. One instruction may end a round of an inner loop or of an outer one.
type jumpBack struct {
	from *interp.Site
	to   int
}

// goRound lets the engine skip the rounds of a loop in which the thread stays just the same.
func (t *userThread) goRound(loop jumpBack) {
	const mostIdleTurns = 1000
	t.scratch = t.thread.Save(t.scratch[:0])
	switch same := slices.Equal(t.scratch, t.rounds[loop]); {
	case same && t.pausedAt == loop:
		if t.current.round.operations.lock.atomics == 0 {
			t.spendIdleTurns() // as a part of this round, so that a waiter's pause between looks is skipped with it
		}
		t.Pause(t.core)
	case same:
		t.pausedAt = loop
		t.current.round.markUnrepeatable()
	case !t.busy:
		t.idleTurns++
		t.idleTurns += time.Duration(t.thread.SkipRounds(uint64(mostIdleTurns - t.idleTurns)))
	}
	t.rounds[loop], t.scratch, t.busy = t.scratch, t.rounds[loop], false
	if t.idleTurns == mostIdleTurns {
		t.compute()
	}
}

func (t *userThread) compute() {
	if t.idleTurns > 0 {
		t.current.round.markUnrepeatable()
		t.spendIdleTurns()
	}
}

func (t *userThread) spendIdleTurns() {
	if t.idleTurns > 0 {
		t.spinUntil(t.current, t.current.now+t.idleTurns)
		t.idleTurns = 0
	}
}

func (t *userThread) try(r *interp.Request) (added uint64) {
	added = check(t.heap.Try(r, t.Access))
	if added != 0 {
		t.changed = append(t.changed, r.Address)
	}
	return added
}

// await is the sleep in a channel, a semaphore or the like.
func (t *userThread) await(r *interp.Request) {
	for t.try(r) == 0 {
		if !r.Admits(t.peek(r.Address)) {
			t.awaited, t.awaiting[r.Address] = *r, append(t.awaiting[r.Address], t)
			t.parker.Park()
		}
	}
}

// nap sleeps until the word is 1 or the timer is due, and reports which.
func (t *userThread) nap(r *interp.Request) (woken uint64) {
	address, due := r.Address, mem.Instant(check(t.heap.Peek(r.Value, 8))-interp.Epoch)
	if t.peek(address) == 0 && due > t.Now() {
		t.awaited, t.awaiting[address] = interp.Request{Low: 1, High: 1}, append(t.awaiting[address], t)
		if !t.ParkUntil(t.parker, due, nil) {
			if t.awaiting[address] == nil {
				t.parker.Park() // a wake-up is on its way
			}
			delete(t.awaiting, address)
		}
	}
	return t.peek(address)
}

func (l *userLock) peek(address uint64) uint64 { return check(l.heap.Peek(address, 4)) }

// wakeSleepers wakes, oldest first, as many as could go on.
func (t *userThread) wakeSleepers() {
	var woken []*userThread
	for _, address := range t.changed {
		if t.awaiting[address] == nil {
			continue
		}
		word := t.peek(address)
		t.awaiting[address] = slices.DeleteFunc(t.awaiting[address], func(sleeper *userThread) bool {
			admitted := sleeper.awaited.Admits(word)
			if admitted {
				word, woken = word+sleeper.awaited.Value, append(woken, sleeper)
			}
			return admitted
		})
		if len(t.awaiting[address]) == 0 {
			delete(t.awaiting, address)
		}
	}
	t.changed = t.changed[:0]
	for _, sleeper := range woken {
		sleeper.parker.Unpark()
	}
}
