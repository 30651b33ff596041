package replay

import (
	"math/bits"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// The kernel's part of a futex is spelled out in steps, with a bit for each sleeper. A thread that
// is about to return may use up a wake-up, so this allows a little more than Linux does.

func (r *replay) FutexWait(sleepers, word *mem.Uint32, expected uint32) {
	me := uint32(1) << r.actor.number
	sleepers.FetchOr(me)
	if word.Load() == expected || sleepers.FetchAnd(^me)&me == 0 {
		r.Park(bedOf(r.actor.number))
	}
}

func (r *replay) FutexWake(sleepers *mem.Uint32) {
	for all := sleepers.Load(); all != 0; all = sleepers.Load() {
		if first := bits.TrailingZeros32(all); sleepers.CAS(all, all&^(1<<first)) {
			r.Unpark(bedOf(first))
			return
		}
	}
}

// bedOf returns a Parker whose number no lock's own can have.
func bedOf(thread int) *mem.Parker { return &mem.Parker{ID: -1 - thread} }
