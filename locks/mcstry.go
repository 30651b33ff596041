package locks

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// MCSTry is an MCS queue that a waiter leaves with its own node, after a
// handshake with both neighbours. The queue is doubly linked, and a waiter spins
// on its own prev. A leaver marks the links on both sides of it, its own with
// "self" and its neighbours' with "other", and then tells its successor who is
// ahead now. Of two neighbours that leave together, the one in front goes first.
// A grant can overtake all this; the leaver then undoes its marks and holds the lock.
//
// Guarantee: mutual exclusion; first come, first served among those who stay.
// One node for each thread, whatever happens.
//
// Limit: giving up may wait for either neighbour, and a handover waits for the
// successor to answer. If that thread is preempted, the wait has no bound.
//
// Origin: Scott and Scherer, "Scalable Queue-Based Spin Locks with Timeout",
// PPoPP 2001, with one repair: an arrival waits while the link it needs is
// pending. As published, a leaver's late CAS can hit that thread's next attempt.
type MCSTry struct {
	tail  mem.Link[mcsTryNode]
	_     mem.Pad
	nodes mem.Table[mcsTryNode]
}

type mcsTryNode struct {
	prev, next mem.Enum[tryLink]
}

// tryLink is a kind in the low bits, and a node above them. Kind 0 is a plain
// link to that node.
type tryLink uint32

const (
	tryNil     tryLink = iota
	tryPending         // prev: not recorded yet; next: a leaver is pulling the tail back here
	trySelf            // this node's owner is leaving
	tryOther           // the neighbour on this side is leaving
	tryGone            // next: a successor came and left
	tryGrant           // prev: the named node hands us the lock; next: we are handing it over
	tryBack            // prev: the named node is staying after all

	tryKindBits = 3
)

func linkTo(node mem.Ref[mcsTryNode]) tryLink { return tryLink(node) << tryKindBits }

func (x tryLink) kind() tryLink             { return x & (1<<tryKindBits - 1) }
func (x tryLink) node() mem.Ref[mcsTryNode] { return mem.Ref[mcsTryNode](x >> tryKindBits) }

// namesPred reports whether x, found in prev, says who is ahead.
func (x tryLink) namesPred() bool { return x.kind() == 0 || x.kind() == tryBack }

// Describe is String for the checker's pictures, which have their own names for nodes.
func (x tryLink) Describe(nameOf func(node uint32) string) string {
	kind := [...]string{"nil", "pending", "self", "other", "gone", "grant", "back"}[x.kind()]
	switch {
	case x.node() == 0:
		return kind
	case x.kind() == 0:
		return nameOf(uint32(x.node()))
	}
	return kind + ", " + nameOf(uint32(x.node()))
}

// NewMCSTry returns a free lock.
func NewMCSTry() *MCSTry { return mem.New[MCSTry]() }

// IsLocked reports whether the lock is held at this moment.
func (l *MCSTry) IsLocked() bool { return l.tail.Load() != 0 }

type mcsTryHandle struct {
	withNode[mcsTryNode]
	lock *MCSTry
	pred mem.Ref[mcsTryNode]
}

// NewHandle returns a handle for one goroutine.
func (l *MCSTry) NewHandle(options ...Option) TimedHandle {
	h := newHandle[mcsTryHandle](options)
	h.lock = l
	h.join(&l.nodes)
	return h
}

func (h *mcsTryHandle) Lock() { h.TryLockFor(mem.Forever) }

func (h *mcsTryHandle) TryLockFor(patience time.Duration) (got bool) {
	h.checkLock()
	defer h.checkGot(&got)
	h.node.next.StoreRelease(tryNil)
	h.pred = h.lock.tail.Swap(h.mine)
	h.Doorway()
	h.Enqueued()
	if h.pred == 0 {
		return true
	}
	h.link()
	return h.wait(patience)
}

// link joins our node to the one that was in the tail.
func (h *mcsTryHandle) link() {
	h.node.prev.StoreRelease(tryPending)
	if h.replace(&h.at(h.pred).next, linkTo(h.mine)) != trySelf {
		// This fails if the predecessor has already told us something newer.
		h.node.prev.CAS(tryPending, linkTo(h.pred))
	} else if prev := h.awaitNot(&h.node.prev, tryPending); prev.namesPred() {
		h.relink(prev)
	}
}

// relink acts on news of who is ahead.
func (h *mcsTryHandle) relink(prev tryLink) {
	for prev.namesPred() {
		if prev.kind() == tryBack {
			h.node.prev.CAS(prev, linkTo(prev.node()))
			return
		}
		h.pred = prev.node()
		if h.at(h.pred).next.Swap(linkTo(h.mine)) != trySelf {
			return
		}
		prev = h.awaitNot(&h.node.prev, prev)
	}
}

