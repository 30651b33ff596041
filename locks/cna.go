package locks

import "github.com/locklab/locklab/internal/mem"

// CNA is the compact NUMA-aware lock: an [MCS] lock whose releaser looks down
// the queue for a waiter in its own cluster. Those it passes over move to a
// second queue. That goes back in front when no local waiter is left, and now and
// then by lot, so that it does not wait for ever.
//
// Guarantee: mutual exclusion, and in the long run nobody starves. Its size does
// not depend on the number of clusters.
//
// Limit: unfair over short spans, and the holder does the searching. Handles need
// [InCluster].
//
// Origin: Dice and Kogan, "Compact NUMA-Aware Locks", EuroSys 2019. There the
// second queue travels in the nodes, so that the lock is one word.
type CNA struct {
	tail                  mem.Link[cnaNode]
	_                     mem.Pad
	asideFirst, asideLast mem.Link[cnaNode] // the second queue; only the holder touches it
	_                     mem.Pad
	nodes                 mem.Table[cnaNode]
	odds                  int
}

type cnaNode struct {
	next    mem.Link[cnaNode]
	granted mem.Bool
	cluster mem.Uint32
}

// defaultCNAOdds is far below the paper's 65536, at which a run of a fraction of
// a second looks like starvation.
const defaultCNAOdds = 256

const (
	cnaSetAside mem.Event = iota
	cnaFlush
)

// NewCNA returns a free lock that brings back the second queue at one handover
// in odds. Zero means 256.
func NewCNA(odds int) *CNA {
	l := mem.New[CNA]()
	l.odds = orDefault(max(odds, 0), defaultCNAOdds)
	return l
}

// IsLocked reports whether the lock is held at this moment.
func (l *CNA) IsLocked() bool { return l.tail.Load() != 0 }

type cnaHandle struct {
	withNode[cnaNode]
	lock *CNA
}

// NewHandle returns a handle for one goroutine.
func (l *CNA) NewHandle(options ...Option) Handle {
	checkBuilt(l.odds != 0, "NewCNA")
	h := newHandle[cnaHandle](options)
	h.attach(l)
	return h
}

func (h *cnaHandle) attach(l *CNA) {
	h.lock = l
	h.join(&l.nodes)
	h.node.cluster.StoreRelease(uint32(h.Cluster))
}

func (h *cnaHandle) Lock() {
	h.checkLock()
	h.node.next.StoreRelease(0)
	pred := h.lock.tail.Swap(h.mine)
	h.Enqueued()
	if pred == 0 {
		return
	}
	h.node.granted.StoreRelease(false)
	h.at(pred).next.StoreRelease(h.mine)
	for !h.node.granted.Load() {
		h.Pause()
	}
}

func (h *cnaHandle) Unlock() {
	h.checkUnlock()
	if heir := h.chooseHeir(); heir != 0 {
		h.at(heir).granted.StoreRelease(true)
	}
	h.retire()
}

// chooseHeir returns the next holder, or nil if it has freed the lock.
func (h *cnaHandle) chooseHeir() mem.Ref[cnaNode] {
	l := h.lock
	next := h.node.next.Load()
	if next == 0 {
		// The second queue, empty or not, becomes the main one.
		if last := l.asideLast.Load(); l.tail.CAS(h.mine, last) {
			if last == 0 {
				return 0
			}
			return h.takeAside()
		}
		next = h.awaitLink(&h.node.next)
	}
	if h.Random(l.odds) != 0 {
		if local := h.findLocal(next); local != 0 {
			return local
		}
	}
	if last := l.asideLast.Load(); last != 0 {
		h.at(last).next.StoreRelease(next)
		return h.takeAside()
	}
	return next
}

// findLocal returns the first waiter of our cluster, and sets aside those before
// it. If there is none it moves nobody, so the tail's node is never moved.
func (h *cnaHandle) findLocal(first mem.Ref[cnaNode]) mem.Ref[cnaNode] {
	var lastRemote mem.Ref[cnaNode]
	for node, remote := first, uint64(0); node != 0; remote++ {
		if h.at(node).cluster.Load() == uint32(h.Cluster) {
			if remote > 0 {
				h.setAside(first, lastRemote)
				h.Count(cnaSetAside, remote)
			}
			return node
		}
		lastRemote, node = node, h.at(node).next.Load()
	}
	return 0
}

func (h *cnaHandle) setAside(first, last mem.Ref[cnaNode]) {
	l := h.lock
	h.at(last).next.StoreRelease(0) // it may become the tail
	if before := l.asideLast.Load(); before == 0 {
		l.asideFirst.StoreRelease(first)
	} else {
		h.at(before).next.StoreRelease(first)
	}
	l.asideLast.StoreRelease(last)
}

// takeAside empties the second queue, and returns its first node.
func (h *cnaHandle) takeAside() mem.Ref[cnaNode] {
	first := h.lock.asideFirst.Load()
	h.lock.asideFirst.StoreRelease(0)
	h.lock.asideLast.StoreRelease(0)
	h.Count(cnaFlush, 1)
	return first
}
