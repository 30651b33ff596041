package runner

import (
	"slices"

	"github.com/locklab/locklab/topology"
)

// groupsOf returns, for each seat, its group at every level of the machine, outermost first.
// A level is left out if it parts the CPUs in use no further, or leaves each alone.
func groupsOf(machine topology.Machine, seats []topology.Seat) [][]int {
	levels := [][]topology.CPUSet{machine.Sockets, machine.Nodes, machine.LLCs, machine.Cores}
	slices.SortStableFunc(levels, func(a, b []topology.CPUSet) int { return len(a) - len(b) })
	paths, cpus := make([][]int, len(seats)), map[int]bool{}
	for i, seat := range seats {
		paths[i], cpus[seat.CPU] = []int{}, true
	}
	above := 1
	for _, level := range levels {
		groupOf, inUse := map[int]int{}, map[int]bool{}
		for group, members := range level {
			for _, cpu := range members {
				groupOf[cpu] = group
			}
		}
		for cpu := range cpus {
			inUse[groupOf[cpu]] = true
		}
		if len(inUse) <= above || len(inUse) == len(cpus) {
			continue
		}
		above = len(inUse)
		for i, seat := range seats {
			paths[i] = append(paths[i], groupOf[seat.CPU])
		}
	}
	return paths
}
