package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// semaphore is all that Go's runtime keeps for one. It is packed into the semaphore's own word, so
// that one compare-and-swap does what the runtime does under a lock.
type semaphore struct {
	permits int
	asleep  []int  // threads, the next to be woken first
	handed  uint32 // a bit for each thread that has been woken with its permit
}

// From its lowest bit, the word has the permits, the bits of handed, and a digit for each sleeper.
const (
	permitBits  = 8
	sleeperBits = 3
)

func unpackSemaphore(word uint32) (s semaphore) {
	s.permits = int(word % (1 << permitBits))
	word >>= permitBits
	s.handed = word % (1 << MaxThreads)
	for word >>= MaxThreads; word != 0; word >>= sleeperBits {
		s.asleep = append(s.asleep, int(word%(1<<sleeperBits))-1)
	}
	return s
}

func (s semaphore) pack() (word uint32) {
	for _, t := range slices.Backward(s.asleep) {
		word = word<<sleeperBits | uint32(t+1)
	}
	word = word<<MaxThreads | s.handed
	return word<<permitBits | uint32(s.permits)
}

func (s semaphore) String() string {
	var parts []string
	if s.permits == 1 {
		parts = append(parts, "1 permit")
	} else if s.permits > 1 {
		parts = append(parts, fmt.Sprint(s.permits, " permits"))
	}
	for t := range MaxThreads {
		if s.handed&(1<<t) != 0 {
			parts = append(parts, "permit for "+ThreadName(t))
		}
	}
	for _, t := range s.asleep {
		parts = append(parts, ThreadName(t))
	}
	if parts == nil {
		return "empty"
	}
	return strings.Join(parts, "+")
}

// changeSemaphore makes a change in one step. It calls change again if another thread came between.
func changeSemaphore(word *mem.Uint32, change func(*semaphore)) {
	for {
		old := word.Load()
		s := unpackSemaphore(old)
		change(&s)
		if word.CAS(old, s.pack()) {
			return
		}
	}
}

func (r *replay) Acquire(word *mem.Uint32, place mem.Place) {
	me := r.actor.number
	for {
		mustSleep := false
		changeSemaphore(word, func(s *semaphore) { mustSleep = !s.takeOrQueue(me, place) })
		if !mustSleep {
			return
		}
		r.Park(bedOf(me))
	}
}

func (s *semaphore) takeOrQueue(t int, place mem.Place) (took bool) {
	switch {
	case s.handed&(1<<t) != 0:
		s.handed &^= 1 << t
		return true
	case s.permits > 0:
		s.permits--
		return true
	case place == mem.AtFront:
		s.asleep = slices.Insert(s.asleep, 0, t)
	default:
		s.asleep = append(s.asleep, t)
	}
	return false
}

func (r *replay) Release(word *mem.Uint32, handOver bool) {
	const nobody = -1
	var woken int
	changeSemaphore(word, func(s *semaphore) {
		woken = nobody
		if len(s.asleep) > 0 {
			woken, s.asleep = s.asleep[0], s.asleep[1:]
		}
		if woken != nobody && handOver {
			s.handed |= 1 << woken
		} else {
			s.permits++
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
