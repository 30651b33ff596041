package programs

import (
	"fmt"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// stack is a linked stack that changes by one CAS of its top. Its nodes are
// reused, so the top can come back to a value that it had before.
type stack struct {
	top   mem.Enum64[stampedRef]
	_     mem.Pad
	nodes mem.Table[stackNode]
	refs  [3]nodeRef
	stamp stampedRef // added at every change: 0, or the cure
}

type stackNode struct {
	next  mem.Link[stackNode]
	taken mem.Bool // it is off the stack, in a thread's hands
}

type nodeRef = mem.Ref[stackNode]

// stampedRef is a node, with a count of changes above it.
type stampedRef uint64

const oneStamp stampedRef = 1 << 32

func (r stampedRef) node() nodeRef { return nodeRef(r) }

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

// newStack returns n1 on top of n2, and n3 to spare.
func newStack(stamp stampedRef) *stack {
	s := mem.New[stack]()
	s.stamp = stamp
	for i := range s.refs {
		s.refs[i], _ = s.nodes.Add(nil)
	}
	s.push(s.refs[1])
	s.push(s.refs[0])
	s.nodes.At(s.refs[2]).taken.Store(true)
	return s
}

func (s *stack) after(top stampedRef, node nodeRef) stampedRef {
	return top/oneStamp*oneStamp + s.stamp + stampedRef(node)
}

func (s *stack) push(node nodeRef) {
	s.nodes.At(node).taken.Store(false)
	for {
		top := s.top.Load()
		s.nodes.At(node).next.StoreRelease(top.node())
		if s.top.CAS(top, s.after(top, node)) {
			return
		}
	}
}

func (s *stack) pop() nodeRef {
	for {
		top := s.top.Load()
		next := s.nodes.At(top.node()).next.Load()
		// Without a stamp, this cannot tell that next is stale.
		if s.top.CAS(top, s.after(top, next)) {
			s.nodes.At(top.node()).taken.Store(true)
			return top.node()
		}
	}
}

func (s *stack) run() Run { return s.runWith(s.pop, s.pop, s.push) }

// runWith has two pops in all, so the stack is never empty for one.
func (s *stack) runWith(popByA, popByB func() nodeRef, push func(nodeRef)) Run {
	popOne := func(_ *mem.Thread, o Observer) {
		o.Outcome(fmt.Sprint("has popped n", popByA()))
	}
	shuffle := func(_ *mem.Thread, o Observer) {
		popped := popByB()
		o.Outcome(fmt.Sprint("has popped n", popped))
		for _, node := range []nodeRef{s.refs[2], popped} {
			push(node)
			o.Outcome(fmt.Sprint("has pushed n", node))
		}
	}
	return Run{Threads: []func(*mem.Thread, Observer){popOne, shuffle}, Audit: s.audit}
}

// audit checks that each node is on the stack or was taken.
func (s *stack) audit(o Observer) {
	stacked := map[nodeRef]bool{}
	for node := s.top.Load().node(); node != 0 && !stacked[node]; {
		stacked[node] = true
		node = s.nodes.At(node).next.Load()
	}
	for _, node := range s.refs {
		if !stacked[node] && !s.nodes.At(node).taken.Load() {
			o.Fail(fmt.Sprintf("n%d is lost: it was pushed and never popped, yet is not on the stack", node))
		}
	}
	o.Outcome("finds every node")
}
