package interp

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Heap is the memory that a program has allocated.
type Heap struct {
	Blocks []*Block // by ID; nil where there is none
	Bytes  uintptr
	// Place makes the memory for a block, if that has to be part of a simulation.
	Place func(words int) *mem.Block
	// Sync answers a constructor's Sync requests, and must not wait.
	Sync func(*Request) (succeeded bool, err error)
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

// Fault is a panic of the user's code.
type Fault struct {
	Line
	Text string
}

func (f Fault) Error() string {
	if f.File == nil {
		return "the lock panics: " + words.Line(f.Text)
	}
	return words.Line(fmt.Sprintf("%s:%d panics: %s", f.File.Name, f.Number, f.Text))
}

func (f Fault) Blamed() []usercode.Line {
	if f.File == nil {
		return nil
	}
	return []usercode.Line{{File: f.File.Name, Number: f.Number}}
}

// Err returns the error for a Panic or a Refuse.
func (r Request) Err() error {
	if r.Kind == Panic {
		return Fault{r.Site.Line(), r.Text}
	}
	return r.Site.Refusal(r.Text, insteadOf[r.Text])
}

// Refusal says that something at s cannot be simulated.
func (s *Site) Refusal(what, instead string) load.Refusal {
	refusal := load.Refusal{File: "the lock", What: what, Instead: instead}
	if line := s.Line(); line.File != nil {
		refusal.File, refusal.Line = line.File.Name, line.Number
	}
	return refusal
}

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
func (r Request) Stray() error { return r.Site.Refusal(pointerTricks, insteadOf[pointerTricks]) }

// Access carries out a request, or a part of one, by the given means.
func (h *Heap) Access(r *Request, by func(mem.Access) uint64) (old uint64, err error) {
	block, offset, err := h.locate(r)
	if err != nil {
		return 0, err
	}
	// A byte, or a pair, is a part of its word.
	shift, mask := 8*(offset%4), number{spare: 64 - 8*r.Size}.fit(^uint64(0))
	old = by(mem.Access{
		Address: mem.Address{Block: block, Offset: offset &^ 3}, Op: r.Op, Wide: r.Size == 8,
		Value: r.Value << shift, Expected: r.Expected, Kept: uint64(uint32(^(mask << shift))),
	})
	return old >> shift & mask, nil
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
func (h *Heap) Collect(threads []*Thread, drop func(*Block)) {
	reached, pending := make([]bool, len(h.Blocks)), []*Block{}
	reach := func(value *uint64) {
		if id := *value >> 32; id < uint64(len(reached)) && h.Blocks[id] != nil && !reached[id] {
			reached[id], pending = true, append(pending, h.Blocks[id])
		}
	}
	for _, t := range threads {
		t.Values(reach)
	}
	for i := 0; i < len(pending); i++ { //nolint:intrange // it grows
		contents := unsafe.Slice((*uint64)(pending[i].Base), pending[i].Size/8)
		for j := range contents {
			reach(&contents[j])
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

// Build runs the lock's constructor. It returns the address of the lock, and a thread
// for Join.
func (p *Program) Build(h *Heap, threads int) (lock uint64, first *Thread, err error) {
	first = &Thread{program: p, threads: threads, registers: slices.Clone(p.registers)}
	last, err := first.runAlone(h, 0, -1)
	return last.Value, first, err
}

// Join returns thread me, about to begin its first call.
func (t *Thread) Join(h *Heap, me int) (*Thread, error) {
	joined := t.Clone()
	_, err := joined.runAlone(h, uint64(me), me)
	return joined, err
}

func (t *Thread) runAlone(h *Heap, answer uint64, thread int) (r *Request, err error) {
	const mostRequests = 5_000_000
	for n := 0; err == nil; n++ {
		r, answer = t.Run(answer), 0
		switch r.Kind {
		case Fork, Begin:
			return r, nil
		case Panic, Refuse:
			err = r.Err()
		case Access:
			answer, err = h.Access(r, mem.Access.Apply)
		case Allocate:
			answer, err = h.Allocate(r, thread)
		case Now:
			answer = Epoch + uint64(n)*1000
		case Await, Try:
			answer, err = h.Try(r, mem.Access.Apply)
		case Sync:
			var succeeded bool
			succeeded, err = h.Sync(r)
			answer = bit(succeeded)
		}
		if n == mostRequests || err == nil && r.waits() && answer == 0 {
			err = r.Site.Refusal("a constructor that does not return", "have it only set the lock up")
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
