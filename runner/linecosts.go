package runner

import (
	"context"
	"errors"
	"slices"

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
	if machine.PinFailure != "" {
		const need = "timing a cache line between two CPUs takes pinned threads, and "
		return experiment.LineCosts{}, errors.New(need + machine.PinFailure)
	}
	if len(machine.CPUs) < 2 {
		return experiment.LineCosts{}, errors.New("passing a cache line takes two CPUs, and only one is allowed")
	}
	probed := sampleCPUs(machine)
	pairs, err := h.workers.Probe(ctx, probed)
	return experiment.LineCosts{CPUs: probed, Sampled: len(probed) < len(machine.CPUs), Pairs: pairs}, err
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
