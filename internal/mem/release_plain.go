//go:build amd64 && !race && !purego

package mem

import (
	"math/bits"
	"runtime"
	"sync/atomic"
	"unsafe"
)

// A store through sync/atomic is an XCHG on amd64, as dear as a swap, and would
// double the cost of a test-and-set lock. So a release store here is a plain
// store. That is outside Go's memory model. It holds because x86 keeps a store
// behind all earlier loads and stores, and because the compiler keeps memory
// operations in program order. The compiler does delete a store that a later one
// overwrites. KeepAlive stops that: it makes no instruction, but counts as reading
// all memory. TestReleaseStoreIsOneOrderedMove reads the machine code. The race
// detector, the purego tag and other CPUs get sync/atomic.

// PlainRelease reports whether a later load can pass a release store.
const PlainRelease = true

// StoreRelease writes the word after all earlier accesses. A later load may pass it.
func (w *Uint32) StoreRelease(v uint32) {
	w.v = v
	runtime.KeepAlive(nil)
}

// StoreRelease writes the word after all earlier accesses. A later load may pass it.
func (w *Uint64) StoreRelease(v uint64) {
	w.v = v
	runtime.KeepAlive(nil)
}

// StoreRelease writes the pointer after all earlier accesses. A later load may pass it.
func (w *Pointer[T]) StoreRelease(p *T) {
	*(**T)(unsafe.Pointer(&w.p)) = p
	runtime.KeepAlive(nil)
}

// StoreReleasePart writes the bits of v that part selects, and leaves the rest of the
// word to other threads. part is the mask of one byte, or of an aligned pair.
func (w *Uint64) StoreReleasePart(part, v uint64) {
	shift := bits.TrailingZeros64(part)
	p := unsafe.Add(unsafe.Pointer(&w.v), shift/8)
	if part>>shift == 0xff {
		*(*uint8)(p) = uint8(v >> shift)
	} else {
		*(*uint16)(p) = uint16(v >> shift)
	}
	runtime.KeepAlive(nil)
}

// SwapHigh swaps the upper 32 bits, and leaves the rest of the word to other threads.
func (w *Uint64) SwapHigh(v uint32) uint32 {
	return atomic.SwapUint32((*uint32)(unsafe.Add(unsafe.Pointer(&w.v), 4)), v)
}

// A Counter does not go through StoreRelease, because each level of inlining leaves a
// no-op in the measuring loop, and a handful of those cost it a cycle.

// Set replaces the count. Only the owner may call it.
func (c *Counter) Set(n uint64) {
	c.word.v = n
	runtime.KeepAlive(nil)
}

// Add raises the count. Only the owner may call it.
func (c *Counter) Add(n uint64) {
	c.word.v += n
	runtime.KeepAlive(nil)
}
