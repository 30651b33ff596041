package interp

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Run runs a function that was compiled for that, and writes what it prints. The schedule is fair, and the
// clock skips idle time.
// It is how the interpreter is compared with the compiler. A normal end, or an exit with status 0, gives nil.
func (p *Program) Run(ctx context.Context, output io.Writer) error {
	main := new(goroutine)
	r := &run{
		thread:   p.newThread(Setting{Threads: 1, CPUs: 2}),
		output:   output,
		main:     main,
		running:  main,
		awaiting: map[uint64][]*goroutine{},
		all:      map[*goroutine]bool{main: true},
		random:   rand.New(rand.NewPCG(1, 1)),
		clock:    Epoch,
	}
	for !r.isOver {
		if err := cmp.Or(ctx.Err(), r.takeTurn()); err != nil {
			return err
		}
	}
	return r.failure
}

type run struct {
	thread        *Thread
	heap          Heap
	due           uintptr // the size of the heap at which to collect garbage
	output        io.Writer
	main, running *goroutine
	all           map[*goroutine]bool
	ready         []*goroutine
	awaiting      map[uint64][]*goroutine // by the address that they wait at
	sleeping      []*goroutine
	random        *rand.Rand
	clock         uint64
	started       uint64
	isOver        bool
	failure       error
}

type goroutine struct {
	id      uint64
	saved   []byte
	pending *Request // to try again
	wakeAt  uint64
}

var errAllAsleep = errors.New("all goroutines are asleep")

// takeTurn runs one goroutine until it waits or has had its share, and then chooses the next.
func (r *run) takeTurn() error {
	const share, nanosecondsEach = 2000, 10
	g, answer := r.running, uint64(0)
	for n := 0; ; n++ {
		asked := g.pending
		if asked == nil {
			asked = r.thread.Run(answer)
		}
		g.pending, r.clock = nil, r.clock+nanosecondsEach
		if n >= share && !asked.Quiet && asked.Kind < Exit || asked.Kind == Yield {
			if asked.Kind != Yield {
				g.pending = new(*asked)
			}
			r.ready = append(r.ready, g)
			return r.switchAway()
		}
		var goesOn bool
		var err error
		if answer, goesOn, err = r.serve(asked); err != nil || r.isOver {
			return err
		} else if !goesOn {
			return r.switchAway()
		}
	}
}

func (r *run) serve(asked *Request) (answer uint64, goesOn bool, err error) {
	g := r.running
	switch asked.Kind {
	case Access:
		answer, err = r.heap.Access(asked, mem.Access.Apply)
		if asked.Op.Writes() {
			r.wakeAt(asked.Address)
		}
	case Try, Await:
		if answer, err = r.heap.Try(asked, mem.Access.Apply); answer != 0 {
			r.wakeAt(asked.Address)
		} else if asked.Kind == Await {
			r.await(asked)
			return 0, false, err
		}
	case Nap:
		return r.nap(asked)
	case Sleep:
		r.sleepUntil(r.clock + uint64(min(max(int64(asked.Value), 0), Epoch)))
		return 0, false, nil
	case Allocate:
		answer, err = r.allocate(asked)
	case Now:
		answer = r.clock
	case Draw, Choose:
		answer = r.random.Uint64N(asked.Value)
	case Self:
		answer = g.id + 1
	case Print:
		_, err = io.WriteString(r.output, asked.Text)
	case Spawn:
		r.started++
		child := &goroutine{id: r.started, saved: r.thread.Child()}
		r.all[child], r.ready = true, append(r.ready, child)
	case Fail:
		asked.Site = r.thread.Site()
		r.failure = cmp.Or(r.failure, asked.Err())
	case Exit:
		delete(r.all, g)
		r.isOver = g == r.main && asked.Value != ByGoexit
		return 0, false, nil
	case Quit, Fatal, Panic, Refuse:
		r.isOver = true
		if asked.Kind != Quit || asked.Value != 0 {
			err = asked.Err()
		}
	}
	return answer, true, err
}

func (r *run) await(asked *Request) {
	r.running.pending = new(*asked)
	r.awaiting[asked.Address] = append(r.awaiting[asked.Address], r.running)
}

func (r *run) nap(asked *Request) (woken uint64, goesOn bool, err error) {
	woken, err = r.heap.Peek(asked.Address, 4)
	due, dueErr := r.heap.Peek(asked.Value, 8)
	if woken != 0 || due <= r.clock {
		return woken, true, cmp.Or(err, dueErr)
	}
	r.await(asked)
	r.sleepUntil(due)
	return 0, false, nil
}

func (r *run) sleepUntil(time uint64) {
	r.running.wakeAt = time
	i, _ := slices.BinarySearchFunc(r.sleeping, time+1, func(g *goroutine, time uint64) int {
		return cmp.Compare(g.wakeAt, time)
	})
	r.sleeping = slices.Insert(r.sleeping, i, r.running)
}

// wakeAt lets all that wait at an address try again.
func (r *run) wakeAt(address uint64) {
	if len(r.awaiting) == 0 {
		return
	}
	for _, g := range r.awaiting[address] {
		if g.pending.Kind == Nap {
			r.sleeping = slices.DeleteFunc(r.sleeping, func(sleeper *goroutine) bool { return sleeper == g })
		}
		r.ready = append(r.ready, g)
	}
	delete(r.awaiting, address)
}

func (r *run) switchAway() error {
	if len(r.ready) == 0 && len(r.sleeping) > 0 {
		r.clock = max(r.clock, r.sleeping[0].wakeAt)
	}
	for len(r.sleeping) > 0 && r.sleeping[0].wakeAt <= r.clock {
		g := r.sleeping[0]
		if g.pending != nil {
			r.wakeAt(g.pending.Address)
		} else {
			r.sleeping, r.ready = r.sleeping[1:], append(r.ready, g)
		}
	}
	if len(r.ready) == 0 {
		return errAllAsleep
	}
	next := r.ready[0]
	r.ready = r.ready[1:]
	if next != r.running {
		r.running.saved = r.thread.Save(r.running.saved[:0])
		r.thread.Restore(next.saved)
		r.running = next
	}
	return nil
}

func (r *run) allocate(asked *Request) (address uint64, err error) {
	const fewestBytes = 1 << 20
	if r.heap.Bytes+asked.Shape.Size*uintptr(asked.Value) > r.due {
		other := r.thread.Clone()
		r.heap.Collect(func(yield func(*Thread) bool) {
			yield(r.thread)
			for g := range r.all {
				if g != r.running {
					other.Restore(g.saved)
					yield(other)
				}
			}
		}, func(*Block) {})
		r.due = r.heap.Bytes + min(max(r.heap.Bytes, fewestBytes, uintptr(len(r.heap.Blocks))), mostBytes/4)
	}
	return r.heap.Allocate(asked, -1)
}
