// Unsafe pointers and the old atomic functions, a yield in each wait, and Unlock clears the link.

package lock

import (
	"runtime"
	"sync/atomic"
	"unsafe"
)

type Node struct {
	waiting int32
	next    unsafe.Pointer
}

type Lock struct {
	tail unsafe.Pointer
}

func (n *Node) successor() *Node { return (*Node)(atomic.LoadPointer(&n.next)) }

func (l *Lock) Lock(mine *Node) {
	ahead := (*Node)(atomic.SwapPointer(&l.tail, unsafe.Pointer(mine)))
	if ahead == nil {
		return
	}
	atomic.StoreInt32(&mine.waiting, 1)
	atomic.StorePointer(&ahead.next, unsafe.Pointer(mine))
	for atomic.LoadInt32(&mine.waiting) != 0 {
		runtime.Gosched()
	}
}

func (l *Lock) Unlock(mine *Node) {
	if mine.successor() == nil && atomic.CompareAndSwapPointer(&l.tail, unsafe.Pointer(mine), nil) {
		return
	}
	for mine.successor() == nil {
		runtime.Gosched()
	}
	next := mine.successor()
	atomic.StorePointer(&mine.next, nil)
	atomic.StoreInt32(&next.waiting, 0)
}
