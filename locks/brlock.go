package locks

import "github.com/locklab/locklab/internal/mem"

// BRLock is the big-reader lock: a small spin lock for each thread, on a cache line
// of its own. A reader takes only its own, so readers never disturb each other. A
// writer takes them all, in order.
//
// Guarantee: many readers or one writer.
//
// Limit: a write costs an atomic operation for every thread that there is room for,
// and the lock a cache line for each. Any one thread may starve.
//
// Origin: Hsieh and Weihl, "Scalable Reader-Writer Locks for Parallel Systems",
// 1992; Molnar's brlock in Linux, 2000.
type BRLock struct {
	held    []paddedFlag
	handles slots
}

// NewBRLock returns a free lock with room for that many handles.
func NewBRLock(threads int) *BRLock {
	l := mem.New[BRLock]()
	l.handles.limit = max(threads, 1)
	l.held = mem.NewArray[paddedFlag](l.handles.limit)
	return l
}

// IsLocked reports whether a writer or any reader holds the lock. It is exact
// only while nobody is acquiring or releasing.
func (l *BRLock) IsLocked() bool {
	for i := range l.held {
		if l.held[i].Load() {
			return true
		}
	}
	return false
}

type brlockHandle struct {
	numbered
	lock *BRLock
}

// NewHandle returns a handle for one goroutine, or [ErrTooManyHandles].
func (l *BRLock) NewHandle(options ...Option) (RWHandle, error) {
	checkBuilt(l.held != nil, "NewBRLock")
	h := newHandle[brlockHandle](options)
	h.lock = l
	if err := h.takeNumber(&l.handles); err != nil {
		return nil, err
	}
	return h, nil
}

func (h *brlockHandle) take(i int) {
	for held := &h.lock.held[i].Bool; held.Swap(true); {
		h.waitFor(held, false)
	}
}

func (h *brlockHandle) Lock() {
	h.checkLock()
	for i := range h.lock.held {
		h.take(i)
	}
}

// Unlock frees the first lock last, so that the next writer does not trail us down the row.
func (h *brlockHandle) Unlock() {
	h.checkUnlock()
	for i := len(h.lock.held) - 1; i >= 0; i-- {
		h.lock.held[i].StoreRelease(false)
	}
}

func (h *brlockHandle) RLock() {
	h.checkRLock()
	h.take(h.slot.id)
}

func (h *brlockHandle) RUnlock() {
	h.checkRUnlock()
	h.lock.held[h.slot.id].StoreRelease(false)
}
