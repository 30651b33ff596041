package worker

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// probePairs measures one pair at a time.
func probePairs(cpus topology.CPUSet) ([]experiment.LineCost, error) {
	var pairs []experiment.LineCost
	for i, a := range cpus {
		for _, b := range cpus[i+1:] {
			cost, err := probePair(a, b)
			if err != nil {
				return nil, err
			}
			pairs = append(pairs, experiment.LineCost{A: a, B: b, Nanoseconds: cost})
		}
	}
	return pairs, nil
}

// ErrTooBusy says that no two threads ran at the same time for long enough.
var ErrTooBusy = errors.New("the CPUs are too busy to time a cache line; stop other programs and try again")

func probePair(a, b int) (nanoseconds float64, err error) {
	r := newRally(thoroughRally)
	pinned, play, done := make(chan error), make(chan bool, 2), make(chan float64)
	for side, cpu := range map[side]int{serving: a, returning: b} {
		go func() {
			runtime.LockOSThread()
			pinned <- topology.Pin(cpu)
			if <-play {
				done <- r.play(side)
			}
		}()
	}
	err = cmp.Or(<-pinned, <-pinned)
	play <- err == nil
	play <- err == nil
	if err != nil {
		return 0, fmt.Errorf("cannot measure between CPUs without pinning: %w", err)
	}
	nanoseconds = max(<-done, <-done)
	if nanoseconds == 0 {
		return 0, ErrTooBusy
	}
	return nanoseconds, nil
}

// rally is two threads that bat words to and fro. It uses several, since the cost
// depends on where in the cache a line has its home.
type rally struct {
	balls []*mem.Uint32
	trips uint32
}

type rallySize struct{ balls, trips uint32 }

var (
	thoroughRally = rallySize{15, 300}
	briefRally    = rallySize{7, 60} // a tenth of a millisecond or two
)

type side uint32

const (
	serving side = iota
	returning
)

func newRally(size rallySize) *rally {
	r := &rally{trips: size.trips}
	for range size.balls {
		r.balls = append(r.balls, mem.New[mem.Uint32]())
	}
	return r
}

// play returns the median nanoseconds of one pass, or 0 if every ball was called off.
func (r *rally) play(s side) float64 {
	var times []time.Duration
	for _, ball := range r.balls {
		if took, whole := r.bat(ball, s); whole {
			times = append(times, took)
		}
	}
	if times == nil {
		return 0
	}
	slices.Sort(times)
	return float64(times[len(times)/2]) / float64(2*r.trips)
}

// bat calls a ball off if the other side stops answering, as when it is preempted.
func (r *rally) bat(ball *mem.Uint32, s side) (took time.Duration, whole bool) {
	// The first trips wait for the other thread to arrive.
	const untimedTrips, mostMisses, calledOff = 2, 1 << 16, 1 << 31
	var start mem.Instant
	for trip := range untimedTrips + r.trips {
		if trip == untimedTrips {
			start = mem.Now()
		}
		// A CAS asks for the line once; a load and a store would ask twice.
		for turn, misses := 2*trip+uint32(s), 0; !ball.CAS(turn, turn+1); misses++ {
			if misses > mostMisses && (trip >= untimedTrips || ball.Load() == calledOff) {
				ball.Store(calledOff)
				return 0, false
			}
		}
	}
	return mem.Now().Sub(start), true
}
