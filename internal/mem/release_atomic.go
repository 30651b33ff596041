//go:build !amd64 || race || purego

package mem

import "math"

// PlainRelease reports whether a later load can pass a release store.
const PlainRelease = false

// StoreRelease writes the word after all earlier accesses.
func (w *Uint32) StoreRelease(v uint32) { w.Store(v) }

// StoreRelease writes the word after all earlier accesses.
func (w *Uint64) StoreRelease(v uint64) { w.Store(v) }

// StoreRelease writes the pointer after all earlier accesses.
func (w *Pointer[T]) StoreRelease(p *T) { w.Store(p) }

// StoreReleasePart writes the bits of v that part selects, and leaves the rest of the
// word to other threads. part is the mask of one byte, or of an aligned pair.
func (w *Uint64) StoreReleasePart(part, v uint64) {
	if v == 0 {
		w.FetchAnd(^part)
	} else {
		w.swapPart(part, v)
	}
}

// SwapHigh swaps the upper 32 bits, and leaves the rest of the word to other threads.
func (w *Uint64) SwapHigh(v uint32) uint32 {
	return uint32(w.swapPart(math.MaxUint32<<32, uint64(v)<<32) >> 32)
}

func (w *Uint64) swapPart(part, v uint64) (old uint64) {
	for {
		old = w.Load()
		if w.CAS(old, old&^part|v&part) {
			return old
		}
	}
}

// Set replaces the count. Only the owner may call it.
func (c *Counter) Set(n uint64) { c.word.Store(n) }

// Add raises the count. Only the owner may call it.
func (c *Counter) Add(n uint64) { c.word.Store(c.word.v + n) }
