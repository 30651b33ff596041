package locks

import "github.com/locklab/locklab/internal/mem"

// Futex is the mutex of most systems' thread libraries. Its word has three states,
// so that the kernel is called only when somebody may have to sleep or be woken. A
// woken thread is not handed the lock: it competes with those that are running.
//
// Guarantee: mutual exclusion, and some thread always gets in.
//
// Limit: any one thread may starve. A waiter goes to the kernel at once, however
// short the wait would be. On Linux and Windows each sleeper occupies a thread of
// the system, which a waiter for a [sync.Mutex] does not.
//
// Origin: Franke, Russell and Kirkwood, "Fuss, Futexes and Furwocks", OLS 2002; in
// the form of Drepper, "Futexes Are Tricky", 2004.
type Futex struct {
	sleepers mem.Sleepers
	state    mem.Enum[futexState]
}

type futexState uint32

const (
	futexFree futexState = iota
	futexHeld
	futexContended // held, and somebody may be asleep
)

func (s futexState) String() string { return [...]string{"free", "held", "contended"}[s] }

const (
	futexWaited mem.Event = iota
	futexWoke
)

// NewFutex returns a free lock.
func NewFutex() *Futex { return mem.New[Futex]() }

// IsLocked reports whether the lock is held at this moment.
func (l *Futex) IsLocked() bool { return l.state.Load() != futexFree }

type futexHandle struct {
	thread
	lock *Futex
}

// NewHandle returns a handle for one goroutine.
func (l *Futex) NewHandle(options ...Option) Handle {
	h := newHandle[futexHandle](options)
	h.lock = l
	return h
}

func (h *futexHandle) Lock() {
	h.checkLock()
	if !h.lock.state.CAS(futexFree, futexHeld) {
		h.Count(futexWaited, h.lock.contend())
	}
}

// contend takes the lock as contended, since it cannot know that it was the last sleeper.
func (l *Futex) contend() (waits uint64) {
	for ; l.state.Swap(futexContended) != futexFree; waits++ {
		mem.FutexWait(&l.sleepers, &l.state, futexContended)
	}
	return waits
}

func (h *futexHandle) Unlock() {
	h.checkUnlock()
	if h.lock.state.Swap(futexFree) == futexContended {
		mem.FutexWake(&h.lock.sleepers, &h.lock.state)
		h.Count(futexWoke, 1)
	}
}

// take and give are for a lock that is part of another, and has no handles.
func (l *Futex) take() {
	if !l.state.CAS(futexFree, futexHeld) {
		l.contend()
	}
}

func (l *Futex) give() {
	if l.state.Swap(futexFree) == futexContended {
		mem.FutexWake(&l.sleepers, &l.state)
	}
}
