package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// mostProbed CPUs make 496 pairs, which take about two seconds.
const mostProbed = 32

func (h *localHost) LineCosts(ctx context.Context, cpus topology.CPUSet) (experiment.LineCosts, error) {
	machine, err := h.machine.Restrict(cpus)
	if err != nil {
		return experiment.LineCosts{}, err
	}
	if len(machine.CPUs) < 2 {
		return experiment.LineCosts{}, errors.New("passing a cache line takes two CPUs, and only one is allowed")
	}
	probed := sampleCPUs(machine)
	last, err := h.ask(ctx, request{Probe: probed}, nil)
	return experiment.LineCosts{CPUs: probed, Sampled: len(probed) < len(machine.CPUs), Pairs: last.Pairs}, err
}

// sampleCPUs spreads its picks evenly over the caches, and takes them in twos, a
// core's siblings where it has some, so that the nearest distance shows too.
func sampleCPUs(m topology.Machine) topology.CPUSet {
	if len(m.CPUs) <= mostProbed {
		return m.CPUs
	}
	var inOrder []int
	for _, cache := range m.LLCs {
		for _, core := range m.Cores {
			if cache.Contains(core[0]) {
				inOrder = append(inOrder, core...)
			}
		}
	}
	if len(inOrder) != len(m.CPUs) {
		inOrder = m.CPUs
	}
	var picked topology.CPUSet
	for i := range mostProbed / 2 {
		at := i * len(inOrder) / mostProbed * 2
		picked = append(picked, inOrder[at], inOrder[at+1])
	}
	slices.Sort(picked)
	return slices.Compact(picked)
}

// probePairs runs in a worker, and measures one pair at a time.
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

var errTooBusy = errors.New("the CPUs are too busy to time a cache line; stop other programs and try again")

// probePair takes the median over several lines, since the cost depends on where
// in the cache a line has its home.
func probePair(a, b int) (nanoseconds float64, err error) {
	var balls [15]*mem.Uint32
	for i := range balls {
		balls[i] = mem.New[mem.Uint32]()
	}
	pinned, play, done := make(chan error), make(chan bool, 2), make(chan []time.Duration)
	for side, cpu := range [...]int{a, b} {
		go func() {
			var times []time.Duration
			runtime.LockOSThread()
			pinned <- topology.Pin(cpu)
			if <-play {
				for _, ball := range balls {
					if took, whole := rally(ball, uint32(side)); whole {
						times = append(times, took)
					}
				}
			}
			done <- times
		}()
	}
	err = cmp.Or(<-pinned, <-pinned)
	play <- err == nil
	play <- err == nil
	times := slices.Concat(<-done, <-done)
	switch {
	case err != nil:
		return 0, fmt.Errorf("cannot measure between CPUs without pinning: %w", err)
	case len(times) == 0:
		return 0, errTooBusy
	}
	slices.Sort(times)
	return float64(times[len(times)/2]) / (2 * timedTrips), nil
}

const timedTrips = 300

// rally is one of two threads that bat a word to and fro. It calls the rally off
// if the other stops answering, as when it is preempted.
func rally(ball *mem.Uint32, side uint32) (took time.Duration, whole bool) {
	// The first trips wait for the other thread to arrive.
	const untimedTrips, mostMisses, calledOff = 2, 1 << 16, 1 << 31
	var start mem.Instant
	for trip := range uint32(untimedTrips + timedTrips) {
		if trip == untimedTrips {
			start = mem.Now()
		}
		// A CAS asks for the line once; a load and a store would ask twice.
		for turn, misses := 2*trip+side, 0; !ball.CAS(turn, turn+1); misses++ {
			if misses > mostMisses && (trip >= untimedTrips || ball.Load() == calledOff) {
				ball.Store(calledOff)
				return 0, false
			}
		}
	}
	return mem.Now().Sub(start), true
}
