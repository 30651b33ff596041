package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Semaphore is all that Go's runtime keeps for one. It is packed into the semaphore's own word, so
// that one compare-and-swap does what the runtime does under a lock.
type Semaphore struct {
	Permits int
	Asleep  []int  // threads, the next to be woken first
	Handed  uint32 // a bit for each thread that has been woken with its permit
}

// From its lowest bit, the word has the permits, the bits of handed, and a digit for each sleeper.
const (
	permitBits  = 8
	sleeperBits = 3
)

// UnpackSemaphore reads what Pack has written.
func UnpackSemaphore(word uint32) (s Semaphore) {
	s.Permits = int(word % (1 << permitBits))
	word >>= permitBits
	s.Handed = word % (1 << MaxThreads)
	for word >>= MaxThreads; word != 0; word >>= sleeperBits {
		s.Asleep = append(s.Asleep, int(word%(1<<sleeperBits))-1)
	}
	return s
}

func (s Semaphore) Pack() (word uint32) {
	for _, t := range slices.Backward(s.Asleep) {
		word = word<<sleeperBits | uint32(t+1)
	}
	word = word<<MaxThreads | s.Handed
	return word<<permitBits | uint32(s.Permits)
}

func (s Semaphore) String() string {
	var parts []string
	if s.Permits == 1 {
		parts = append(parts, "1 permit")
	} else if s.Permits > 1 {
		parts = append(parts, fmt.Sprint(s.Permits, " permits"))
	}
	for t := range MaxThreads {
		if s.Handed&(1<<t) != 0 {
			parts = append(parts, "permit for "+ThreadName(t))
		}
	}
	for _, t := range s.Asleep {
		parts = append(parts, ThreadName(t))
	}
	if parts == nil {
		return "empty"
	}
	return strings.Join(parts, "+")
}

func (s *Semaphore) TakeOrQueue(t int, place mem.Place) (took bool) {
	switch {
	case s.Handed&(1<<t) != 0:
		s.Handed &^= 1 << t
		return true
	case s.Permits > 0:
		s.Permits--
		return true
	case place == mem.AtFront:
		s.Asleep = slices.Insert(s.Asleep, 0, t)
	default:
		s.Asleep = append(s.Asleep, t)
	}
	return false
}
