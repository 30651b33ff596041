// Package replica makes a simulated machine after a real one, from the time that a cache line
// takes between each pair of its CPUs, and tries how alike the two are.
package replica

import (
	"cmp"
	"slices"

	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// LevelName is that of a section of a machine file, or WholeMachine.
type LevelName string

// The levels, innermost first.
const (
	Core         LevelName = "core"
	Complex      LevelName = "complex"
	Die          LevelName = "die"
	Socket       LevelName = "socket"
	WholeMachine LevelName = "machine"
)

// Level is one grouping of the CPUs, which are numbered from 0.
type Level struct {
	Name   LevelName         `json:"name"`
	Groups []topology.CPUSet `json:"groups"`
	// These are nanoseconds, over the pairs of CPUs that first meet at this level.
	Median float64 `json:"median_ns"`
	Low    float64 `json:"p5_ns"`
	High   float64 `json:"p95_ns"`
}

// withinCore is the nanoseconds under which only the threads of one core pass a line.
const withinCore = 15

// square holds a latency for each two CPUs, in both orders.
type square [][]float64

func squareOf(costs experiment.LineCosts) square {
	s := make(square, len(costs.CPUs))
	for i := range s {
		s[i] = make([]float64, len(s))
	}
	for _, pair := range costs.Pairs {
		a, _ := slices.BinarySearch(costs.CPUs, pair.A)
		b, _ := slices.BinarySearch(costs.CPUs, pair.B)
		s[a][b], s[b][a] = pair.Nanoseconds, pair.Nanoseconds
	}
	return s
}

// LevelsOf returns the groupings that the latencies show, innermost first. The last is the
// whole machine. sockets is their number, or 0 if that is not known.
func LevelsOf(costs experiment.LineCosts, sockets int) []Level {
	latency := squareOf(costs)
	var levels []Level
	within := singles(len(latency))
	for _, groups := range append(groupingsOf(squareOf(costs)), []topology.CPUSet{slices.Concat(within...)}) {
		met := latency.firstMeeting(within, groups)
		levels = append(levels, Level{
			Groups: groups,
			Median: stats.Median(met),
			Low:    stats.Quantile(met, 0.05),
			High:   stats.Quantile(met, 0.95),
		})
		within = groups
	}
	name(levels, sockets)
	return levels
}

func singles(cpus int) (groups []topology.CPUSet) {
	for cpu := range cpus {
		groups = append(groups, topology.CPUSet{cpu})
	}
	return groups
}

func (s square) firstMeeting(inner, outer []topology.CPUSet) (latencies []float64) {
	innerOf := make([]int, len(s))
	for i, group := range inner {
		for _, cpu := range group {
			innerOf[cpu] = i
		}
	}
	for _, group := range outer {
		for i, a := range group {
			for _, b := range group[:i] {
				if innerOf[a] != innerOf[b] {
					latencies = append(latencies, s[a][b])
				}
			}
		}
	}
	return latencies
}

// groupingsOf joins the two nearest groups again and again, by their mean latency, which one odd
// pair hardly moves. Where the next join is much farther than the last, a level is complete.
func groupingsOf(s square) (groupings [][]topology.CPUSet) {
	const step, mostLevels = 1.3, 4
	groups, joined := singles(len(s)), 0.0
	var steps []float64
	for left := len(s); left > 1; left-- {
		a, b := s.nearest(groups)
		if joined > 0 && s[a][b] >= step*joined {
			if level := evened(groups, groupings, groupings == nil && joined < withinCore); level != nil {
				groupings, steps = append(groupings, level), append(steps, s[a][b]/joined)
			}
		}
		joined = s[a][b]
		share := float64(len(groups[a])) / float64(len(groups[a])+len(groups[b]))
		for other := range s {
			s[a][other] = share*s[a][other] + (1-share)*s[b][other]
			s[other][a] = s[a][other]
		}
		groups[a], groups[b] = slices.Concat(groups[a], groups[b]), nil
		slices.Sort(groups[a])
	}
	for len(groupings) > mostLevels {
		i := slices.Index(steps, slices.Min(steps))
		groupings, steps = slices.Delete(groupings, i, i+1), slices.Delete(steps, i, i+1)
	}
	return groupings
}

func (s square) nearest(groups []topology.CPUSet) (a, b int) {
	for i := range s {
		for j := i + 1; groups[i] != nil && j < len(s); j++ {
			if groups[j] != nil && (a == b || s[i][j] < s[a][b]) {
				a, b = i, j
			}
		}
	}
	return a, b
}

// evened returns the groups as a level, or nil if several are still to be joined. Only among cores may
// some have no sibling. If the rest are as many CPUs as the one new group, they are a group too: on
// some chips one socket is as slow within as it is to the other, and shows only in that way.
func evened(groups []topology.CPUSet, inner [][]topology.CPUSet, areCores bool) []topology.CPUSet {
	before := singles(len(groups))
	if inner != nil {
		before = inner[len(inner)-1]
	}
	var joined, rest []topology.CPUSet
	for _, group := range groups {
		if slices.ContainsFunc(before, func(old topology.CPUSet) bool { return slices.Equal(old, group) }) {
			rest = append(rest, group)
		} else if group != nil {
			joined = append(joined, group)
		}
	}
	switch others := slices.Concat(rest...); {
	case len(joined) == 1 && len(others) == len(joined[0]) && !areCores:
		slices.Sort(others)
		rest = []topology.CPUSet{others}
	case len(joined) == 0, len(rest) > 1 && (!areCores || len(joined) == 1):
		return nil
	}
	level := slices.SortedFunc(slices.Values(append(joined, rest...)), func(a, b topology.CPUSet) int {
		return cmp.Compare(a[0], b[0])
	})
	for _, old := range before {
		if !slices.ContainsFunc(level, func(group topology.CPUSet) bool { return holds(group, old) }) {
			return nil
		}
	}
	return level
}

func holds(group, part topology.CPUSet) bool {
	return !slices.ContainsFunc(part, func(cpu int) bool { return !group.Contains(cpu) })
}

// name guesses what the levels are. Few small machines have sockets, and those are over 100 ns apart.
func name(levels []Level, sockets int) {
	inner, whole := levels[:len(levels)-1], &levels[len(levels)-1]
	whole.Name = WholeMachine
	names := []LevelName{Core, Complex, Die, Socket}
	if len(inner) > 0 && inner[0].Median < withinCore {
		inner[0].Name, inner = Core, inner[1:]
	}
	oneSocket := sockets == 1 || sockets == 0 && (whole.Median < 100 || len(whole.Groups[0]) <= 32)
	if oneSocket && len(inner) <= 2 {
		names = names[:3]
	}
	for i := range inner {
		inner[i].Name = names[len(names)-len(inner)+i]
	}
}
