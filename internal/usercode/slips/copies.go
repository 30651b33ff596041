package slips

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"
)

// Go copies a struct where Java shares it, and where C++ loads an atomic. The compiler accepts the copy, so this
// file looks for copies on the lines that a fix has changed.

// copiedAtomic finds an atomic that is copied or compared, where its value is meant.
func (v *version) copiedAtomic(lines []int) *fix {
	if v.Tree == nil {
		return nil
	}
	for node := range ast.Preorder(v.Tree) {
		e, is := node.(ast.Expr)
		if !is || !v.isCopy(e) || !slices.Contains(lines, v.lineOf(e)) {
			continue
		}
		_, isCompared := v.parents[e].(*ast.BinaryExpr)
		if target := v.assignedTo(e); isCompared || target != nil && !v.hasMethodsCalled(target) {
			return because(readWithLoad, v.put(e, v.operand(e)+".Load()"))
		}
	}
	return nil
}

// assignedTo returns what a value is assigned to, or nil.
func (v *version) assignedTo(value ast.Expr) ast.Expr {
	if assignment, is := v.parents[value].(*ast.AssignStmt); is && len(assignment.Lhs) == len(assignment.Rhs) {
		if i := slices.Index(assignment.Rhs, value); i >= 0 {
			return assignment.Lhs[i]
		}
	}
	return nil
}

// hasMethodsCalled reports whether a new variable is used as an atomic, and not as the value of one.
func (v *version) hasMethodsCalled(declared ast.Expr) bool {
	name, _ := declared.(*ast.Ident)
	variable := v.Info.Defs[name]
	if variable == nil {
		return false
	}
	for use, object := range v.Info.Uses {
		if selector, is := v.parents[use].(*ast.SelectorExpr); is && object == variable {
			if v.Info.Uses[selector.Sel] != nil {
				return true
			}
		}
	}
	return false
}

// copiedStruct warns of a new variable that is a copy of a field or an element. It returns "" if there is none.
func (v *version) copiedStruct(lines []int) string {
	if v.Tree == nil {
		return ""
	}
	for node := range ast.Preorder(v.Tree) {
		assignment, is := node.(*ast.AssignStmt)
		if !is || assignment.Tok != token.DEFINE || !slices.Contains(lines, v.lineOf(node)) {
			continue
		}
		switch value := assignment.Rhs[0]; value.(type) {
		case *ast.SelectorExpr, *ast.IndexExpr:
			t := v.typeOf(value)
			if fieldsOf(t) != nil && !isPointer(t) && !strings.HasPrefix(nameOf(t), "time.") {
				return "Assigning a struct copies it. To work on the original, take its address: " +
					v.textOf(assignment.Lhs[0]) + " := &" + v.textOf(value)
			}
		}
	}
	return ""
}
