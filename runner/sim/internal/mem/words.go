package mem

import (
	"math"
	"unsafe"
)

// PlainRelease is true because the simulated machine has x86's ordering.
const PlainRelease = true

// Uint32 is a shared word, as the real mem describes it.
type Uint32 struct{ word[uint32] }

// Uint64 is a Uint32 of twice the width.
type Uint64 struct{ word[uint64] }

// StoreReleasePart writes the bits of v that part selects.
func (w *Uint64) StoreReleasePart(part, v uint64) { w.writePart(StoreRelease, part, v) }

// SwapHigh swaps the upper 32 bits.
func (w *Uint64) SwapHigh(v uint32) uint32 {
	return uint32(w.writePart(Swap, math.MaxUint32<<32, uint64(v)<<32) >> 32)
}

func (w *Uint64) writePart(op Op, part, v uint64) (old uint64) {
	return world.machine.Access(Access{
		Address: AddressOf(unsafe.Pointer(&w.v)),
		Op:      op,
		Wide:    true,
		Value:   v & part,
		Kept:    ^part,
	})
}

type word[W uint32 | uint64] struct{ v W }

func (w *word[W]) Load() W           { return access(&w.v, Load, 0, 0) }
func (w *word[W]) Store(v W)         { access(&w.v, Store, v, 0) }
func (w *word[W]) StoreRelease(v W)  { access(&w.v, StoreRelease, v, 0) }
func (w *word[W]) Swap(v W) W        { return access(&w.v, Swap, v, 0) }
func (w *word[W]) CAS(old, v W) bool { return access(&w.v, CAS, v, old) == old }
func (w *word[W]) FetchAdd(n W) W    { return access(&w.v, Add, n, 0) }
func (w *word[W]) FetchOr(mask W) W  { return access(&w.v, Or, mask, 0) }
func (w *word[W]) FetchAnd(mask W) W { return access(&w.v, And, mask, 0) }

// Pointer holds an Address as a number, so that all of memory is the same from
// run to run.
type Pointer[T any] struct{ word Uint64 }

// Load reads the pointer.
func (p *Pointer[T]) Load() *T { return pointerIn[T](p.word.Load()) }

// Store writes the pointer, with a fence.
func (p *Pointer[T]) Store(to *T) { p.word.Store(wordFor(to)) }

// StoreRelease writes the pointer.
func (p *Pointer[T]) StoreRelease(to *T) { p.word.StoreRelease(wordFor(to)) }

// Swap writes the pointer and returns the old one.
func (p *Pointer[T]) Swap(to *T) *T { return pointerIn[T](p.word.Swap(wordFor(to))) }

// CAS writes the pointer if it is old, and reports whether it did.
func (p *Pointer[T]) CAS(old, to *T) bool { return p.word.CAS(wordFor(old), wordFor(to)) }

func wordFor[T any](p *T) uint64      { return AddressOf(unsafe.Pointer(p)).Word() }
func pointerIn[T any](word uint64) *T { return (*T)(AddressIn(word).pointer()) }

// Plain is a word of ordinary memory.
type Plain struct{ v uint64 }

// Load reads the word, to write it.
func (w *Plain) Load() uint64 {
	return world.machine.Access(Access{
		Address: AddressOf(unsafe.Pointer(&w.v)),
		Op:      PlainLoad,
		Wide:    true,
		ToWrite: true,
	})
}

// Reload only reads the word.
func (w *Plain) Reload() uint64 { return access(&w.v, PlainLoad, 0, 0) }

// Store writes the word.
func (w *Plain) Store(v uint64) { access(&w.v, PlainStore, v, 0) }

// Publish writes the word.
func (w *Plain) Publish(v uint64) { w.Store(v) }

// Counter is bookkeeping, which the machine never sees.
type Counter struct{ n uint64 }

// Load reads the count.
func (c *Counter) Load() uint64 { return c.n }

// Set replaces the count.
func (c *Counter) Set(n uint64) { c.n = n }

// Add raises the count.
func (c *Counter) Add(n uint64) { c.n += n }

// AddShared is Add for a count that several threads raise.
func (c *Counter) AddShared(n uint64) { c.n += n }
