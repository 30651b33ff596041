package locks

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// Fissile is a test-and-set word with a [CNA] queue behind it. An arrival tries
// the word once, and may so get in ahead of the queue. Only the head of the queue
// spins on the word. If it has lost for too long, it asks for the next release.
//
// Guarantee: mutual exclusion, and in the long run nobody starves.
//
// Limit: it is not first come, first served. A preempted head that has asked for
// the lock holds up everybody. Handles need [InCluster].
//
// Origin: Dice and Kogan, "Fissile Locks", NETYS 2020.
type Fissile struct {
	outer mem.Enum[fissileState]
	// release is what the next Unlock stores in outer.
	release mem.Enum[fissileState]
	_       mem.Pad
	inner   CNA
	grace   time.Duration
}

type fissileState uint32

const (
	fissileFree fissileState = iota
	fissileHeld
	fissileForHead // free, but only for the head of the queue
)

func (s fissileState) String() string { return [...]string{"free", "held", "for the head"}[s] }

const defaultFissileGrace = 2 * time.Microsecond

const (
	fissileFastPath = cnaFlush + 1 + iota
	fissileImpatient
)

// NewFissile returns a free lock whose first waiter lets arrivals go ahead of it
// for the grace. Zero means 2 µs, and a negative time none. The odds are [NewCNA]'s.
func NewFissile(grace time.Duration, odds int) *Fissile {
	l := mem.New[Fissile]()
	l.grace, l.inner.odds = orDefault(grace, defaultFissileGrace), orDefault(max(odds, 0), defaultCNAOdds)
	return l
}

// IsLocked reports whether the lock is held at this moment.
func (l *Fissile) IsLocked() bool { return l.outer.Load() != fissileFree }

type fissileHandle struct {
	cnaHandle
	whole *Fissile
}

// NewHandle returns a handle for one goroutine.
func (l *Fissile) NewHandle(options ...Option) Handle {
	checkBuilt(l.inner.odds != 0, "NewFissile")
	h := newHandle[fissileHandle](options)
	h.whole = l
	h.attach(&l.inner)
	return h
}

func (h *fissileHandle) Lock() {
	h.checkIdle("Lock")
	if !h.whole.outer.CAS(fissileFree, fissileHeld) {
		h.goThroughQueue()
		return
	}
	h.checkLock()
	h.Count(fissileFastPath, 1)
}

func (h *fissileHandle) goThroughQueue() {
	h.cnaHandle.Lock()
	// The next head is chosen while we wait anyway, if there is anybody to choose.
	var heir mem.Ref[cnaNode]
	if h.node.next.Load() != 0 {
		heir = h.chooseHeir()
	}
	h.takeOuter()
	if heir == 0 {
		heir = h.chooseHeir()
	}
	if heir != 0 {
		h.at(heir).granted.StoreRelease(true)
	}
	h.retire()
}

func (h *fissileHandle) takeOuter() {
	l := h.whole
	for grace := h.Deadline(l.grace); !l.take(); h.Pause() {
		if grace.Expired() {
			h.Count(fissileImpatient, 1)
			l.release.Store(fissileForHead)
			for !l.take() {
				h.Pause()
			}
			l.release.StoreRelease(fissileFree)
			return
		}
	}
}

func (l *Fissile) take() bool {
	return l.outer.Load() != fissileHeld && l.outer.Swap(fissileHeld) != fissileHeld
}

func (h *fissileHandle) Unlock() {
	h.checkUnlock()
	h.whole.outer.StoreRelease(h.whole.release.Load())
}
