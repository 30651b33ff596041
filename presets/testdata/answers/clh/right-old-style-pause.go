// Unsafe pointers, padded integer flags, and a short pause between looks.

package lock

import (
	"sync/atomic"
	"unsafe"
)

type node struct {
	locked uint32
	_      [60]byte
}

type Handle struct {
	mine *node
}

type Lock struct {
	tail unsafe.Pointer
}

func New() *Lock { return &Lock{tail: unsafe.Pointer(&node{})} }

func (n *node) await() {
	for atomic.LoadUint32(&n.locked) != 0 {
		for i := 0; i < 30; i++ {
		}
	}
}

func (l *Lock) Lock(h *Handle) {
	h.mine = &node{locked: 1}
	(*node)(atomic.SwapPointer(&l.tail, unsafe.Pointer(h.mine))).await()
}

func (l *Lock) Unlock(h *Handle) {
	atomic.StoreUint32(&h.mine.locked, 0)
}
