//go:build !amd64 || race || purego

package mem

// PlainRelease reports whether a later load can pass a release store.
const PlainRelease = false

// StoreRelease writes the word after all earlier accesses.
func (w *Uint32) StoreRelease(v uint32) { w.Store(v) }

// StoreRelease writes the word after all earlier accesses.
func (w *Uint64) StoreRelease(v uint64) { w.Store(v) }

// StoreRelease writes the pointer after all earlier accesses.
func (w *Pointer[T]) StoreRelease(p *T) { w.Store(p) }
