//go:build !simulated

package locks

import (
	"sync"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// Real cores run Go's own locks, behind the handles in this file. The simulator cannot see inside those,
// so its copy of this package has mutex.go, rwmutex.go and chan.go in place of this file.

// goMutex is Go's sync.Mutex behind a handle, as a baseline. A program should
// use sync.Mutex itself.
type goMutex struct {
	mu sync.Mutex
}

func (l *goMutex) IsLocked() bool {
	if !l.mu.TryLock() {
		return true
	}
	l.mu.Unlock()
	return false
}

type goMutexHandle struct {
	thread
	lock *goMutex
}

func newGoMutex() *goMutex { return mem.New[goMutex]() }

func (l *goMutex) NewHandle(options ...Option) Handle {
	h := newHandle[goMutexHandle](options)
	h.lock = l
	return h
}

func (h *goMutexHandle) Lock() {
	h.checkLock()
	h.lock.mu.Lock()
}

func (h *goMutexHandle) Unlock() {
	h.checkUnlock()
	h.lock.mu.Unlock()
}

// goRWMutex is Go's sync.RWMutex behind a handle, as a baseline. A program
// should use sync.RWMutex itself.
type goRWMutex struct {
	mu sync.RWMutex
}

func newGoRWMutex() *goRWMutex { return mem.New[goRWMutex]() }

func (l *goRWMutex) IsLocked() bool {
	if !l.mu.TryLock() {
		return true
	}
	l.mu.Unlock()
	return false
}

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
	h.lock.mu.Lock()
}

func (h *goRWMutexHandle) Unlock() {
	h.checkUnlock()
	h.lock.mu.Unlock()
}

func (h *goRWMutexHandle) RLock() {
	h.checkRLock()
	h.lock.mu.RLock()
}

func (h *goRWMutexHandle) RUnlock() {
	h.checkRUnlock()
	h.lock.mu.RUnlock()
}

// goChan is a channel with room for one token, used as a lock and as a
// baseline. A send acquires it, and a receive releases it.
type goChan struct {
	token chan struct{}
}

func newGoChan() *goChan {
	l := mem.New[goChan]()
	l.token = make(chan struct{}, 1)
	return l
}

func (l *goChan) IsLocked() bool { return len(l.token) > 0 }

type goChanHandle struct {
	thread
	lock  *goChan
	timer *time.Timer
}

func (l *goChan) NewHandle(options ...Option) TimedHandle {
	h := newHandle[goChanHandle](options)
	h.lock, h.timer = l, time.NewTimer(mem.Forever)
	h.timer.Stop()
	return h
}

func (h *goChanHandle) Lock() {
	h.checkLock()
	h.lock.token <- struct{}{}
}

func (h *goChanHandle) Unlock() {
	h.checkUnlock()
	<-h.lock.token
}

func (h *goChanHandle) TryLockFor(patience time.Duration) (got bool) {
	h.checkLock()
	defer h.checkGot(&got)
	select {
	case h.lock.token <- struct{}{}:
		return true
	default:
	}
	for deadline := h.Deadline(patience); !deadline.Expired(); {
		h.timer.Reset(patience)
		select {
		case h.lock.token <- struct{}{}:
			h.timer.Stop()
			return true
		case <-h.timer.C:
		}
	}
	return false
}
