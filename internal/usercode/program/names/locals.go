package names

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// local is all that a function does with one of its variables.
type local struct {
	variable *types.Var
	info     *types.Info
	// assignments include the declaration, unless that leaves the zero value.
	assignments []assignment
	// addressed says that the variable's address is taken, and exposed says that too or that a closure has it.
	addressed, exposed bool
	// leaks are the uses that may let others reach the elements of a slice or a map.
	leaks []token.Pos
	// loops are those in the variable's scope, and jumps says that its function has a goto.
	loops []ast.Node
	jumps bool
}

type assignment struct {
	value  ast.Expr // nil if it is not known, as for a parameter
	ranged bool     // the variable gets the elements of the value
}

// local knows nothing good about a package variable.
func (w *world) local(v *types.Var) *local {
	f := w.fileAt(v.Pos())
	if f == nil || isGlobal(v) || f.unit.checked == nil {
		return &local{assignments: []assignment{{}}, exposed: true}
	}
	known := w.indexOf(f.unit).locals
	if known[v] == nil {
		known[v] = newLocal(f, v)
	}
	return known[v]
}

func newLocal(f *file, v *types.Var) *local {
	l := &local{variable: v, info: f.unit.info}
	if v.Kind() != types.LocalVar && v.Kind() != types.ResultVar {
		l.assignments = append(l.assignments, assignment{})
	}
	function, _ := site{around: f.around(v.Pos())}.function()
	if function == nil {
		l.exposed = true
		return l
	}
	ast.PreorderStack(function, nil, func(n ast.Node, stack []ast.Node) bool {
		switch n := n.(type) {
		case *ast.ForStmt, *ast.RangeStmt:
			if n.End() > v.Pos() && (n.Pos() > v.Pos() || v.Pos() < bodyOfLoop(n).Pos()) {
				l.loops = append(l.loops, n)
			}
		case *ast.BranchStmt:
			l.jumps = l.jumps || n.Tok == token.GOTO
		case *ast.Ident:
			// The variable of a type switch has no object at its declaration.
			if n.Pos() == v.Pos() || l.info.Uses[n] == v {
				l.note(n, stack)
			}
		}
		return true
	})
	return l
}

func bodyOfLoop(loop ast.Node) *ast.BlockStmt {
	if loop, ok := loop.(*ast.ForStmt); ok {
		return loop.Body
	}
	return loop.(*ast.RangeStmt).Body
}

// note takes in one mention of the variable. The stack starts with the function that declares it.
func (l *local) note(name *ast.Ident, stack []ast.Node) {
	if slices.ContainsFunc(stack[1:], func(n ast.Node) bool { _, ok := n.(*ast.FuncLit); return ok }) {
		l.exposed = true
	}
	if l.isAddressed(name, stack, false) {
		l.exposed, l.addressed = true, true
	}
	var e ast.Expr = name
	for paren, ok := stack[len(stack)-1].(*ast.ParenExpr); ok; paren, ok = stack[len(stack)-1].(*ast.ParenExpr) {
		e, stack = paren, stack[:len(stack)-1]
	}

	switch parent := stack[len(stack)-1].(type) {
	case *ast.Field:
		return
	case *ast.AssignStmt:
		if at := slices.Index(parent.Lhs, e); at >= 0 {
			l.assign(at, len(parent.Lhs), parent.Rhs)
			return
		}
	case *ast.ValueSpec:
		if at := slices.Index(parent.Names, name); at >= 0 {
			l.assign(at, len(parent.Names), parent.Values)
			return
		}
	case *ast.RangeStmt:
		switch e {
		case parent.Value:
			l.assignments = append(l.assignments, assignment{parent.X, true})
		case parent.Key:
			l.assignments = append(l.assignments, assignment{})
		}
		return
	case *ast.IndexExpr:
		if !l.isAddressed(e, stack, true) {
			return
		}
	case *ast.CallExpr:
		switch builtin(l.info, parent) {
		case "len", "cap", "copy", "delete", "clear":
			return
		case "append":
			if to, ok := stack[len(stack)-2].(*ast.AssignStmt); ok && len(to.Lhs) == 1 && l.is(to.Lhs[0]) {
				return
			}
		}
	}
	l.leaks = append(l.leaks, name.Pos())
}

