package locks

import "github.com/locklab/locklab/internal/mem"

// withNode is embedded, in place of thread, by a handle that owns one node in its
// lock's table.
type withNode[T any] struct {
	thread
	mine  mem.Ref[T]
	node  *T // the node that mine names
	table *mem.Table[T]
}

func (h *withNode[T]) join(table *mem.Table[T]) {
	h.table = table
	h.mine, h.node = table.Add(&h.Thread)
}

func (h *withNode[T]) at(r mem.Ref[T]) *T { return h.table.At(r) }

// awaitLink waits for a successor that has swapped itself into the tail to link
// itself, and returns it.
func (h *withNode[T]) awaitLink(next *mem.Link[T]) mem.Ref[T] {
	for {
		if successor := next.Load(); successor != 0 {
			return successor
		}
		h.Pause()
	}
}

// successor returns the node behind first, whose link is next, in an MCS queue.
// If there is none, it empties the queue and returns nil.
func (h *withNode[T]) successor(tail *mem.Link[T], first mem.Ref[T], next *mem.Link[T]) mem.Ref[T] {
	if successor := next.Load(); successor != 0 || tail.CAS(first, 0) {
		return successor
	}
	return h.awaitLink(next)
}

// retire notes that our node has left the queue, and is ours alone again.
func (h *withNode[T]) retire() {
	h.Dequeued()
	mem.Reclaim(&h.Thread, h.node)
}

// Close gives the node back.
func (h *withNode[T]) Close() {
	if h.closing() {
		h.table.Remove(h.mine)
	}
}
