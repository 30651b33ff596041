//go:build simulated

package locks

import (
	"time"
	"unsafe"

	"github.com/locklab/locklab/internal/mem"
)

// This file lets the simulator run Go's locks for a user's file. Only the simulator's copy of the
// package has it, so its exported names are no part of the library.

// SyncCaller makes one thread's calls. A lock of sync lies in the user's own memory, at the given
// place, so that it shares cache lines with its neighbours as it would on real cores. The stubs in
// internal/usercode/load give each type the room for that.
type SyncCaller struct {
	thread *mem.Thread
	waiter *chanWaiter
}

// NewSyncCaller returns a caller whose counts of events are dropped.
func NewSyncCaller() SyncCaller { return SyncCaller{new(mem.Thread), newChanWaiter()} }

func (c SyncCaller) LockMutex(at unsafe.Pointer)       { (*goMutex)(at).lock(c.thread) }
func (SyncCaller) UnlockMutex(at unsafe.Pointer)       { (*goMutex)(at).unlock() }
func (c SyncCaller) LockRW(at unsafe.Pointer)          { (*goRWMutex)(at).lock(c.thread) }
func (SyncCaller) UnlockRW(at unsafe.Pointer)          { (*goRWMutex)(at).unlock() }
func (SyncCaller) RLockRW(at unsafe.Pointer)           { (*goRWMutex)(at).rLock() }
func (SyncCaller) RUnlockRW(at unsafe.Pointer)         { (*goRWMutex)(at).rUnlock() }
func (SyncCaller) TryLockMutex(at unsafe.Pointer) bool { return (*goMutex)(at).tryLock() }

func (l *goMutex) tryLock() bool {
	seen := l.state.Load()
	return seen.isUpForGrabs() && l.state.CAS(seen, seen|mutexHeld)
}

func (SyncCaller) TryLockRW(at unsafe.Pointer) bool {
	l := (*goRWMutex)(at)
	if !l.writers.tryLock() {
		return false
	}
	closed := l.readers.CAS(0, negated(closedToReaders))
	if !closed {
		l.writers.unlock()
	}
	return closed
}

func (SyncCaller) TryRLockRW(at unsafe.Pointer) bool {
	readers := &(*goRWMutex)(at).readers
	for seen := readers.Load(); !seen.isClosed(); seen = readers.Load() {
		if readers.CAS(seen, seen+1) {
			return true
		}
	}
	return false
}

func (c SyncCaller) Send(at unsafe.Pointer)            { c.onChannel(at, chanSend, mem.Forever) }
func (c SyncCaller) Receive(at unsafe.Pointer)         { c.onChannel(at, chanReceive, mem.Forever) }
func (c SyncCaller) TrySend(at unsafe.Pointer) bool    { return c.onChannel(at, chanSend, 0) }
func (c SyncCaller) TryReceive(at unsafe.Pointer) bool { return c.onChannel(at, chanReceive, 0) }

func (c SyncCaller) onChannel(at unsafe.Pointer, operation chanOperation, patience time.Duration) bool {
	return (*goChan)(at).doWithin(c.thread, c.waiter, operation, patience)
}
