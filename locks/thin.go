package locks

import (
	"fmt"
	"math"

	"github.com/locklab/locklab/internal/mem"
)

// Thin is one word until threads collide, and a sleeping lock from then on.
// While it is thin, the word names the holder: one CAS takes it, and one store
// frees it. A thread that had to wait for the word inflates the lock once it
// holds it, by making a fat lock and pointing everyone there. Only the holder
// inflates, which is why a release needs no CAS. A wait on a [Cond] inflates too.
//
// Guarantee: mutual exclusion, and some thread always gets in. The holder may
// take it again. A release by any other handle panics.
//
// Limit: it never deflates, so one collision makes it slow for good.
//
// Origin: Bacon, Konuru, Murthy and Serrano, "Thin Locks: Featherweight
// Synchronization for Java", PLDI 1998.
type Thin struct {
	word    mem.Enum[thinWord]
	depth   mem.Uint32 // acquires beyond the first
	fat     mem.Pointer[fatLock]
	_       mem.Pad
	handles slots
}

// thinWord is the name of the holder, or one of two constants.
type thinWord uint32

const (
	thinFree     thinWord = nobody
	thinInflated thinWord = math.MaxUint32
)

func (w thinWord) String() string {
	switch w {
	case thinFree:
		return "free"
	case thinInflated:
		return "fat"
	default:
		return fmt.Sprintf("thin, owner %d", uint32(w))
	}
}

const (
	thinFastPath mem.Event = iota
	thinInflation
	thinPark
)

// NewThin returns a free, thin lock.
func NewThin() *Thin { return mem.New[Thin]() }

// owner returns the name of the holder, given what the word holds.
func (l *Thin) owner(word thinWord) uint32 {
	if word == thinInflated {
		return l.fat.Load().owner.Load()
	}
	return uint32(word)
}

// IsLocked reports whether the lock is held at this moment.
func (l *Thin) IsLocked() bool { return l.owner(l.word.Load()) != nobody }

type thinHandle struct {
	numbered
	lock   *Thin
	waiter *fatWaiter
}

// NewHandle returns a handle for one goroutine.
func (l *Thin) NewHandle(options ...Option) Handle {
	h := newHandle[thinHandle](options)
	h.lock, h.slot, h.waiter = l, l.handles.takeUnlimited(), newFatWaiter()
	h.usage.nests = stateWriting
	return h
}

func (h *thinHandle) Lock() {
	h.checkLock()
	switch l := h.lock; {
	case l.word.CAS(thinFree, thinWord(h.name())):
		h.Count(thinFastPath, 1)
	case l.owner(l.word.Load()) == h.name():
		l.depth.StoreRelease(l.depth.Load() + 1)
	default:
		h.contend()
	}
}

func (h *thinHandle) contend() {
	for l := h.lock; ; {
		switch word := l.word.Load(); {
		case word == thinInflated:
			h.Count(thinPark, l.fat.Load().acquire(&h.Thread, h.name(), h.waiter))
			return
		case word != thinFree:
			h.GiveWay()
		case l.word.CAS(thinFree, thinWord(h.name())):
			h.inflate()
			return
		}
	}
}

func (h *thinHandle) inflate() {
	fat := mem.New[fatLock]()
	fat.owner.StoreRelease(h.name())
	h.lock.fat.StoreRelease(fat)
	h.lock.word.StoreRelease(thinInflated)
	h.Count(thinInflation, 1)
}

func (h *thinHandle) Unlock() {
	h.checkUnlock()
	l := h.lock
	switch word, depth := l.word.Load(), l.depth.Load(); {
	case l.owner(word) != h.name():
		panic(notHolder)
	case depth > 0:
		l.depth.StoreRelease(depth - 1)
	case word == thinInflated:
		l.fat.Load().release(&h.Thread)
	default:
		l.word.StoreRelease(thinFree)
	}
}

func (h *thinHandle) unlockAll() (depth uint32) {
	if h.lock.word.Load() == thinWord(h.name()) {
		h.inflate()
	}
	depth = h.lock.depth.Load()
	h.lock.depth.StoreRelease(0)
	h.Unlock()
	return depth
}

func (h *thinHandle) relock(depth uint32) {
	h.Lock()
	h.lock.depth.StoreRelease(depth)
}
