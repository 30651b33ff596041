package programs

import "github.com/locklab/locklab/runner/sim/internal/mem"

// The simulated machine has no load-linked and store-conditional, so they are modelled here. A
// processor keeps a reservation beside its cache line. We keep each thread's in the word itself.
const (
	reservedByA stampedRef = 1 << 62
	reservedByB stampedRef = 1 << 63
)

// loadLinked reads the top and reserves it, in one step.
func (s *stampedStack) loadLinked(mine stampedRef) stampedRef {
	return s.top.FetchOr(mine) | mine
}

// storeConditional fails if the top was written since loadLinked, even with the same node, for
// each write clears all reservations. Like a real one, it may also fail when another thread has only looked.
func (s *stampedStack) storeConditional(linked stampedRef, node nodeRef) bool {
	return s.top.CAS(linked, stampedRef(node))
}

func (s *stampedStack) pushLinked(node nodeRef, mine stampedRef) {
	s.nodes.At(node).taken.Store(false)
	for {
		first := s.loadLinked(mine)
		s.nodes.At(node).next.StoreRelease(first.node())
		if s.storeConditional(first, node) {
			return
		}
	}
}

func (s *stampedStack) popLinked(mine stampedRef) nodeRef {
	for {
		first := s.loadLinked(mine)
		second := s.nodes.At(first.node()).next.Load()
		if s.storeConditional(first, second) {
			s.nodes.At(first.node()).taken.Store(true)
			return first.node()
		}
	}
}

func runLinkedStack() Run {
	s := mem.New[stampedStack]()
	s.fill(func(node nodeRef) { s.pushLinked(node, reservedByB) })
	return s.runWith(
		func() nodeRef { return s.popLinked(reservedByA) },
		func() nodeRef { return s.popLinked(reservedByB) },
		func(node nodeRef) { s.pushLinked(node, reservedByB) },
		s.first)
}
