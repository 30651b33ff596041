package mem

// NodeCounters record what one thread has done with queue nodes. A node that
// one thread abandons or makes is often cleared or discarded by another, so
// only sums over all threads mean something.
type NodeCounters struct {
	Kept      Counter // allocated for good: in use or in a pool
	Fresh     Counter // allocated for one attempt
	Discarded Counter // fresh nodes that became garbage
	Queued    Counter // linked into the lock for this thread at this moment
	Abandoned Counter // left linked by an attempt that gave up
	Cleared   Counter // abandoned nodes that were unlinked
}

// NewNode returns a node that lives as long as its lock or handle. On a machine
// without caches it is local to t.
func NewNode[T any](t *Thread) *T {
	t.Nodes.Kept.Add(1)
	node := New[T]()
	markNode(t, node)
	return node
}

// OwnNode returns a node that a lock makes for itself. No thread counts it.
func OwnNode[T any]() *T {
	node := New[T]()
	markNode(nil, node)
	return node
}

// FreshNode returns a node for a single attempt. Whoever drops the last
// reference to it calls Discard.
func FreshNode[T any](t *Thread) *T {
	t.Nodes.Fresh.Add(1)
	node := New[T]()
	markNode(t, node)
	return node
}

// Discard notes that a fresh node has become garbage.
func Discard[T any](t *Thread, node *T) {
	t.Nodes.Discarded.Add(1)
	markDiscard(t, node)
}

// Enqueued notes that a node of this thread is now linked into the lock.
func (t *Thread) Enqueued() { t.Nodes.Queued.Set(1) }

// Dequeued notes that this thread no longer holds or waits through a node.
func (t *Thread) Dequeued() { t.Nodes.Queued.Set(0) }

// Abandoned notes that this thread gives up and leaves its node linked. Call it
// before the store that tells other threads.
func (t *Thread) Abandoned() {
	t.Dequeued()
	t.Nodes.Abandoned.Add(1)
}

// Cleared notes that this thread has unlinked an abandoned node.
func (t *Thread) Cleared() { t.Nodes.Cleared.Add(1) }

// InUse is the flag of a pooled node, and a field of that node. While it is
// clear, nobody may touch the rest of the node.
type InUse struct{ flag Bool }

// Load reports whether the node is in use.
func (u *InUse) Load() bool { return u.flag.Load() }

// Claim takes a free node into use. Only the pool's owner may call it.
func (u *InUse) Claim() {
	u.flag.StoreRelease(true)
	markInUse(u, true)
}

// Free gives the node back. It must be the caller's last access to it.
func (u *InUse) Free() {
	u.flag.StoreRelease(false)
	markInUse(u, false)
}
