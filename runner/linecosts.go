package runner

import (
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
				return nil, fmt.Errorf("cannot measure between CPUs without pinning: %w", err)
			}
			pairs = append(pairs, experiment.LineCost{A: a, B: b, Nanoseconds: cost})
		}
	}
	return pairs, nil
}

// probePair has two threads bat one word to and fro. It takes the median over
// several lines, since the cost depends on where in the cache a line has its home.
func probePair(a, b int) (nanoseconds float64, err error) {
	const lines, trips = 15, 300
	var balls [lines]*mem.Uint32
	for i := range balls {
		balls[i] = mem.New[mem.Uint32]()
	}
	var times [lines]time.Duration
	pinned, play, done := make(chan error), make(chan bool, 2), make(chan struct{})
	for side, cpu := range [...]int{a, b} {
		go func() {
			defer func() { done <- struct{}{} }()
			runtime.LockOSThread()
			pinned <- topology.Pin(cpu)
			if !<-play {
				return
			}
			for i, ball := range balls {
				// A CAS asks for the line once; a load and a store would ask twice.
				var start mem.Instant
				for trip := range trips + 1 {
					for turn := uint32(2*trip + side); !ball.CAS(turn, turn+1); {
						continue
					}
					if trip == 1 {
						start = mem.Now()
					}
				}
				if side == 0 {
					times[i] = mem.Now().Sub(start)
				}
			}
		}()
	}
	err = errors.Join(<-pinned, <-pinned)
	play <- err == nil
	play <- err == nil
	<-done
	<-done
	slices.Sort(times[:])
	return float64(times[lines/2]) / (2 * (trips - 1)), err
}
