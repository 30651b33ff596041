package programs

import (
	"fmt"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// stampedStack is a linked stack whose top also counts its changes.
type stampedStack struct {
	top mem.Enum64[stampedRef]
	_   mem.Pad
	stackNodes
}

// stampedRef is a node, with a count of changes above it.
type stampedRef uint64

const oneStamp stampedRef = 1 << 32

func (r stampedRef) node() nodeRef { return nodeRef(r) }

// then returns another node, with the next stamp.
func (r stampedRef) then(node nodeRef) stampedRef {
	return (r/oneStamp+1)*oneStamp + stampedRef(node)
}

// Describe is String for the checker's pictures, which have their own names for nodes.
func (r stampedRef) Describe(nameOf func(node uint32) string) string {
	text := "nil"
	if r.node() != 0 {
		text = nameOf(uint32(r.node()))
	}
	reserved := map[stampedRef]string{reservedByA: "A", reservedByB: "B", reservedByA | reservedByB: "A and B"}
	if by := reserved[r&(reservedByA|reservedByB)]; by != "" {
		text += ", reserved by " + by
	} else if r >= oneStamp {
		text += fmt.Sprint(", stamp ", uint64(r/oneStamp))
	}
	return text
}

func (s *stampedStack) pop() nodeRef {
	for {
		first := s.top.Load()
		second := s.nodes.At(first.node()).next.Load()
		if s.top.CAS(first, first.then(second)) {
			s.nodes.At(first.node()).taken.Store(true)
			return first.node()
		}
	}
}

func (s *stampedStack) push(node nodeRef) {
	s.nodes.At(node).taken.Store(false)
	for {
		first := s.top.Load()
		s.nodes.At(node).next.StoreRelease(first.node())
		if s.top.CAS(first, first.then(node)) {
			return
		}
	}
}

func (s *stampedStack) first() nodeRef { return s.top.Load().node() }

func runStampedStack() Run {
	s := mem.New[stampedStack]()
	s.fill(s.push)
	return s.runWith(s.pop, s.pop, s.push, s.first)
}
