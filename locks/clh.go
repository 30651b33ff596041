package locks

import "github.com/locklab/locklab/internal/mem"

// CLH is a queue lock in which each waiter watches the node of the thread ahead.
// An arrival marks its node locked and swaps it into the tail, which gives it
// its predecessor's node. A release unlocks the node. The successor may still be
// looking at it, so the releaser leaves it behind and takes over the
// predecessor's node, which nobody needs any more.
//
// Guarantee: mutual exclusion; first come, first served from the swap. A release
// never waits.
//
// Limit: a waiter spins on a node that another thread brought, which is remote
// on a machine without caches. A preempted waiter holds up everyone behind it.
//
// Origin: Craig, 1993; Magnusson, Landin and Hagersten, 1994.
type CLH struct {
	tail  mem.Link[clhNode]
	_     mem.Pad
	nodes mem.Table[clhNode]
}

type clhNode struct {
	locked mem.Bool
}

// NewCLH returns a free lock.
func NewCLH() *CLH {
	l := mem.New[CLH]()
	// The first arrival needs an unlocked node to find ahead of it.
	first, _ := l.nodes.Add(nil)
	l.tail.StoreRelease(first)
	return l
}

func (l *CLH) ownNodes() int { return 1 }

// IsLocked reports whether the lock is held. It is exact only while nobody is
// acquiring or releasing.
func (l *CLH) IsLocked() bool {
	checkBuilt(l.tail.Load() != 0, "NewCLH")
	return l.nodes.At(l.tail.Load()).locked.Load()
}

type clhHandle struct {
	thread
	lock       *CLH
	mine, pred mem.Ref[clhNode]
}

// NewHandle returns a handle for one goroutine.
func (l *CLH) NewHandle(options ...Option) Handle {
	checkBuilt(l.tail.Load() != 0, "NewCLH")
	h := newHandle[clhHandle](options)
	h.lock = l
	h.mine, _ = l.nodes.Add(&h.Thread)
	return h
}

func (h *clhHandle) Lock() {
	h.checkLock()
	h.lock.nodes.At(h.mine).locked.StoreRelease(true)
	h.pred = h.lock.tail.Swap(h.mine)
	h.Doorway()
	pred := h.lock.nodes.At(h.pred)
	h.Enqueued()
	if pred.locked.Load() {
		h.waitFor(&pred.locked, false)
	}
	mem.Reclaim(&h.Thread, pred)
}

func (h *clhHandle) Unlock() {
	h.checkUnlock()
	h.lock.nodes.At(h.mine).locked.StoreRelease(false)
	h.Dequeued()
	h.mine = h.pred
}

func (h *clhHandle) Close() {
	if h.closing() {
		h.lock.nodes.Remove(h.mine)
	}
}
