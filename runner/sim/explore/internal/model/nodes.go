package model

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// mostNodes bounds the nodes that a thread has made and that are not garbage, where garbage is collected.
const mostNodes = 32

// allocate returns the id of a new block for thread t, which has the lowest number that is
// free. It is 0 if there is none.
func (s *State) allocate(t int, wanted *Shape) uint64 {
	if s.Subject.GarbageCollected && (!wanted.IsNode || s.Subject.IsFunction() || t >= s.Subject.Threads) {
		return s.allocateFrom(pool{t, s.Place(t).started, wanted})
	}
	s.Collect()
	n := slices.IndexFunc(s.later[t], func(all []*Block) bool { return !slices.ContainsFunc(all, s.exists) })
	switch {
	case n >= 0:
	case s.Subject.GarbageCollected && len(s.later[t]) == mostNodes:
		return 0
	default:
		n, s.later[t] = len(s.later[t]), append(s.later[t], nil)
	}
	i := slices.IndexFunc(s.later[t][n], func(b *Block) bool { return b.Shape == wanted })
	if i < 0 {
		b := s.NewBlock(wanted)
		number := n + 1
		if s.Subject.GarbageCollected { // a user's code makes many types, which must not share a name
			number = len(slices.Concat(s.later[t]...)) + 1
		}
		b.Name, b.Status.values[0] = OwnedName(t, s.Owned[t]+number), statusUnborn
		i, s.later[t][n] = len(s.later[t][n]), append(s.later[t][n], b)
	}
	b := s.later[t][n][i]
	s.SetValue(b.Status, b.firstStatus())
	return uint64(b.ID)
}

// pool is the blocks of one shape that one thread has made between two of its go statements. What it makes for
// a goroutine then does not depend on which earlier ones have ended.
type pool struct {
	thread, started int
	shape           *Shape
}

func (s *State) allocateFrom(p pool) uint64 {
	const mostOfALock = 4 * mostNodes
	i := slices.IndexFunc(s.pools[p], func(b *Block) bool { return !s.exists(b) })
	if i < 0 && len(s.pools[p]) == mostOfALock && !s.Subject.IsFunction() {
		return 0
	}
	if i < 0 {
		b := s.NewBlock(p.shape)
		b.Name, b.Status.values[0] = s.label(p.shape.interpreted, p.thread), statusUnborn
		i, s.pools[p] = len(s.pools[p]), append(s.pools[p], b)
	}
	b := s.pools[p][i]
	s.SetValue(b.Status, StatusShared)
	return uint64(b.ID)
}

// label numbers the blocks that would have one name, from the second on. A variable may share its name with
// the record that it points at. The maker is a thread, or -1 for the constructor.
func (m *Model) label(of *interp.Shape, maker int) string {
	key := label{of.Label, of.Struct || of.Array}
	if of.IsContext() && maker >= 0 && !m.Subject.IsFunction() {
		key.name = ThreadName(maker) + "'s " + of.Label
	}
	m.labels[key]++
	if n := m.labels[key]; n > 1 && of.Label != "" {
		return key.name + "#" + strconv.Itoa(n)
	}
	return cmp.Or(key.name, "a value")
}

type label struct {
	name     string
	isRecord bool
}

func (s *State) exists(b *Block) bool { return s.Value(b.Status) != statusUnborn }

// Existing returns the blocks that have been allocated so far.
func (s *State) Existing() []*Block {
	return slices.DeleteFunc(slices.Clone(s.Blocks[1:]), func(b *Block) bool { return !s.exists(b) })
}

// Collect unmakes the blocks that nothing names. A lock of the catalog must have discarded them.
func (s *State) Collect() {
	if !s.Subject.Recycles || s.Built == len(s.Blocks) {
		return
	}
	s.reachFromRoots()
	for t := range s.Threads {
		s.reachFrom(t)
	}
	for _, b := range s.Blocks[s.Built:] {
		if b.swept != s.sweeps && s.exists(b) {
			s.wipe(b)
			s.SetValue(b.Status, statusUnborn)
		}
	}
}

// reachFromRoots starts a sweep.
func (s *State) reachFromRoots() {
	s.sweeps++
	if s.Subject.GarbageCollected {
		for _, c := range s.roots {
			s.reach(c.Targets[s.Get(c.Index)])
		}
		return
	}
	for _, b := range s.Blocks[1:] {
		if b.ID < s.Built || s.exists(b) && s.Value(b.Status) != StatusDiscarded {
			s.reach(b)
		}
	}
}

func (s *State) reachFrom(t int) {
	for _, b := range s.Place(t).Holds {
		s.reach(b)
	}
}

func (s *State) reach(b *Block) {
	if b != nil && b.swept != s.sweeps {
		b.swept = s.sweeps
		for _, c := range b.links {
			s.reach(c.Targets[s.Get(c.Index)])
		}
	}
}

func (s *State) wipe(b *Block) {
	for _, c := range b.Cells {
		s.set(c.Index, 0)
	}
}

// LiveNodes counts the nodes that are in use or in a pool.
func (s *State) LiveNodes() (n int) {
	for _, b := range s.Existing() {
		if b.IsNode && s.Value(b.Status) != StatusDiscarded {
			n++
		}
	}
	return n
}
