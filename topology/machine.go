// Package topology finds out which CPUs a machine has and how they are
// grouped, gives each thread a CPU and a cluster, pins threads, and reads the
// load and the CPU quota that could disturb a measurement.
//
// [Discover] describes this machine, [Machine.Arrange] seats threads on it,
// and each thread then calls [Pin] with the CPU of its [Seat].
package topology

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Machine describes the usable CPUs of a computer. It is plain data, so it can
// be sent elsewhere or filled in by hand.
//
// Each grouping holds disjoint, non-empty sets, ordered by their lowest CPU.
// The groupings do not nest in any fixed order: a node can span sockets, and a
// socket can hold several nodes. Sockets are as the kernel reports them, which on
// some POWER, IBM Z and phone chips is not the number of chips.
type Machine struct {
	Model   string   `json:"model"` // empty if unknown
	CPUs    CPUSet   `json:"cpus"`
	Cores   []CPUSet `json:"cores"` // the SMT siblings of each core
	Sockets []CPUSet `json:"sockets"`
	Nodes   []CPUSet `json:"numa_nodes"` // a CPU may be in none of them
	LLCs    []CPUSet `json:"llc_groups"` // the sockets, where the caches are unknown
	Caches  []Cache  `json:"caches,omitempty"`
	// Speeds groups the CPUs by their sort of core, the fastest first. It is nil if all are alike.
	Speeds []CPUSet `json:"speed_groups,omitempty"`
	// PinFailure says why threads cannot be pinned here. It is empty if they can.
	PinFailure string `json:"pin_failure,omitempty"`
}

// Cache describes all the caches of one level, kind and size. A machine with
// two sorts of core can have several entries for a level.
type Cache struct {
	Level    int       `json:"level"`
	Kind     CacheKind `json:"kind"`
	Size     int64     `json:"size_bytes,omitempty"` // of each one; 0 if unknown
	LineSize int       `json:"line_bytes,omitempty"` // 0 if unknown
	Shared   []CPUSet  `json:"shared"`               // for each one, the CPUs that share it
}

// CacheKind says what a cache holds.
type CacheKind string

// The kinds of cache.
const (
	CacheData        CacheKind = "data"
	CacheInstruction CacheKind = "instruction"
	CacheUnified     CacheKind = "unified"
)

var errNoCPUs = errors.New("there is no CPU to use: at least one is needed")

// Restrict gives the part of m that cpus covers; nil means all of it. Naming
// a CPU that m lacks is an error.
func (m Machine) Restrict(cpus CPUSet) (Machine, error) {
	if cpus == nil {
		return m, nil
	}
	if len(cpus) == 0 {
		return Machine{}, errNoCPUs
	}
	cpus = setOf(cpus)
	missing := cpus.without(m.CPUs)
	if len(missing) == 1 {
		return Machine{}, fmt.Errorf("CPU %s is not usable: choose from %s", missing, m.CPUs)
	}
	if len(missing) > 1 {
		return Machine{}, fmt.Errorf("CPUs %s are not usable: choose from %s", missing, m.CPUs)
	}

	part := Machine{
		Model:      m.Model,
		CPUs:       cpus,
		Cores:      restrictGroups(m.Cores, cpus),
		Sockets:    restrictGroups(m.Sockets, cpus),
		Nodes:      orWhole(restrictGroups(m.Nodes, cpus), cpus),
		LLCs:       restrictGroups(m.LLCs, cpus),
		Speeds:     restrictSpeeds(m.Speeds, cpus),
		PinFailure: m.PinFailure,
	}
	for _, cache := range m.Caches {
		cache.Shared = restrictGroups(cache.Shared, cpus)
		if len(cache.Shared) > 0 {
			part.Caches = append(part.Caches, cache)
		}
	}
	return part, nil
}

// restrictGroups cuts each group down to cpus and drops those left empty.
func restrictGroups(groups []CPUSet, cpus CPUSet) []CPUSet {
	var kept []CPUSet
	for _, group := range groups {
		group = group.intersect(cpus)
		if len(group) > 0 {
			kept = append(kept, group)
		}
	}
	slices.SortFunc(kept, byLowestCPU)
	return kept
}

func byLowestCPU(a, b CPUSet) int { return cmp.Compare(a[0], b[0]) }

// orWhole stands one group of all the CPUs in for a grouping that is unknown.
func orWhole(groups []CPUSet, cpus CPUSet) []CPUSet {
	if len(groups) == 0 {
		return []CPUSet{slices.Clone(cpus)}
	}
	return groups
}

// groupOf maps each CPU to the index of its group.
func groupOf(groups []CPUSet) map[int]int {
	index := make(map[int]int)
	for i, group := range groups {
		for _, cpu := range group {
			index[cpu] = i
		}
	}
	return index
}
