package compile

import (
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// binding says that a local variable has a value.
type binding struct {
	variable *types.Var
	value    ssa.Value
}

// bindings is what the local variables hold at some point of a function.
type bindings map[*types.Var]ssa.Value

// noteBindings finds what each variable holds before each instruction of a function and of its function literals.
// SSA tells that in DebugRefs. They are then taken out, so that the rest of the compiler never sees one.
func (s *source) noteBindings(function *ssa.Function) {
	if s.isBound[function] || function.Blocks == nil {
		return
	}
	s.isBound[function] = true
	variables := variablesInRegisters(function)
	blocks, _ := inFlowOrder(function)
	atEnd := map[*ssa.BasicBlock]bindings{}
	for hasChanged := len(variables) > 0; hasChanged; {
		hasChanged = false
		for _, b := range blocks {
			now := s.bindThrough(b, atStart(b, atEnd, variables), variables)
			before, isKnown := atEnd[b]
			hasChanged, atEnd[b] = hasChanged || !isKnown || !maps.Equal(before, now), now
		}
	}
	dropDebugRefs(function)
	for _, literal := range function.AnonFuncs {
		s.noteBindings(literal)
	}
}

// variablesInRegisters returns a function's own variables by where they are declared. It leaves out those that
// live in memory, since such a variable can change with no assignment in this function.
func variablesInRegisters(function *ssa.Function) map[token.Pos]*types.Var {
	variables, inMemory := map[token.Pos]*types.Var{}, map[token.Pos]bool{}
	add := func(object types.Object) {
		v, is := object.(*types.Var)
		if is && v != nil && v.Name() != "_" && v.Parent() != nil && isPlainlyShown(v.Type()) {
			variables[v.Pos()] = v
		}
	}
	for _, parameter := range function.Params {
		add(parameter.Object())
	}
	for _, b := range function.Blocks {
		for _, in := range b.Instrs {
			switch in := in.(type) {
			case *ssa.DebugRef:
				add(in.Object())
			case *ssa.Alloc:
				inMemory[in.Pos()] = true
			}
		}
	}
	syntax := function.Syntax()
	maps.DeleteFunc(variables, func(at token.Pos, _ *types.Var) bool {
		return syntax == nil || inMemory[at] || at < syntax.Pos() || at >= syntax.End()
	})
	return variables
}

// isPlainlyShown reports whether a type is a flag, an integer or a pointer. A length of time is none, since the
// checker makes those up.
func isPlainlyShown(t types.Type) bool {
	switch under := t.Underlying().(type) {
	case *types.Basic:
		return under.Info()&(types.IsBoolean|types.IsInteger) != 0 && t.String() != "time.Duration"
	case *types.Pointer:
		return true
	}
	return false
}

// atStart keeps what all ways into a block agree on, of the ways that have been followed so far.
func atStart(b *ssa.BasicBlock, atEnd map[*ssa.BasicBlock]bindings, variables map[token.Pos]*types.Var) bindings {
	var now bindings
	for _, from := range b.Preds {
		if other, isKnown := atEnd[from]; isKnown && now == nil {
			now = maps.Clone(other)
		} else if isKnown {
			maps.DeleteFunc(now, func(v *types.Var, value ssa.Value) bool { return other[v] != value })
		}
	}
	if now == nil {
		now = bindings{}
		for _, parameter := range b.Parent().Params {
			if v := variables[parameter.Pos()]; v != nil {
				now[v] = parameter
			}
		}
	}
	return now
}

// bindThrough follows a block, and returns the bindings at its end.
func (s *source) bindThrough(b *ssa.BasicBlock, now bindings, variables map[token.Pos]*types.Var) bindings {
	var listed []binding // which is nil after a change
	for _, in := range b.Instrs {
		switch in := in.(type) {
		case *ssa.Phi:
			if v := variables[in.Pos()]; v != nil && v.Name() == in.Comment {
				now[v], listed = in, nil
			}
		case *ssa.DebugRef:
			if object := in.Object(); object != nil && !in.IsAddr && variables[object.Pos()] != nil {
				now[variables[object.Pos()]], listed = in.X, nil
			}
		default:
			if listed == nil {
				for v, value := range now {
					listed = append(listed, binding{v, value})
				}
				slices.SortFunc(listed, func(a, b binding) int { return int(a.variable.Pos() - b.variable.Pos()) })
			}
			s.bindings[in] = listed
		}
	}
	return now
}

func dropDebugRefs(function *ssa.Function) {
	isDebugRef := func(in ssa.Instruction) bool { _, is := in.(*ssa.DebugRef); return is }
	for _, b := range function.Blocks {
		for _, in := range b.Instrs {
			if ref, is := in.(*ssa.DebugRef); is && ref.X.Referrers() != nil {
				*ref.X.Referrers() = slices.DeleteFunc(*ref.X.Referrers(), isDebugRef)
			}
		}
		b.Instrs = slices.DeleteFunc(b.Instrs, isDebugRef)
	}
}

// scopeOf returns the variables that the code at hand can see, in a frame and in those that it is inlined in.
func (c *compiler) scopeOf(f *frame) *interp.Scope {
	if f == nil {
		return nil
	}
	if f.current != nil && f.scopeAt == f.current {
		return f.scope
	}
	var variables []interp.Variable
	if c.files[c.positions.File(f.at)] != nil {
		for _, bound := range c.bindings[f.current] {
			if v, isKnown := c.variableOf(f, bound); isKnown && bound.variable.Parent().Contains(f.at) {
				variables = append(variables, v)
			}
		}
	}
	f.scope, f.scopeAt = c.scopeOf(f.caller), f.current
	if variables != nil {
		f.scope = &interp.Scope{Variables: variables, Outer: f.scope}
	}
	return f.scope
}

func (c *compiler) variableOf(f *frame, bound binding) (v interp.Variable, isKnown bool) {
	held := f.values[bound.value]
	if constant, is := bound.value.(*ssa.Const); is && isPlainlyShown(constant.Type()) {
		held = c.literal(constant)
	}
	if len(held) != 1 || held[0].local != nil {
		return v, false
	}
	v = interp.Variable{Word: c.wordsOfScalar(bound.variable.Type().Underlying())[0], Register: held[0].register}
	v.Name, v.Offset = bound.variable.Name(), uintptr(held[0].offset)
	return v, true
}
