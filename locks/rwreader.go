package locks

import "github.com/locklab/locklab/internal/mem"

// RWReader is a reader-writer lock that prefers readers. A writer takes the room
// for itself. Readers take it as a group: the first one in locks it, and the last
// one out unlocks it. A second lock, the gate, guards their count.
//
// Guarantee: many readers or one writer. While readers are inside, another may
// join them, whoever waits; so a reader may take the read lock again.
//
// Limit: writers starve for as long as the readers overlap. When a writer leaves,
// the first reader races the other writers for the room, so readers may starve
// too. A reader cannot become a writer without letting go.
//
// Origin: Courtois, Heymans and Parnas, "Concurrent Control with Readers and
// Writers", CACM 14(10), 1971.
type RWReader struct {
	gate    spinWord
	readers mem.Uint32
	_       mem.Pad
	room    spinWord
}

// NewRWReader returns a free lock.
func NewRWReader() *RWReader { return mem.New[RWReader]() }

// IsLocked reports whether a writer or any reader holds the lock at this moment.
func (l *RWReader) IsLocked() bool { return l.room.held.Load() }

type rwReaderHandle struct {
	thread
	lock *RWReader
}

// NewHandle returns a handle for one goroutine.
func (l *RWReader) NewHandle(options ...Option) RWHandle {
	h := newHandle[rwReaderHandle](options)
	h.lock = l
	h.usage.nests = stateReading
	return h
}

func (h *rwReaderHandle) Lock() {
	h.checkLock()
	h.lock.room.acquire(&h.Thread)
}

func (h *rwReaderHandle) Unlock() {
	h.checkUnlock()
	h.lock.room.release()
}

func (h *rwReaderHandle) RLock() {
	h.checkRLock()
	l := h.lock
	l.gate.acquire(&h.Thread)
	readers := l.readers.Load() + 1
	l.readers.StoreRelease(readers)
	if readers == 1 {
		// Waiting here keeps the other readers at the gate.
		l.room.acquire(&h.Thread)
	}
	l.gate.release()
}

func (h *rwReaderHandle) RUnlock() {
	h.checkRUnlock()
	l := h.lock
	l.gate.acquire(&h.Thread)
	readers := l.readers.Load() - 1
	l.readers.StoreRelease(readers)
	if readers == 0 {
		l.room.release()
	}
	l.gate.release()
}
