package programs

// The simulated machine has no load-linked and store-conditional, so they are modelled here. A
// processor keeps a reservation beside its cache line. We keep each thread's in the word itself.
const (
	reservedByA stampedRef = 1 << 62
	reservedByB stampedRef = 1 << 63
)

// loadLinked reads the top and reserves it, in one step.
func (s *stack) loadLinked(mine stampedRef) stampedRef {
	return s.top.FetchOr(mine) | mine
}

// storeConditional fails if the top was written since loadLinked, even with the same node, for
// each write clears all reservations. Like a real one, it may also fail when another thread has only looked.
func (s *stack) storeConditional(linked stampedRef, node nodeRef) bool {
	return s.top.CAS(linked, stampedRef(node))
}

func (s *stack) pushLinked(node nodeRef, mine stampedRef) {
	s.nodes.At(node).taken.Store(false)
	for {
		top := s.loadLinked(mine)
		s.nodes.At(node).next.StoreRelease(top.node())
		if s.storeConditional(top, node) {
			return
		}
	}
}

func (s *stack) popLinked(mine stampedRef) nodeRef {
	for {
		top := s.loadLinked(mine)
		next := s.nodes.At(top.node()).next.Load()
		if s.storeConditional(top, next) {
			s.nodes.At(top.node()).taken.Store(true)
			return top.node()
		}
	}
}

func (s *stack) runLinked() Run {
	return s.runWith(
		func() nodeRef { return s.popLinked(reservedByA) },
		func() nodeRef { return s.popLinked(reservedByB) },
		func(node nodeRef) { s.pushLinked(node, reservedByB) })
}
