package explore

import "slices"

// mostNodes bounds those that a thread has made and that are not garbage, where garbage is collected.
const mostNodes = 32

// allocate returns the id of a new block for thread t, which has the lowest number that is
// free. It is 0 if there is none.
func (s *state) allocate(t int, wanted *shape) uint64 {
	s.collect()
	n := slices.IndexFunc(s.later[t], func(all []*block) bool { return !slices.ContainsFunc(all, s.exists) })
	switch {
	case n >= 0:
	case s.subject.garbageCollected && len(s.later[t]) == mostNodes:
		return 0
	default:
		n, s.later[t] = len(s.later[t]), append(s.later[t], nil)
	}
	i := slices.IndexFunc(s.later[t][n], func(b *block) bool { return b.shape == wanted })
	if i < 0 {
		b := s.newBlock(wanted)
		b.name, b.status.values[0] = ownedName(t, s.owned[t]+n+1), statusUnborn
		i, s.later[t][n] = len(s.later[t][n]), append(s.later[t][n], b)
	}
	b := s.later[t][n][i]
	s.setValue(b.status, b.firstStatus())
	return uint64(b.id)
}

func (s *state) exists(b *block) bool { return s.value(b.status) != statusUnborn }

// existing returns the blocks that have been allocated so far.
func (s *state) existing() []*block {
	return slices.DeleteFunc(slices.Clone(s.blocks[1:]), func(b *block) bool { return !s.exists(b) })
}

// collect unmakes the blocks that nothing names. A lock of the catalog must have discarded them.
func (s *state) collect() {
	if !s.subject.recycles || s.built == len(s.blocks) {
		return
	}
	s.sweeps++
	for _, b := range s.blocks[1:] {
		if b.id < s.built || !s.subject.garbageCollected && s.exists(b) && s.value(b.status) != statusDiscarded {
			s.reach(b)
		}
	}
	for t := range s.threads {
		for _, b := range s.place(t).holds {
			s.reach(b)
		}
	}
	for _, b := range s.blocks[s.built:] {
		if b.swept != s.sweeps && s.exists(b) {
			s.wipe(b)
			s.setValue(b.status, statusUnborn)
		}
	}
}

func (s *state) reach(b *block) {
	if b != nil && b.swept != s.sweeps {
		b.swept = s.sweeps
		for _, c := range b.cells {
			s.reach(c.targets[s.get(c.index)])
		}
	}
}

func (s *state) wipe(b *block) {
	for _, c := range b.cells {
		s.set(c.index, 0)
	}
}

// liveNodes counts the nodes that are in use or in a pool.
func (s *state) liveNodes() (n int) {
	for _, b := range s.existing() {
		if b.isNode && s.value(b.status) != statusDiscarded {
			n++
		}
	}
	return n
}
