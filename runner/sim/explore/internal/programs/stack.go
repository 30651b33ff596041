package programs

import "github.com/locklab/locklab/runner/sim/internal/mem"

// stack is a linked stack with no lock: it changes by one CAS of its top.
// Its nodes are reused.
type stack struct {
	top mem.Link[stackNode]
	_   mem.Pad
	stackNodes
}

func (s *stack) pop() nodeRef {
	for {
		first := s.top.Load()
		second := s.nodes.At(first).next.Load()
		if s.top.CAS(first, second) {
			s.nodes.At(first).taken.Store(true) // it is in our hands
			return first
		}
	}
}

func (s *stack) push(node nodeRef) {
	s.nodes.At(node).taken.Store(false)
	for {
		first := s.top.Load()
		s.nodes.At(node).next.StoreRelease(first)
		if s.top.CAS(first, node) {
			return
		}
	}
}

func (s *stack) first() nodeRef { return s.top.Load() }

func runStack() Run {
	s := mem.New[stack]()
	s.fill(s.push)
	return s.runWith(s.pop, s.pop, s.push, s.first)
}
