package sim

import (
	"errors"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
	"github.com/locklab/locklab/runner/sim/internal/interp"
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
		if program, err = interp.Compile(lock, interp.Timing); err != nil {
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
		_, _, err = program.Build(&e.newUserLock().heap, 1)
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

func (e *engine) buildUserLock(lock *usercode.Lock, threads int) (join func(int, *mem.Thread) sync.Locker) {
	l := e.newUserLock()
	var err error
	_, l.first, err = check(compiled(lock)).Build(&l.heap, threads)
	check(0, err)
	return func(me int, core *mem.Thread) sync.Locker {
		if core.Policy == mem.Cooperate || core.Policy == mem.Gosched {
			core.Policy = mem.Spin // a user's goroutine yields only where its code says so
		}
		t := &userThread{
			userLock: l,
			thread:   check(l.first.Join(&l.heap, me)),
			core:     core,
			parker:   mem.NewParker(),
			caller:   locks.NewSyncCaller(),
			rounds:   map[*interp.Site][]byte{},
		}
		l.threads = append(l.threads, t.thread)
		return t
	}
}

func (l *userLock) allocate(r *interp.Request) uint64 {
	const fewestBytes = 16 << 10
	if l.heap.Bytes > l.due {
		l.heap.Collect(l.threads, func(b *interp.Block) {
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
	core     *mem.Thread
	patience time.Duration

	caller  locks.SyncCaller
	parker  *mem.Parker
	awaited interp.Request
	changed []uint64 // words of sync whose sleepers it has yet to look at

	rounds    map[*interp.Site][]byte // what it knew when it last went round each loop
	scratch   []byte
	pausedAt  *interp.Site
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
	t.pausedAt = nil
	for {
		r := t.thread.Run(answer)
		answer = 0
		switch {
		case r.Fixed || r.Quiet:
			answer = check(t.heap.Access(r, mem.Access.Apply))
			if r.Op.Writes() {
				t.changed = append(t.changed, r.Address)
			}
			continue
		case r.Kind == interp.Allocate:
			answer = t.allocate(r)
			continue
		case r.Kind == interp.Loop && r.Site.Call != "":
			continue // within the same instant of sync
		}
		t.wakeSleepers()
		if r.Kind == interp.Loop {
			t.goRound(r.Site)
			continue
		}
		t.compute()
		t.busy = true
		switch r.Kind {
		case interp.Inside, interp.Begin:
			return r.Kind
		case interp.Panic, interp.Refuse:
			check(0, r.Err())
		default:
			answer = t.serve(r)
		}
	}
}

func (t *userThread) serve(r *interp.Request) (answer uint64) {
	switch r.Kind {
	case interp.Access:
		return check(t.heap.Access(r, t.Access))
	case interp.Try:
		return t.try(r)
	case interp.Await:
		t.await(r)
	case interp.Sync:
		if check(t.callSync(t.caller, r)) {
			return 1
		}
	case interp.Now:
		t.current.round.markUnrepeatable()
		t.current.now += t.cost.clock
		return interp.Epoch + uint64(t.Now())
	case interp.Draw:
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

// goRound lets the engine skip the rounds of a loop in which the thread stays just the same.
func (t *userThread) goRound(loop *interp.Site) {
	const mostIdleTurns = 1000
	t.scratch = t.thread.Save(t.scratch[:0])
	switch same := slices.Equal(t.scratch, t.rounds[loop]); {
	case same && t.pausedAt == loop:
		t.Pause(t.core)
	case same:
		t.pausedAt = loop
		t.current.round.markUnrepeatable()
	case !t.busy:
		t.idleTurns++
	}
	t.rounds[loop], t.scratch, t.busy = t.scratch, t.rounds[loop], false
	if t.idleTurns == mostIdleTurns {
		t.compute()
	}
}

func (t *userThread) compute() {
	if t.idleTurns > 0 {
		t.current.round.markUnrepeatable()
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

// await is the sleep in sync.Cond.
func (t *userThread) await(r *interp.Request) {
	for t.try(r) == 0 {
		if !r.Admits(t.peek(r.Address)) {
			t.awaited, t.awaiting[r.Address] = *r, append(t.awaiting[r.Address], t)
			t.parker.Park()
		}
	}
}

func (l *userLock) peek(address uint64) uint64 {
	return check(l.heap.Access(&interp.Request{Size: 4, Address: address}, mem.Access.Apply))
}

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
