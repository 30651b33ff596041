package locks

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// berth is where a queued thread waits in two phases: it spins for a while, and
// then sleeps. Going to sleep is a CAS and granting is a swap, so the granter
// knows for certain whether a wake-up is owed.
type berth struct {
	status mem.Enum[berthStatus]
	parker *mem.Parker
}

type berthStatus uint32

const (
	berthSpinning berthStatus = iota
	berthParked
	berthGranted
)

func (s berthStatus) String() string { return [...]string{"spinning", "parked", "granted"}[s] }

// defaultSpin is about what it costs to put a thread to sleep and wake it. Such
// a budget wastes at most as much again as the best choice would have. With much
// less, two threads fall asleep by turns, each while the other is waking.
const defaultSpin = 25 * time.Microsecond

// berthPark is the first event of every lock that has berths.
const berthPark mem.Event = 0

// await returns after grant. The status must be spinning before others can reach it.
func (b *berth) await(t *mem.Thread, spin time.Duration) {
	for budget := t.Deadline(spin); b.status.Load() != berthGranted; t.Pause() {
		if budget.Expired() {
			if b.status.CAS(berthSpinning, berthParked) {
				t.Count(berthPark, 1)
				b.parker.Park()
			}
			return
		}
	}
}

func (b *berth) grant() {
	if b.status.Swap(berthGranted) == berthParked {
		b.parker.Unpark()
	}
}
