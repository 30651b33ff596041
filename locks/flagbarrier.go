package locks

import "github.com/locklab/locklab/internal/mem"

// FlagBarrier holds back its parties until all have come, without a lock. Each
// party has a flag. It waits for the flag before its own, raises its own, and
// waits for the last. A flag is raised by storing the number of the round, so
// none is ever lowered and the barrier can be used again at once.
//
// Guarantee: nobody passes a round before all have arrived in it. The traffic of
// a round grows only in step with the parties.
//
// Limit: the flags go up one after another, so a round takes a cache miss for
// each party even if all come at once.
//
// Origin: Herlihy and Shavit, The Art of Multiprocessor Programming, 2008.
type FlagBarrier struct {
	flags   []roundFlag
	handles slots
}

type roundFlag struct {
	round mem.Uint64
	_     [mem.Line - 8]byte
}

// BarrierHandle is one goroutine's place at a FlagBarrier.
type BarrierHandle interface {
	// Wait returns when all parties have called it.
	Wait()
	// Close gives the place back, for a new handle to take over.
	Close()
	mem.Handle
}

// NewFlagBarrier returns a barrier for the given number of goroutines.
func NewFlagBarrier(parties int) *FlagBarrier {
	b := mem.New[FlagBarrier]()
	b.handles.limit = max(parties, 1)
	b.flags = mem.NewArray[roundFlag](b.handles.limit)
	return b
}

type flagBarrierHandle struct {
	numbered
	flags []roundFlag
}

// NewHandle returns a handle for one of the parties, and refuses one too many.
func (b *FlagBarrier) NewHandle(options ...Option) (BarrierHandle, error) {
	checkBuilt(b.flags != nil, "NewFlagBarrier")
	h := newHandle[flagBarrierHandle](options)
	h.flags = b.flags
	if err := h.takeNumber(&b.handles); err != nil {
		return nil, err
	}
	return h, nil
}

func (h *flagBarrierHandle) Wait() {
	h.checkState("Wait", stateIdle)
	me := h.slot.id
	round := h.flags[me].round.Load() + 1
	if me > 0 {
		h.await(me-1, round)
	}
	h.flags[me].round.StoreRelease(round)
	h.await(len(h.flags)-1, round)
}

func (h *flagBarrierHandle) await(party int, round uint64) {
	for h.flags[party].round.Load() < round {
		h.Pause()
	}
}
