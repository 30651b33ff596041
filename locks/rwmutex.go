//go:build simulated

package locks

import (
	"fmt"

	"github.com/locklab/locklab/internal/mem"
)

// goRWMutex is the algorithm of sync.RWMutex, for the simulator. Real cores run Go's own (native.go).
//
// Every reader adds itself to one count, whether or not it may go in. Writers take turns by a mutex.
// The writer whose turn it is closes the count, and the same addition tells it how many readers came
// before. It sleeps until the last of those has left. Readers that find the count closed sleep too.
// They are counted already, so the writer's release lets them all in ahead of the next writer.
//
// Guarantee: many readers or one writer.
//
// Limit: every reader writes the count twice, so readers on many CPUs queue for its cache line.
//
// Origin: the Go standard library.
type goRWMutex struct {
	readers mem.Enum[goReaders]
	// ahead is the number of readers that the writer still waits for. They may leave before the
	// writer has added them, and it is then below zero for a moment.
	ahead       mem.Uint32
	writers     goMutex
	writerQueue mem.Semaphore
	readerQueue mem.Semaphore
}

// goReaders is the number of readers that are inside or asleep. A writer closes it by taking
// closedToReaders from it, which makes it negative.
type goReaders uint32

const closedToReaders goReaders = 1 << 30

func (c goReaders) isClosed() bool { return int32(c) < 0 }
func (c goReaders) number() uint32 { return uint32(c % closedToReaders) }

func (c goReaders) String() string {
	if c.isClosed() {
		return fmt.Sprint(c.number(), "+closed")
	}
	return fmt.Sprint(c.number())
}

func (l *goRWMutex) rLock() {
	if l.readers.FetchAdd(1).isClosed() {
		l.readerQueue.Acquire(mem.AtBack)
	}
}

func (l *goRWMutex) rUnlock() {
	before := l.readers.FetchAdd(negated[goReaders](1))
	if before.number() == 0 {
		panic(mem.Misuse("sync: RUnlock of unlocked RWMutex"))
	}
	if !before.isClosed() {
		return
	}
	wasLast := l.ahead.FetchAdd(negated[uint32](1)) == 1
	if wasLast {
		l.writerQueue.Release()
	}
}

func (l *goRWMutex) lock(t *mem.Thread) {
	l.writers.lock(t)
	earlier := l.readers.FetchAdd(negated(closedToReaders)).number()
	if earlier == 0 {
		return
	}
	stillInside := l.ahead.FetchAdd(earlier) + earlier
	if stillInside > 0 {
		l.writerQueue.Acquire(mem.AtBack)
	}
}

func (l *goRWMutex) unlock() {
	before := l.readers.FetchAdd(closedToReaders)
	if !before.isClosed() {
		panic(mem.Misuse("sync: Unlock of unlocked RWMutex"))
	}
	for range before.number() {
		l.readerQueue.Release()
	}
	l.writers.unlock()
}

func newGoRWMutex() *goRWMutex { return mem.New[goRWMutex]() }

func (l *goRWMutex) IsLocked() bool { return l.readers.Load() != 0 }

type goRWMutexHandle struct {
	thread
	lock *goRWMutex
}

func (l *goRWMutex) NewHandle(options ...Option) RWHandle {
	h := newHandle[goRWMutexHandle](options)
	h.lock = l
	return h
}

func (h *goRWMutexHandle) Lock() {
	h.checkLock()
	h.lock.lock(&h.Thread)
}

func (h *goRWMutexHandle) Unlock() {
	h.checkUnlock()
	h.lock.unlock()
}

func (h *goRWMutexHandle) RLock() {
	h.checkRLock()
	h.lock.rLock()
}

func (h *goRWMutexHandle) RUnlock() {
	h.checkRUnlock()
	h.lock.rUnlock()
}
