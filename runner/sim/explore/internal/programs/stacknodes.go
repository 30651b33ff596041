package programs

import (
	"fmt"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// stackNodes are the three nodes that each stack has.
type stackNodes struct {
	nodes mem.Table[stackNode]
	all   [3]nodeRef
}

type stackNode struct {
	next  mem.Link[stackNode]
	taken mem.Bool // it is off the stack, in a thread's hands
}

type nodeRef = mem.Ref[stackNode]

// audit checks that each node is on the stack or was taken.
func (s *stackNodes) audit(first nodeRef, o Observer) {
	stacked := map[nodeRef]bool{}
	for node := first; node != 0 && !stacked[node]; {
		stacked[node] = true
		node = s.nodes.At(node).next.Load()
	}
	for _, node := range s.all {
		if !stacked[node] && !s.nodes.At(node).taken.Load() {
			o.Fail(fmt.Sprintf("n%d is lost: it was pushed and never popped, yet is not on the stack", node))
		}
	}
	o.Outcome("finds every node")
}

// runWith has two pops in all, so the stack is never empty for one.
func (s *stackNodes) runWith(popByA, popByB func() nodeRef, push func(nodeRef), first func() nodeRef) Run {
	popOne := func(_ *mem.Thread, o Observer) {
		o.Outcome(fmt.Sprint("has popped n", popByA()))
	}
	shuffle := func(_ *mem.Thread, o Observer) {
		popped := popByB()
		o.Outcome(fmt.Sprint("has popped n", popped))
		for _, node := range []nodeRef{s.all[2], popped} {
			push(node)
			o.Outcome(fmt.Sprint("has pushed n", node))
		}
	}
	audit := func(o Observer) { s.audit(first(), o) }
	return Run{Threads: []func(*mem.Thread, Observer){popOne, shuffle}, Audit: audit}
}

// fill puts n1 on top of n2, and leaves n3 to spare.
func (s *stackNodes) fill(push func(nodeRef)) {
	for i := range s.all {
		s.all[i], _ = s.nodes.Add(nil)
	}
	push(s.all[1])
	push(s.all[0])
	s.nodes.At(s.all[2]).taken.Store(true)
}
