package mem

import "sync/atomic"

// Uint32 is a shared 32-bit word. Loads have acquire order. Store and all
// read-modify-write operations are full fences, and the latter give the old
// value, as the papers do.
type Uint32 struct {
	_ [0]atomic.Uint32 // so that go vet flags a copy of whatever holds the word
	v uint32
}

// Load reads the word.
func (w *Uint32) Load() uint32 { return atomic.LoadUint32(&w.v) }

// Store writes the word, and no later load passes the write.
func (w *Uint32) Store(v uint32) { atomic.StoreUint32(&w.v, v) }

// Swap writes v and returns the old value.
func (w *Uint32) Swap(v uint32) uint32 { return atomic.SwapUint32(&w.v, v) }

// CAS writes v if the word holds old, and reports whether it did.
func (w *Uint32) CAS(old, v uint32) bool { return atomic.CompareAndSwapUint32(&w.v, old, v) }

// FetchAdd adds n and returns the old value.
func (w *Uint32) FetchAdd(n uint32) uint32 { return atomic.AddUint32(&w.v, n) - n }

// FetchOr sets the bits of mask and returns the old value.
func (w *Uint32) FetchOr(mask uint32) uint32 { return atomic.OrUint32(&w.v, mask) }

// FetchAnd keeps only the bits of mask and returns the old value.
func (w *Uint32) FetchAnd(mask uint32) uint32 { return atomic.AndUint32(&w.v, mask) }

// Uint64 is a shared 64-bit word, ordered like Uint32.
type Uint64 struct {
	_ [0]atomic.Uint64 // aligns the word on 32-bit CPUs
	v uint64
}

// Load reads the word.
func (w *Uint64) Load() uint64 { return atomic.LoadUint64(&w.v) }

// Store writes the word, and no later load passes the write.
func (w *Uint64) Store(v uint64) { atomic.StoreUint64(&w.v, v) }

// Swap writes v and returns the old value.
func (w *Uint64) Swap(v uint64) uint64 { return atomic.SwapUint64(&w.v, v) }

// CAS writes v if the word holds old, and reports whether it did.
func (w *Uint64) CAS(old, v uint64) bool { return atomic.CompareAndSwapUint64(&w.v, old, v) }

// FetchAdd adds n and returns the old value.
func (w *Uint64) FetchAdd(n uint64) uint64 { return atomic.AddUint64(&w.v, n) - n }

// FetchOr sets the bits of mask and returns the old value.
func (w *Uint64) FetchOr(mask uint64) uint64 { return atomic.OrUint64(&w.v, mask) }

// FetchAnd keeps only the bits of mask and returns the old value.
func (w *Uint64) FetchAnd(mask uint64) uint64 { return atomic.AndUint64(&w.v, mask) }

// Pointer is a shared pointer, ordered like Uint32. What it points to must lie
// in memory from this package.
type Pointer[T any] struct{ p atomic.Pointer[T] }

// Load reads the pointer.
func (w *Pointer[T]) Load() *T { return w.p.Load() }

// Store writes the pointer, and no later load passes the write.
func (w *Pointer[T]) Store(p *T) { w.p.Store(p) }

// Swap writes p and returns the old pointer.
func (w *Pointer[T]) Swap(p *T) *T { return w.p.Swap(p) }

// CAS writes p if the pointer is old, and reports whether it did.
func (w *Pointer[T]) CAS(old, p *T) bool { return w.p.CompareAndSwap(old, p) }

// Plain is a word of ordinary memory, such as a lock protects. It orders
// nothing, and the race detector watches it.
type Plain struct {
	_ [0]atomic.Uint64
	v uint64
}

// Load reads the word. The compiler may reuse what it last wrote or read.
func (w *Plain) Load() uint64 { return w.v }

// Reload reads the word from memory again, which is how an intruder is seen.
func (w *Plain) Reload() uint64 { return atomic.LoadUint64(&w.v) }

// Store writes the word.
func (w *Plain) Store(v uint64) { w.v = v }

// Counter is bookkeeping that one thread writes and any thread may read. It is
// no part of an algorithm, and the simulator does not charge for it.
type Counter struct{ word Uint64 }

// Load reads the count.
func (c *Counter) Load() uint64 { return atomic.LoadUint64(&c.word.v) }

// AddShared is Add for a count that several threads raise.
func (c *Counter) AddShared(n uint64) { c.word.FetchAdd(n) }

// Publish is a Store that another thread may Reload at the same time.
func (w *Plain) Publish(v uint64) { (*Uint64)(w).StoreRelease(v) }
