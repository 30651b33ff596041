package locks

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// QSpinLock is the queued spin lock of the Linux kernel. One word holds a locked
// byte, a pending byte and the tail of an MCS queue. The first contender sets
// pending and spins on the word, without a node. Later ones queue, and only the
// head of the queue watches the word. A thread needs its node only to wait.
//
// A thread that owns a byte writes it with an ordinary store. So a free lock costs
// one atomic operation, and the first contender pays two.
//
// Guarantee: mutual exclusion; first come, first served within the queue.
//
// Limit: the kernel keeps its waiters from being preempted; here a preempted
// waiter holds up everyone behind it. Only an amd64 build can write a part of a
// word. Elsewhere each such store is an atomic operation.
//
// Origin: Long and Zijlstra, Linux 4.2, 2015, as later kernels have it. Their word
// has 32 bits, which would limit the number of handles.
type QSpinLock struct {
	word  mem.Enum64[qspinWord]
	_     mem.Pad
	nodes mem.Table[qspinNode]
}

type qspinNode struct {
	next mem.Link[qspinNode]
	head mem.Bool
}

// qspinWord has the two bytes at its low end, and the tail in its upper half.
type qspinWord uint64

const (
	qspinLocked  qspinWord = 1
	qspinPending qspinWord = 1 << 8

	qspinLockedByte  = 0xff * qspinLocked
	qspinPendingByte = 0xff * qspinPending
	qspinBothBytes   = qspinLockedByte | qspinPendingByte
)

func (w qspinWord) tail() mem.Ref[qspinNode] { return mem.Ref[qspinNode](w >> 32) }

// contended reports whether anybody is pending or queued.
func (w qspinWord) contended() bool { return w&^qspinLocked != 0 }

// Describe is String for the checker's pictures, which have their own names for nodes.
func (w qspinWord) Describe(nameOf func(node uint32) string) string {
	bytes := [2][2]string{{"free", "pending"}, {"locked", "locked, pending"}}[w&qspinLocked][w/qspinPending&1]
	if w.tail() == 0 {
		return bytes
	}
	return bytes + ", tail " + nameOf(uint32(w.tail()))
}

// qspinHandoverWait stands for the 512 rounds that the kernel allows on x86.
const qspinHandoverWait = 5 * time.Microsecond

const (
	qspinFastPath mem.Event = iota
	qspinPendingPath
	qspinQueuePath
)

// NewQSpinLock returns a free lock.
func NewQSpinLock() *QSpinLock { return mem.New[QSpinLock]() }

// IsLocked reports whether the lock is held or about to be, at this moment.
func (l *QSpinLock) IsLocked() bool { return l.word.Load() != 0 }

type qspinHandle struct {
	withNode[qspinNode]
	lock *QSpinLock
}

// NewHandle returns a handle for one goroutine.
func (l *QSpinLock) NewHandle(options ...Option) Handle {
	h := newHandle[qspinHandle](options)
	h.lock = l
	h.join(&l.nodes)
	return h
}

func (h *qspinHandle) Lock() {
	h.checkLock()
	switch {
	case h.lock.word.CAS(0, qspinLocked):
		h.Count(qspinFastPath, 1)
	case h.waitPending():
		h.Count(qspinPendingPath, 1)
	default:
		h.waitInQueue()
		h.Count(qspinQueuePath, 1)
	}
}

// waitPending takes the lock as the first contender, or reports that it is not the first.
func (h *qspinHandle) waitPending() bool {
	word := &h.lock.word
	if h.awaitHandover().contended() {
		return false
	}
	was := word.FetchOr(qspinPending)
	if was.contended() {
		if was&qspinPending == 0 {
			word.StoreReleasePart(qspinPendingByte, 0)
		}
		return false
	}
	if was == qspinLocked {
		h.awaitClear(qspinLocked)
	}
	word.StoreReleasePart(qspinBothBytes, qspinLocked)
	return true
}

// awaitHandover returns the word. Pending alone means that its owner is just taking
// the lock, and that the place will be free in a moment. Without this wait, two
// threads that come straight back would always queue.
func (h *qspinHandle) awaitHandover() qspinWord {
	budget := h.Deadline(qspinHandoverWait)
	for {
		seen := h.lock.word.Load()
		if seen != qspinPending || budget.Expired() {
			return seen
		}
		h.Pause()
	}
}

func (h *qspinHandle) waitInQueue() {
	word := &h.lock.word
	h.node.next.StoreRelease(0)
	h.node.head.StoreRelease(false)
	// The node may have been out of the cache, and the lock come free meanwhile.
	if word.Load() == 0 && word.CAS(0, qspinLocked) {
		return
	}
	pred := mem.Ref[qspinNode](word.SwapHigh(uint32(h.mine)))
	h.Enqueued()
	if pred != 0 {
		h.at(pred).next.StoreRelease(h.mine)
		for !h.node.head.Load() {
			h.Pause()
		}
	}
	seen := h.awaitClear(qspinBothBytes)
	if seen.tail() != h.mine || !word.CAS(seen, qspinLocked) {
		// Somebody is behind us or on the way there, so nobody else can take the lock.
		word.StoreReleasePart(qspinLockedByte, qspinLocked)
		h.at(h.awaitLink(&h.node.next)).head.StoreRelease(true)
	}
	h.Dequeued()
}

func (h *qspinHandle) awaitClear(bits qspinWord) qspinWord {
	for {
		if seen := h.lock.word.Load(); seen&bits == 0 {
			return seen
		}
		h.Pause()
	}
}

func (h *qspinHandle) Unlock() {
	h.checkUnlock()
	h.lock.word.StoreReleasePart(qspinLockedByte, 0)
}
