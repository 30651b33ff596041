package replay

import (
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// changeSemaphore makes a change in one step. It calls change again if another thread came between.
func changeSemaphore(word *mem.Uint32, change func(*model.Semaphore)) {
	for {
		old := word.Load()
		s := model.UnpackSemaphore(old)
		change(&s)
		if word.CAS(old, s.Pack()) {
			return
		}
	}
}

func (r *replay) Acquire(word *mem.Uint32, place mem.Place) {
	me := r.actor.number
	for {
		mustSleep := false
		changeSemaphore(word, func(s *model.Semaphore) { mustSleep = !s.TakeOrQueue(me, place) })
		if !mustSleep {
			return
		}
		r.Park(bedOf(me))
	}
}

func (r *replay) Release(word *mem.Uint32, handOver bool) {
	const nobody = -1
	var woken int
	changeSemaphore(word, func(s *model.Semaphore) {
		woken = nobody
		if len(s.Asleep) > 0 {
			woken, s.Asleep = s.Asleep[0], s.Asleep[1:]
		}
		if woken != nobody && handOver {
			s.Handed |= 1 << woken
		} else {
			s.Permits++
		}
	})
	if woken != nobody {
		r.Unpark(bedOf(woken))
	}
}

func (r *replay) LockRuntime(word *mem.Uint32) {
	for word.Swap(1) != 0 {
		r.Pause(nil)
	}
}

func (*replay) UnlockRuntime(word *mem.Uint32) { word.Store(0) }

// MaySpin allows one spin. Any step may come at any later time, so more spins would add no
// outcome. Nor would none: what a spinner writes, its next step takes back.
func (*replay) MaySpin(spins int) bool { return spins == 0 }
func (*replay) Spin()                  {}

func (r *replay) ParkUntil(p *mem.Parker, end mem.Instant, flag *mem.Bool) (woken bool) {
	for flag.Load() {
		if r.Passed(end) {
			return false
		}
		r.Pause(nil)
	}
	r.Park(p)
	return true
}
