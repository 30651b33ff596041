package interp

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"time"
	"unsafe"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Heap is the memory that a program has allocated.
type Heap struct {
	Blocks []*Block // by ID; nil where there is none
	Bytes  uintptr
	// Started holds the goroutines that a constructor has started, which have yet to run.
	Started []Goroutine
	// Clock is the time that has passed for the constructor.
	Clock uint64
	// Pinned is an address that is never garbage.
	Pinned uint64
	// Place makes the memory for a block, if that has to be part of a simulation.
	Place func(words int) *mem.Block
	// Sync answers a constructor's Sync requests, and must not wait.
	Sync func(*Request) (succeeded bool, err error)
}

// Goroutine is a thread as Child returns it, with its go statement.
type Goroutine struct {
	Saved []byte
	Site  *Site
}

// Block is one allocation.
type Block struct {
	*mem.Block
	Site   *Site
	Shape  *Shape
	Count  int
	Thread int // that made it before its first call; -1 for any other block
}

// mostBytes bounds a heap.
const mostBytes = 64 << 20

// Allocate answers a request for memory.
func (h *Heap) Allocate(r *Request, thread int) (address uint64, err error) {
	size := r.Shape.Size * uintptr(r.Value)
	if r.Value > mostBytes || h.Bytes+size > mostBytes {
		return 0, r.Site.Refusal(fmt.Sprintf("more than %d MiB of memory", mostBytes>>20),
			"allocate less, or let go of old nodes")
	}
	b, length := &Block{Site: r.Site, Shape: r.Shape, Count: int(r.Value), Thread: thread}, int(max(size+7, 8)/8)
	if h.Place != nil {
		b.Block = h.Place(length)
	} else {
		b.Block = &mem.Block{
			ID:   max(len(h.Blocks), 1),
			Size: uintptr(8 * length),
			Base: unsafe.Pointer(&make([]uint64, length)[0]),
		}
	}
	h.Blocks = append(h.Blocks, make([]*Block, max(b.ID+1-len(h.Blocks), 0))...)
	h.Blocks[b.ID] = b
	h.Bytes += b.Size
	return mem.Address{Block: b.Block}.Word(), nil
}

// Stray is the refusal of an access that finds no word of its size.
func (r *Request) Stray() error { return r.Site.Refusal(PointerTricks, InsteadOf[PointerTricks]) }

// Access carries out a request, or a part of one, by the given means.
func (h *Heap) Access(r *Request, by func(mem.Access) uint64) (old uint64, err error) {
	block, offset, err := h.locate(r)
	if err != nil {
		return 0, err
	}
	// A byte, or a pair, is a part of its word.
	shift, mask := 8*(offset%4), Number{Spare: 64 - 8*r.Size}.fit(^uint64(0))
	old = by(mem.Access{
		Address: mem.Address{Block: block, Offset: offset &^ 3}, Op: r.Op, Wide: r.Size == 8,
		Value: r.Value << shift, Expected: r.Expected, Kept: uint64(uint32(^(mask << shift))),
	})
	return old >> shift & mask, nil
}

// Peek returns a word, with no cost to anybody.
func (h *Heap) Peek(address uint64, size uint8) (uint64, error) {
	return h.Access(&Request{Size: size, Address: address, Site: new(Site)}, mem.Access.Apply)
}

func (h *Heap) locate(r *Request) (block *mem.Block, offset uintptr, err error) {
	id, offset := r.Address>>32, uintptr(uint32(r.Address))
	if id >= uint64(len(h.Blocks)) || h.Blocks[id] == nil || offset+uintptr(r.Size) > h.Blocks[id].Size {
		return nil, 0, r.Stray()
	}
	return h.Blocks[id].Block, offset, nil
}

// Collect passes to drop each block that the threads cannot reach. Any number that
// could be an address counts as one.
func (h *Heap) Collect(threads iter.Seq[*Thread], drop func(*Block)) {
	reached, pending := make([]bool, len(h.Blocks)), []*Block{}
	reach := func(value uint64) {
		if id := value >> 32; id < uint64(len(reached)) && h.Blocks[id] != nil && !reached[id] {
			reached[id], pending = true, append(pending, h.Blocks[id])
		}
	}
	reach(h.Pinned)
	for t := range threads {
		t.Values(reach)
		t.Variables(reach)
	}
	for i := 0; i < len(pending); i++ { //nolint:intrange // it grows
		contents := unsafe.Slice((*uint64)(pending[i].Base), pending[i].Size/8)
		for _, word := range contents {
			reach(word)
		}
	}
	for id, b := range h.Blocks {
		if b != nil && !reached[id] {
			h.Blocks[id] = nil
			h.Bytes -= b.Size
			drop(b)
		}
	}
}

// Build initialises the packages, and runs the lock's constructor. It returns the address of the lock, and a
// thread for Join.
func (p *Program) Build(ctx context.Context, h *Heap, setting Setting) (lock uint64, first *Thread, err error) {
	first = p.newThread(setting)
	last, err := first.runAlone(ctx, h, 0, -1)
	return last.Value, first, err
}

func (p *Program) newThread(setting Setting) *Thread {
	return &Thread{program: p, setting: setting, Registers: slices.Clone(p.Registers)}
}

// Join returns thread me, about to begin its first call.
func (t *Thread) Join(ctx context.Context, h *Heap, me int) (*Thread, error) {
	joined := t.Clone()
	_, err := joined.runAlone(ctx, h, uint64(me), me)
	return joined, err
}

func (t *Thread) runAlone(ctx context.Context, h *Heap, answer uint64, thread int) (r *Request, err error) {
	const mostRequests, checkEvery = 5_000_000, 1 << 12
	for n := 0; err == nil; n++ {
		r, answer = t.Run(answer), 0
		switch r.Kind {
		case Fork, Begin:
			return r, nil
		case Exit, Quit, Fail, Fatal, Panic, Refuse:
			err = r.Err()
		case Access:
			answer, err = h.Access(r, mem.Access.Apply)
		case Allocate:
			r.Site = t.Site()
			answer, err = h.Allocate(r, thread)
		case Now:
			h.Clock += 1 + min(h.Clock/8, uint64(time.Second)) // so that a loop which watches it ends
			answer = Epoch + h.Clock
		case Await, Try:
			answer, err = h.Try(r, mem.Access.Apply)
		case Self:
			answer = 1
		case Spawn:
			h.Started = append(h.Started, Goroutine{t.Child(), t.Site()})
		case Sync:
			var succeeded bool
			succeeded, err = h.Sync(r)
			answer = Bit(succeeded)
		}
		switch {
		case err != nil:
		case r.waits() && answer == 0 && h.Started != nil:
			err = t.Site().Refusal("a constructor or init function that waits for a goroutine",
				"call the constructor in a test function, and check that")
		case r.waits() && answer == 0, n == mostRequests:
			err = t.Site().Refusal("a constructor or init function that does not return", "have it only set things up")
		case n%checkEvery == 0:
			err = ctx.Err()
		}
	}
	return r, err
}

// Try makes one attempt at an Await or a Try, as a loop of a load and a CAS would.
func (h *Heap) Try(r *Request, by func(mem.Access) uint64) (added uint64, err error) {
	step := Request{Op: mem.Load, Size: r.Size, Address: r.Address, Site: r.Site}
	for seen, err := h.Access(&step, by); ; {
		if err != nil || !r.Admits(seen) {
			return 0, err
		}
		step.Op, step.Expected, step.Value = mem.CAS, seen, uint64(uint32(seen+r.Value))
		seen, err = h.Access(&step, by)
		if seen == step.Expected {
			return 1, err
		}
	}
}
