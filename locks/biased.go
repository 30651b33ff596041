package locks

import "github.com/locklab/locklab/internal/mem"

// Biased favours the first handle that takes it. The favourite goes in by
// raising a flag and checking that the bias still stands. The first other thread
// to come revokes the bias for good, and from then on all use a [TTAS] lock.
//
// A Java machine revokes by stopping the favourite, which Go cannot do. Here the
// favourite fences its flag, so that a revoker need only wait for the flag to be
// down. The catalog's cooperative knob gives the other safe form: no fence, and
// the revoker waits until the favourite next calls in and agrees.
//
// Guarantee: mutual exclusion, and some thread always gets in. A revoker waits
// for one critical section at most, and never for an idle favourite.
//
// Limit: on amd64 the fence costs as much as the swap that it saves. Only the
// cooperative form is faster than TTAS, and there an idle favourite holds up all
// others until it locks again, waits at a [Cond] or [CounterBarrier], or is closed.
//
// Origin: Kawachiya, Koseki and Onodera, "Lock Reservation", OOPSLA 2002.
type Biased struct {
	mode        mem.Enum[biasMode]
	inside      mem.Bool // the favourite holds the lock by its bias
	fallback    spinWord
	_           mem.Pad
	cooperative bool
}

type biasMode uint32

const (
	biasUnclaimed biasMode = iota
	biasInForce
	biasRevoking
	biasRevoked
)

func (m biasMode) String() string {
	return [...]string{"unclaimed", "biased", "revoking", "revoked"}[m]
}

const (
	biasedFastPath mem.Event = iota
	biasedRevocation
)

// NewBiased returns a free lock that has no favourite yet.
func NewBiased() *Biased { return newBiased(false) }

func newBiased(cooperative bool) *Biased {
	l := mem.New[Biased]()
	l.cooperative = cooperative
	return l
}

// IsLocked reports whether the lock is held. It is exact only while nobody is
// acquiring or releasing.
func (l *Biased) IsLocked() bool { return l.inside.Load() || l.fallback.held.Load() }

type biasedHandle struct {
	thread
	lock      *Biased
	favourite bool // as far as it knows; so it holds the lock by the bias, if at all
}

// NewHandle returns a handle for one goroutine.
func (l *Biased) NewHandle(options ...Option) Handle {
	h := newHandle[biasedHandle](options)
	h.lock = l
	return h
}

func (h *biasedHandle) Lock() {
	h.checkLock()
	l := h.lock
	if h.favourite || h.claimBias() {
		if l.cooperative {
			l.inside.StoreRelease(true) // only for IsLocked
		} else {
			l.inside.Store(true) // as in Peterson's lock: we see the revoker, or it sees us
		}
		if l.mode.Load() == biasInForce {
			h.Count(biasedFastPath, 1)
			return
		}
		l.inside.StoreRelease(false)
		h.giveUpBias()
	}
	h.lockWithoutBias()
}

// claimBias makes the first handle to come the favourite.
func (h *biasedHandle) claimBias() bool {
	mode := &h.lock.mode
	h.favourite = mode.Load() == biasUnclaimed && mode.CAS(biasUnclaimed, biasInForce)
	return h.favourite
}

func (h *biasedHandle) lockWithoutBias() {
	h.lock.fallback.acquire(&h.Thread)
	if h.lock.mode.Load() != biasRevoked {
		h.revoke()
	}
}

// revoke runs under the fallback lock, so there is one revoker at most.
func (h *biasedHandle) revoke() {
	l := h.lock
	if !l.mode.CAS(biasInForce, biasRevoking) {
		return // the favourite has just given it up
	}
	h.Count(biasedRevocation, 1)
	if l.cooperative {
		for l.mode.Load() != biasRevoked {
			h.Pause()
		}
		return
	}
	for l.inside.Load() {
		h.Pause()
	}
	l.mode.StoreRelease(biasRevoked)
}

func (h *biasedHandle) Unlock() {
	h.checkUnlock()
	l := h.lock
	if !h.favourite {
		l.fallback.release()
		return
	}
	l.inside.StoreRelease(false)
	if l.cooperative && l.mode.Load() == biasRevoking {
		h.giveUpBias()
	}
}

func (h *biasedHandle) giveUpBias() {
	h.favourite = false
	h.lock.mode.StoreRelease(biasRevoked)
}

// detach makes sure that no revoker will wait for an answer from this handle.
func (h *biasedHandle) detach() {
	if h.favourite && h.lock.cooperative {
		h.giveUpBias()
	}
}

func (h *biasedHandle) Close() {
	if h.closing() {
		h.detach()
	}
}
