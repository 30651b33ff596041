package conduct

import (
	"cmp"
	"errors"
	"math/bits"
	"math/rand/v2"
	"time"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// machine runs one schedule, with a clock. It has no caches, and a thread moves only when it is told to.
//
// Between steps, each thread is stopped just before a request that others could notice. After an error, no thread
// moves again, so a schedule can be written straight down and check err at its end.
type machine struct {
	*observer
	heap    interp.Heap
	threads []*thread
	clock   time.Duration
	random  *rand.Rand
	// luck, unless it is 0, is where in its range every random draw comes out, in 2⁻⁶⁴ths.
	luck    uint64
	hasLuck bool // a thread has drawn
	// made says which thread allocated a block during a call, by the block's number.
	made map[uint64]origin
	// users has a bit for each thread that has touched a word, by its address.
	users map[uint64]uint64
	log   []access
	err   error
}

// origin is the nth allocation of a thread.
type origin struct{ thread, nth int }

// word identifies a shared word across schedules, in which it may have different addresses.
type word struct {
	origin
	address uint64 // only the offset, if a thread made the block during a call
}

// access is a step that touched a shared word.
type access struct {
	by      *thread
	op      mem.Op
	address uint64
	changed bool
	at      interp.Line
	// pause is the time that the thread then passed before its next step.
	pause time.Duration
}

type thread struct {
	number int
	code   *interp.Thread
	next   interp.Request
	// call and patience are of its next attempt, or the present one.
	call     interp.Call
	patience time.Duration
	// hasGivenUp stays set, since no schedule has a thread try again.
	hasGivenUp bool

	made  int           // blocks, during calls
	spent time.Duration // in its own steps and pauses
}

func (t *thread) String() string  { return model.ThreadName(t.number) }
func (t *thread) isInside() bool  { return t.next.Kind == interp.Inside }
func (t *thread) isOutside() bool { return t.next.Kind == interp.Begin }
func (t *thread) hasEnded() bool  { return t.next.Kind == interp.Exit }

// These times only have to be in proportion. A round of a loop that only computes takes 1 ns, as in the simulator.
const (
	accessTime = time.Nanosecond
	clockTime  = 20 * time.Nanosecond
	yieldTime  = 100 * time.Nanosecond
	// A longer pause counts as this long, so that the clock cannot overflow.
	longestPause = time.Hour
	longPatience = 100_000 * time.Hour
)

var errTooLong = errors.New("its pauses or loops are too long to follow; give them a lower limit")

// newMachine builds the lock, or initialises the package of a test.
func (o *observer) newMachine(program *interp.Program, threads int) *machine {
	m := &machine{
		observer: o,
		random:   rand.New(rand.NewPCG(1, 1)),
		made:     map[uint64]origin{},
		users:    map[uint64]uint64{},
	}
	lock, first, err := program.Build(o.ctx, &m.heap, interp.Setting{Threads: threads, CPUs: max(threads, 2)})
	m.heap.Pinned, m.clock, m.err = lock, time.Duration(m.heap.Clock), err
	for number := range threads {
		t := &thread{number: number, next: interp.Request{Kind: interp.Begin}, patience: longPatience}
		if o.Timed {
			t.call = interp.CallTryLockFor
		}
		if m.err == nil {
			t.code, m.err = first.Join(o.ctx, &m.heap, number)
		}
		m.threads = append(m.threads, t)
	}
	if m.err == nil && m.heap.Started != nil {
		m.err = errors.New("it starts a goroutine before its first call, and the rules cannot follow that")
	}
	return m
}

// isAsleep reports whether t waits in package sync or on a channel, until another thread wakes it.
func (m *machine) isAsleep(t *thread) bool {
	return t.next.Kind == interp.Await && !t.next.Admits(m.peek(t.next.Address, t.next.Size))
}

func (m *machine) canMove(t *thread) bool { return m.err == nil && !t.hasEnded() && !m.isAsleep(t) }

func (m *machine) peek(address uint64, size uint8) uint64 {
	value, err := m.heap.Peek(address, size)
	m.keep(err)
	return value
}

func (m *machine) keep(err error) {
	if m.err == nil {
		m.err = err
	}
}

// step carries out t's request, and runs it to the next that others could notice.
func (m *machine) step(t *thread) {
	if !m.canMove(t) {
		return
	}
	began, logged := m.clock, len(m.log)
	answer := m.serve(t, &t.next, m.clock)
	for pauseBegan := m.clock; m.err == nil; {
		r := t.code.Run(answer)
		if m.workLeft--; m.workLeft < 0 {
			m.keep(errTooLong)
		}
		if isStep(r) || r.Kind == interp.Sleep && !m.isJudged(t.code.Site().Line()) && m.lock.IsFunction() {
			t.next = *r
			t.next.Site = t.code.Site()
			if logged < len(m.log) {
				m.log[len(m.log)-1].pause = m.clock - pauseBegan
			}
			break
		}
		answer = m.serve(t, r, pauseBegan)
	}
	t.spent += m.clock - began
}

func isStep(r *interp.Request) bool {
	switch r.Kind {
	case interp.Access, interp.Try:
		return !r.Fixed && !r.Quiet
	case interp.Await, interp.Nap, interp.Begin, interp.Inside, interp.Exit:
		return true
	}
	return false
}

// serve answers a request of a thread that has touched no shared word since pauseBegan.
func (m *machine) serve(t *thread, r *interp.Request, pauseBegan time.Duration) (answer uint64) {
	switch r.Kind {
	case interp.Loop:
		if !r.Quiet {
			m.clock += time.Duration(1 + t.code.SkipRounds(uint64(longestPause)))
		}
	case interp.Access, interp.Await, interp.Try:
		return m.touch(t, r)
	case interp.Nap:
		return m.nap(r)
	case interp.Allocate:
		return m.allocate(t, r)
	case interp.Now:
		// The clock speeds up during a pause, so that a long one takes few readings and is still measured well.
		const precision = 256
		m.clock += max(clockTime, (m.clock-pauseBegan)/precision)
		return interp.Epoch + uint64(m.clock)
	case interp.Yield, interp.Pause:
		m.clock += yieldTime
	case interp.Sleep:
		m.clock += min(max(time.Duration(r.Value), 0), longestPause)
	case interp.Draw:
		return m.draw(r.Value)
	case interp.Self:
		return uint64(t.number + 1)
	case interp.Spawn:
		m.spawn(t)
	case interp.Begin:
		return uint64(t.call)
	case interp.Patience:
		return uint64(t.patience)
	case interp.GaveUp:
		t.hasGivenUp = true
	case interp.Quit, interp.Fail, interp.Fatal, interp.Panic, interp.Refuse:
		r.Site = t.code.Site()
		m.keep(r.Err())
	}
	return 0
}

func (m *machine) touch(t *thread, r *interp.Request) (answer uint64) {
	carryOut := m.heap.Access
	if r.Kind != interp.Access {
		carryOut = m.heap.Try
	}
	before := m.peek(r.Address, r.Size)
	answer, err := carryOut(r, mem.Access.Apply)
	m.keep(err)
	if r.Fixed {
		return answer
	}
	m.clock += accessTime
	m.users[r.Address] |= 1 << t.number
	changed := m.peek(r.Address, r.Size) != before
	m.log = append(m.log, access{by: t, op: opOf(r), address: r.Address, changed: changed, at: r.Site.Line()})
	return answer
}

// nap lets the timer run out, unless the sleeper has been woken.
func (m *machine) nap(r *interp.Request) (woken uint64) {
	woken = m.peek(r.Address, 4)
	if due := time.Duration(m.peek(r.Value, 8) - interp.Epoch); woken == 0 {
		m.clock = max(m.clock, due)
	}
	return woken
}

func (m *machine) allocate(t *thread, r *interp.Request) uint64 {
	address, err := m.heap.Allocate(r, -1)
	m.keep(err)
	t.made++
	m.made[address>>32] = origin{t.number, t.made}
	return address
}

func (m *machine) draw(limit uint64) uint64 {
	m.hasLuck = true
	if m.luck == 0 {
		return m.random.Uint64N(limit)
	}
	value, _ := bits.Mul64(m.luck, limit)
	return value
}

func (m *machine) spawn(parent *thread) {
	if !m.lock.IsFunction() || len(m.threads) == model.MaxSearched {
		m.keep(errors.New("it starts goroutines, and the rules cannot follow those"))
		return
	}
	child := &thread{number: len(m.threads), code: parent.code.Clone(), next: interp.Request{Kind: interp.Start}}
	child.code.Restore(parent.code.Child())
	m.threads = append(m.threads, child)
}

// isShared reports whether more than one thread has touched a word.
func (m *machine) isShared(address uint64) bool { return bits.OnesCount64(m.users[address]) > 1 }

func (m *machine) wordAt(address uint64) word {
	if made, is := m.made[address>>32]; is {
		return word{made, uint64(uint32(address))}
	}
	return word{address: address}
}

// nameOf returns the name of a word's field or variable.
func (m *machine) nameOf(address uint64) string {
	shape := m.heap.Blocks[address>>32].Shape
	offset := uintptr(uint32(address)) % max(shape.Size, 1)
	for _, w := range shape.Words {
		if w.Offset == offset && w.Name != "" {
			return w.Name
		}
	}
	if address == m.heap.Pinned {
		return "the lock's word"
	}
	return cmp.Or(shape.Name, shape.Label, "a shared word")
}
