package names

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// write judges an assignment to a target.
func (f *frame) write(target ast.Expr) outcome {
	info := f.unit.info
	switch e := ast.Unparen(target).(type) {
	case *ast.Ident:
		if _, declares := info.Defs[e]; declares || e.Name == "_" {
			return nothingSure
		}
		v, _ := info.Uses[e].(*types.Var)
		if v != nil && f.isOwn(v) {
			f.mayWrite = f.mayWrite || f.world.local(v).exposed
			return nothingSure
		}
		f.mayWrite = true
		return surelyIf(v != nil && (isGlobal(v) || len(f.calling) == 0))
	case *ast.SelectorExpr:
		if selection := info.Selections[e]; selection != nil && !selection.Indirect() {
			return f.write(e.X)
		}
		f.mayWrite = true
		return surelyIf(importPath(info, e.X) != "" || f.isShared(e.X, 0))
	case *ast.IndexExpr:
		if _, isArray := underlying(info.TypeOf(e.X)).(*types.Array); isArray {
			return f.write(e.X)
		}
		return f.writeElements(e.X)
	case *ast.StarExpr:
		f.mayWrite = true
		return surelyIf(f.isShared(e.X, 0))
	}
	f.mayWrite = true
	return nothingSure
}

func surelyIf(sure bool) outcome {
	if sure {
		return surelyWrites
	}
	return nothingSure
}

// writeElements judges a change to what a slice, a map or a pointer refers to.
func (f *frame) writeElements(container ast.Expr) outcome {
	if f.isPrivate(container) {
		return nothingSure
	}
	f.mayWrite = true
	return surelyIf(f.isShared(container, 0))
}

// isPrivate reports whether only this call of the function can reach the elements of a slice or a map.
func (f *frame) isPrivate(container ast.Expr) bool {
	info := f.unit.info
	switch e := ast.Unparen(container).(type) {
	case *ast.CompositeLit:
		return true
	case *ast.CallExpr: // as in []byte(nil)
		return info.Types[e.Fun].IsType() && len(e.Args) == 1 && info.Types[e.Args[0]].IsNil()
	case *ast.Ident:
		v, ok := info.Uses[e].(*types.Var)
		return ok && f.isOwn(v) && f.world.local(v).isPrivateAt(e.Pos())
	}
	return false
}

// isOwn reports whether the function declares a variable.
func (f *frame) isOwn(v *types.Var) bool {
	return f.function.Pos() <= v.Pos() && v.Pos() < f.function.End()
}

// isShared reports whether an expression surely leads to state that outlives the site's function.
func (f *frame) isShared(e ast.Expr, depth int) bool {
	const deepest = 8
	v := f.root(e)
	if v == nil || depth > deepest {
		return false
	}
	if shared, known := f.shared[v]; known {
		return shared
	}
	if isGlobal(v) {
		return true
	}
	if !f.isOwn(v) || v.Kind() == types.ParamVar || v.Kind() == types.RecvVar {
		return len(f.calling) == 0
	}
	assignments := f.world.local(v).assignments
	return len(assignments) > 0 && !slices.ContainsFunc(assignments, func(a assignment) bool {
		return f.root(a.value) != v && !f.isShared(a.value, depth+1)
	})
}

// root returns the variable that an expression is reached from, or nil.
func (f *frame) root(e ast.Expr) *types.Var {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v, _ := f.unit.info.Uses[e].(*types.Var)
		return v
	case *ast.SelectorExpr:
		if importPath(f.unit.info, e.X) != "" {
			return f.root(e.Sel)
		}
		return f.root(e.X)
	case *ast.IndexExpr:
		return f.root(e.X)
	case *ast.SliceExpr:
		return f.root(e.X)
	case *ast.StarExpr:
		return f.root(e.X)
	case *ast.TypeAssertExpr:
		return f.root(e.X)
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			return f.root(e.X)
		}
	}
	return nil
}