func (l *local) is(e ast.Expr) bool {
	name, _ := ast.Unparen(e).(*ast.Ident)
	return l.info.Uses[name] == l.variable
}

func (l *local) assign(at, names int, values []ast.Expr) {
	switch {
	case len(values) == names:
		l.assignments = append(l.assignments, assignment{value: values[at]})
	case len(values) == 1 && at == 0: // as in v, ok := m[key]
		l.assignments = append(l.assignments, assignment{value: values[0]})
	case len(values) > 0:
		l.assignments = append(l.assignments, assignment{})
	}
}

// isAddressed reports whether the address of e or a part of it is taken, by &, a method or slicing. With
// elements, the first index counts as a part whatever is indexed. A type that is not known counts as a value.
func (l *local) isAddressed(e ast.Expr, stack []ast.Node, elements bool) bool {
	for _, parent := range slices.Backward(stack) {
		refers := false
		switch underlying(l.info.TypeOf(e)).(type) {
		case *types.Pointer, *types.Slice, *types.Map, *types.Basic, *types.Interface:
			refers = !elements
		}
		switch parent := parent.(type) {
		case *ast.ParenExpr:
		case *ast.UnaryExpr:
			return parent.Op == token.AND
		case *ast.SliceExpr:
			return parent.X == e && !refers
		case *ast.IndexExpr:
			if parent.X != e || refers {
				return false
			}
			elements = false
		case *ast.SelectorExpr:
			selection := l.info.Selections[parent]
			if selection == nil {
				return !refers
			}
			if method, ok := selection.Obj().(*types.Func); ok {
				_, takesPointer := types.Unalias(method.Signature().Recv().Type()).(*types.Pointer)
				_, isPointer := underlying(l.info.TypeOf(e)).(*types.Pointer)
				return takesPointer && !isPointer
			}
			if refers {
				return false
			}
		default:
			return false
		}
		e = parent.(ast.Expr)
	}
	return false
}

// onlyValue returns what the variable is assigned, if that happens in one place only.
func (l *local) onlyValue() (value ast.Expr, ranged bool) {
	if len(l.assignments) != 1 || l.addressed {
		return nil, false
	}
	return l.assignments[0].value, l.assignments[0].ranged
}

// isMadeHere reports whether all that the variable ever refers to is allocated by its own function.
func (l *local) isMadeHere() bool {
	return !l.addressed && !slices.ContainsFunc(l.assignments, func(a assignment) bool { return !l.allocates(a) })
}

func (l *local) allocates(a assignment) bool {
	if a.ranged {
		return false
	}
	switch value := ast.Unparen(a.value).(type) {
	case *ast.CompositeLit:
		return true
	case *ast.UnaryExpr:
		_, isLiteral := ast.Unparen(value.X).(*ast.CompositeLit)
		return isLiteral
	case *ast.Ident:
		return l.info.Types[value].IsNil()
	case *ast.CallExpr:
		name := builtin(l.info, value)
		return name == "make" || name == "new" || name == "append" && len(value.Args) > 0 && l.is(value.Args[0])
	}
	return false
}

// isPrivateAt reports whether no other goroutine can reach the elements of a slice or a map at a position.
func (l *local) isPrivateAt(pos token.Pos) bool {
	if l.exposed || l.jumps || !l.isMadeHere() {
		return false
	}
	for _, leak := range l.leaks {
		repeats := func(loop ast.Node) bool { return loop.Pos() <= pos && leak < loop.End() }
		if leak <= pos || slices.ContainsFunc(l.loops, repeats) {
			return false
		}
	}
	return true
}
