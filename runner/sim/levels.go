package sim

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/tomlfile"
	"github.com/locklab/locklab/topology"
)

// levelName is that of a section of a machine file.
type levelName string

// The levels, innermost first.
const (
	levelCore    levelName = "core"
	levelComplex levelName = "complex"
	levelDie     levelName = "die"
	levelSocket  levelName = "socket"
)

var levelNames = []levelName{levelCore, levelComplex, levelDie, levelSocket}

// level is one way in which CPUs are grouped.
type level struct {
	name   levelName
	miss   time.Duration // between two CPUs that first meet at this level
	groups []topology.CPUSet
	size   int // of each group, if the file gives no list

	near []*set // by CPU: its group
}

func (l *level) keys() []key {
	section := string(l.name) + "."
	return []key{
		{section + "size", count(&l.size, units.ParseCount, 1, maxCPUs)},
		{section + "groups", l.readGroups},
		{section + "miss", length(&l.miss, 1, time.Millisecond)},
	}
}

func (l *level) readGroups(v *tomlfile.Value) error {
	text, err := v.Scalar()
	if err != nil {
		return err
	}
	for list := range strings.SplitSeq(text, "/") {
		group, err := topology.ParseCPUSet(list)
		if err != nil || len(group) > maxCPUs || len(l.groups) == maxCPUs {
			return v.Errorf(
				"groups: %s is no list of a machine's CPUs; write lists with slashes between them, as in \"0-3/4-7\"",
				words.Quote(list))
		}
		l.groups = append(l.groups, group)
	}
	return nil
}

// settle checks that the level's groups part the CPUs, and are made of those of the level within.
func (l *level) settle(cpus int, within *level) error {
	switch {
	case l.miss == 0, (l.size == 0) == (l.groups == nil):
		return fmt.Errorf(`needs a miss, and either a size or groups, as in miss = "20ns" and size = %d`, cpus)
	case l.size > 0 && cpus%l.size != 0:
		return fmt.Errorf("cannot part %s into groups of %d; use a size that divides %d, or list the groups",
			words.Plural(cpus, "CPU"), l.size, cpus)
	case l.size > 0:
		l.groups = slices.Collect(slices.Chunk(allCPUs(cpus), l.size))
	}
	slices.SortFunc(l.groups, func(a, b topology.CPUSet) int { return a[0] - b[0] })
	l.near = make([]*set, cpus)
	for _, group := range l.groups {
		members := new(set)
		for _, cpu := range group {
			if cpu >= cpus || l.near[cpu] != nil {
				return fmt.Errorf("has CPU %d twice, or past the last; put each of 0 to %d into one group", cpu, cpus-1)
			}
			l.near[cpu] = members
			members.add(cpu)
		}
	}
	if cpu := slices.Index(l.near, nil); cpu >= 0 {
		return fmt.Errorf("leaves out CPU %d; put each of 0 to %d into one group", cpu, cpus-1)
	}
	for cpu := 0; within != nil && cpu < cpus; cpu++ {
		if !within.near[cpu].within(l.near[cpu]) {
			return fmt.Errorf("splits the %s of CPU %d; make each group of whole ones", within.name, cpu)
		}
	}
	return nil
}

func allCPUs(n int) topology.CPUSet {
	cpus := make(topology.CPUSet, n)
	for i := range cpus {
		cpus[i] = i
	}
	return cpus
}

// settleLevels keeps the levels that the file has. With none, its clusters are the one level.
func (m *model) settleLevels(file *tomlfile.Value) error {
	m.levels = slices.DeleteFunc(m.levels, func(l *level) bool { return file.Get(string(l.name)) == nil })
	if len(m.levels) == 0 {
		m.levels = []*level{{name: levelSocket, miss: m.cost.miss, size: m.cpus / m.clusters}}
		return m.levels[0].settle(m.cpus, nil)
	}
	var within *level
	for _, l := range m.levels {
		if err := l.settle(m.cpus, within); err != nil {
			return file.Get(string(l.name)).Errorf("[%s] %w", l.name, err)
		}
		within = l
	}
	switch cost := file.Get("cost"); {
	case file.Get("clusters") != nil:
		return file.Get("clusters").Errorf("clusters and [%s] both group the CPUs; leave out clusters", within.name)
	case len(within.groups) > 1 && cost.Get("remote-miss") == nil:
		return file.Get(string(within.name)).Errorf(
			"say what a miss takes from another %s, with remote-miss under [cost]", within.name)
	case cost.Get("miss") == nil:
		m.cost.miss = m.cost.remoteMiss
		if i := slices.IndexFunc(m.levels, func(l *level) bool { return l.name != levelCore }); i >= 0 {
			m.cost.miss = m.levels[i].miss
		}
	}
	return nil
}

// groupsAt returns those of the first of some levels that the machine has.
func (m *model) groupsAt(names ...levelName) []topology.CPUSet {
	for _, name := range names {
		if i := slices.IndexFunc(m.levels, func(l *level) bool { return l.name == name }); i >= 0 {
			return m.levels[i].groups
		}
	}
	return []topology.CPUSet{allCPUs(m.cpus)}
}

// distance is how far a line has to come.
type distance struct {
	latency time.Duration
	remote  bool // from beyond the outermost level
}

// reach says which of a line's copies a miss has to get to.
type reach bool

const (
	nearest  reach = false
	farthest reach = true
)

// distanceTo is that of a plain miss if no other CPU has a copy.
func (m *model) distanceTo(which reach, copies *set, cpu int) distance {
	if copies.size == 0 || copies.size == 1 && copies.has(cpu) {
		return distance{latency: m.cost.miss}
	}
	for _, l := range m.levels {
		if len(l.groups) == 1 || which == nearest && copies.meets(l.near[cpu]) ||
			which == farthest && copies.within(l.near[cpu]) {
			return distance{latency: l.miss}
		}
	}
	return distance{m.cost.remoteMiss, m.levels[len(m.levels)-1].name != levelCore}
}

// missBetween returns what it takes a CPU to fetch a line from another, and 0 if they are the same.
func (m *model) missBetween(from, to int) time.Duration {
	if from == to {
		return 0
	}
	for _, l := range m.levels {
		if len(l.groups) == 1 || l.near[to].has(from) {
			return l.miss
		}
	}
	return m.cost.remoteMiss
}
