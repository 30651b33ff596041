package locks

import "github.com/locklab/locklab/internal/mem"

// Seqlock lets readers go without writing anything. A writer makes a counter odd,
// writes, and makes it even again. A reader notes an even value, reads, and looks
// whether the value is still there. If not, it may have seen half a write, and
// starts again.
//
// Guarantee: mutual exclusion among writers, who never wait for a reader. A read
// that is not retried is whole.
//
// Limit: readers can be kept retrying for ever. They must cope with torn data, so
// they cannot follow a pointer that a writer may free.
//
// Origin: Lamport, "Concurrent Reading and Writing", 1977; as in Linux since
// Hemminger, 2003.
type Seqlock struct {
	sequence mem.Uint64
}

const (
	seqlockRetried mem.Event = iota
	seqlockRead
)

// NewSeqlock returns a free lock.
func NewSeqlock() *Seqlock { return mem.New[Seqlock]() }

// IsLocked reports whether a writer holds the lock at this moment.
func (l *Seqlock) IsLocked() bool { return l.sequence.Load()%2 == 1 }

type seqlockHandle struct {
	thread
	lock *Seqlock
	seen uint64
}

// NewHandle returns a handle for one goroutine.
func (l *Seqlock) NewHandle(options ...Option) OptimisticHandle {
	h := newHandle[seqlockHandle](options)
	h.lock = l
	return h
}

func (h *seqlockHandle) Lock() {
	h.checkLock()
	for {
		h.seen = h.lock.sequence.Load()
		if h.seen%2 == 1 {
			h.Pause()
		} else if h.lock.sequence.CAS(h.seen, h.seen+1) {
			return
		}
	}
}

func (h *seqlockHandle) Unlock() {
	h.checkUnlock()
	h.lock.sequence.StoreRelease(h.seen + 2)
}

func (h *seqlockHandle) BeginRead() {
	h.checkBeginRead()
	for h.seen = h.lock.sequence.Load(); h.seen%2 == 1; h.seen = h.lock.sequence.Load() {
		h.Pause()
	}
}

func (h *seqlockHandle) EndRead() bool {
	h.checkEndRead()
	if h.lock.sequence.Load() != h.seen {
		h.Count(seqlockRetried, 1)
		return false
	}
	h.Count(seqlockRead, 1)
	return true
}
