package compile

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// isSetOnce reports whether an address is that of a variable which closures capture, and which gets its only value
// before any does. No access to it can race, so none needs a step.
func (s *source) isSetOnce(address ssa.Value) bool {
	is, known := s.setOnce[address]
	if known {
		return is
	}
	switch address := address.(type) {
	case *ssa.Alloc:
		is = isAssignedOnce(address)
	case *ssa.FreeVar:
		is = s.isSetOnce(bindingOf(address))
	}
	s.setOnce[address] = is
	return is
}

// bindingOf returns what a closure's variable is in the function around it, or nil.
func bindingOf(variable *ssa.FreeVar) ssa.Value {
	f := variable.Parent()
	if f.Referrers() == nil || len(*f.Referrers()) != 1 {
		return nil
	}
	if made, is := (*f.Referrers())[0].(*ssa.MakeClosure); is {
		return made.Bindings[slices.Index(f.FreeVars, variable)]
	}
	return nil
}

func isAssignedOnce(variable *ssa.Alloc) bool {
	var store *ssa.Store
	var closures []ssa.Instruction
	for _, user := range *variable.Referrers() {
		if assignment, is := user.(*ssa.Store); is && store == nil && assignment.Val != variable {
			store = assignment
		} else if !onlyReads(user, variable) {
			return false
		} else if _, is := user.(*ssa.MakeClosure); is {
			closures = append(closures, user)
		}
	}
	// In the variable's own block, the assignment cannot come round again.
	if store == nil || closures == nil || store.Block() != variable.Block() {
		return false
	}
	order := store.Block().Instrs
	return !slices.ContainsFunc(order[:slices.Index(order, ssa.Instruction(store))], func(in ssa.Instruction) bool {
		return slices.Contains(closures, in)
	})
}

func onlyReads(user ssa.Instruction, address ssa.Value) bool {
	switch user := user.(type) {
	case *ssa.UnOp:
		return user.Op == token.MUL
	case *ssa.MakeClosure:
		inner := user.Fn.(*ssa.Function).FreeVars[slices.Index(user.Bindings, address)]
		return !slices.ContainsFunc(*inner.Referrers(), func(in ssa.Instruction) bool { return !onlyReads(in, inner) })
	}
	return false
}

// quietlyIf compiles some code whose accesses take no step, if the condition holds.
func (c *compiler) quietlyIf(condition bool, code func() value) value {
	hushed := c.hushed
	c.hushed = hushed || condition
	v := code()
	c.hushed = hushed
	return v
}