func (h *mcsTryHandle) wait(patience time.Duration) bool {
	deadline := h.Deadline(patience)
	for {
		switch prev := h.node.prev.Load(); {
		case prev == tryOther:
			// Too late to give up: the predecessor counts on us to relink.
			h.awaitNot(&h.node.prev, tryOther)
		case prev.kind() == tryGrant:
			h.acknowledge(prev)
			return true
		case prev != linkTo(h.pred):
			h.relink(prev)
		case deadline.Expired():
			return h.giveUp()
		default:
			h.Pause()
		}
	}
}

// acknowledge lets the releaser go.
func (h *mcsTryHandle) acknowledge(grant tryLink) { h.at(grant.node()).next.StoreRelease(tryNil) }

// giveUp leaves the queue, unless the lock comes first, and reports whether it did come.
func (h *mcsTryHandle) giveUp() bool {
	next := h.warnSuccessor()
	if grant, granted := h.warnPredecessor(next); granted {
		h.acknowledge(grant)
		h.stay(next)
		return true
	}
	h.leave(next)
	h.retire()
	return false
}

// warnSuccessor marks the links behind us, and returns the successor or nil.
func (h *mcsTryHandle) warnSuccessor() tryLink {
	next := h.replace(&h.node.next, trySelf)
	for next == tryOther {
		// The successor is past stopping. Wait to hear who follows it.
		h.awaitNot(&h.node.next, trySelf)
		next = h.replace(&h.node.next, trySelf)
	}
	if next == tryNil || next == tryGone {
		return tryNil
	}
	if h.at(next.node()).prev.Swap(tryOther) == trySelf {
		// It is leaving too, and puts our link back when it sees that we go first.
		for h.node.next.Load() != next {
			h.Pause()
		}
	}
	return next
}

// warnPredecessor marks the links ahead of us, unless it meets a grant.
func (h *mcsTryHandle) warnPredecessor(next tryLink) (grant tryLink, granted bool) {
	mark := tryOther
	if next == tryNil {
		mark = tryPending
	}
	for {
		prev := h.node.prev.Swap(trySelf)
		if prev.kind() == tryGrant {
			return prev, true
		}
		if prev != tryOther {
			if prev != linkTo(h.pred) {
				h.relink(prev)
			}
			switch h.at(h.pred).next.Swap(mark) {
			case tryGrant:
				return h.awaitNot(&h.node.prev, trySelf), true
			case trySelf:
				h.at(h.pred).next.StoreRelease(linkTo(h.mine))
			default:
				return tryNil, false
			}
		}
		// The predecessor is leaving too, and goes first.
		prev = h.awaitNeither(&h.node.prev, trySelf, tryOther)
		if prev.kind() == tryGrant {
			return prev, true
		}
		h.relink(prev)
	}
}

// leave joins our neighbours to each other.
func (h *mcsTryHandle) leave(next tryLink) {
	if pred := h.at(h.pred); next == tryNil {
		if h.lock.tail.CAS(h.mine, h.pred) {
			pred.next.StoreRelease(tryGone)
			return
		}
		next = h.awaitNot(&h.node.next, trySelf)
		pred.next.StoreRelease(tryOther)
	}
	h.at(next.node()).prev.StoreRelease(linkTo(h.pred))
}

// stay undoes warnSuccessor.
func (h *mcsTryHandle) stay(next tryLink) {
	switch {
	case next != tryNil:
		h.node.next.StoreRelease(next)
	case h.node.next.CAS(trySelf, tryNil):
		return
	default:
		next = h.node.next.Load()
	}
	h.at(next.node()).prev.StoreRelease(linkTo(h.mine) | tryBack)
}

func (h *mcsTryHandle) Unlock() {
	h.checkUnlock()
	for !h.release() {
	}
	h.retire()
}

// release reports false if a successor came or went meanwhile.
func (h *mcsTryHandle) release() bool {
	link := &h.node.next
	next := h.awaitNeither(link, tryOther, tryPending)
	switch {
	case next == tryGone && !link.CAS(tryGone, tryNil):
		return false
	case next == tryGone || next == tryNil:
		if !h.lock.tail.CAS(h.mine, 0) {
			h.awaitNot(link, tryNil)
			return false
		}
		// Whoever pulled the tail back to us has yet to finish with our node.
		h.awaitNot(link, tryPending)
		return true
	case !link.CAS(next, tryGrant):
		return false
	}
	h.at(next.node()).prev.Swap(linkTo(h.mine) | tryGrant)
	for link.Load() != tryNil {
		h.Pause()
	}
	return true
}

// replace swaps x into a next link, once that is not pending.
func (h *mcsTryHandle) replace(link *mem.Enum[tryLink], x tryLink) (old tryLink) {
	for {
		old = h.awaitNot(link, tryPending)
		if link.CAS(old, x) {
			return old
		}
	}
}

func (h *mcsTryHandle) awaitNot(link *mem.Enum[tryLink], a tryLink) tryLink {
	return h.awaitNeither(link, a, a)
}

func (h *mcsTryHandle) awaitNeither(link *mem.Enum[tryLink], a, b tryLink) tryLink {
	for {
		if x := link.Load(); x != a && x != b {
			return x
		}
		h.Pause()
	}
}
