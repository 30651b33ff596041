package names

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

// call judges what a call does, apart from the expressions in it.
func (f *frame) call(call *ast.CallExpr, isStatement bool) outcome {
	info := f.unit.info
	if name := builtin(info, call); name != "" {
		return f.builtin(name, call)
	}
	called := withoutTypeArguments(call.Fun)
	switch called.(type) {
	case *ast.ArrayType, *ast.MapType, *ast.ChanType, *ast.FuncType, *ast.InterfaceType, *ast.StructType:
		return nothingSure
	}
	if info.Types[call.Fun].IsType() {
		return nothingSure
	}
	switch called := called.(type) {
	case *ast.FuncLit:
		return f.enter(called, called.Body, nil)
	case *ast.Ident:
		if function, ok := info.Uses[called].(*types.Func); ok {
			return f.follow(function, nil, call)
		}
		if strings.Contains(strings.ToLower(called.Name), "unlock") {
			f.mayWrite = true
			return mayRelease
		}
	case *ast.SelectorExpr:
		if path := importPath(info, called.X); path != "" {
			return f.library(path, called.Sel.Name, nil, call, isStatement)
		}
		return f.method(called, call, isStatement)
	}
	f.mayWrite = true
	return nothingSure
}

func (f *frame) builtin(name string, call *ast.CallExpr) outcome {
	switch name {
	case "len", "cap", "min", "max", "make", "new", "complex", "real", "imag", "panic":
		return nothingSure
	case "append": // which writes in place if there is room
		f.writeElements(call.Args[0])
		return nothingSure
	case "copy", "delete", "clear":
		return f.writeElements(call.Args[0])
	}
	f.mayWrite = true
	return nothingSure
}

func (f *frame) method(called *ast.SelectorExpr, call *ast.CallExpr, isStatement bool) outcome {
	info := f.unit.info
	switch called.Sel.Name {
	case "Lock", "RLock", "TryLock", "TryRLock":
		f.mayWrite, f.locked = true, append(f.locked, called.X)
		return nothingSure
	case "Unlock", "RUnlock":
		f.mayWrite = true
		if slices.ContainsFunc(f.locked, func(other ast.Expr) bool { return isSame(info, other, called.X) }) {
			return nothingSure
		}
		return mayRelease // under another name
	}

	selection := info.Selections[called]
	if selection == nil {
		f.doubts = append(f.doubts, called)
		return nothingSure
	}
	method, ok := selection.Obj().(*types.Func)
	if !ok || selection.Kind() != types.MethodVal || mayBeHidden(f.world, selection) {
		f.mayWrite = true
		return nothingSure
	}
	if method.Pkg() == f.unit.types {
		return f.follow(method, called.X, call)
	}
	return f.library(typeName(method.Signature().Recv().Type()), method.Name(), called.X, call, isStatement)
}

// mayBeHidden reports whether an embedded field of unknown type may have a nearer method of the same name.
func mayBeHidden(w *world, selection *types.Selection) bool {
	if len(selection.Index()) <= 2 {
		return false
	}
	unknown := newBlame(w)
	unknown.embedded(selection.Recv())
	return len(unknown.imports) > 0
}

// follow judges a call of a function or a method of the same package.
func (f *frame) follow(function *types.Func, receiver ast.Expr, call *ast.CallExpr) outcome {
	function = function.Origin()
	definition := f.world.definition(f.unit, function)
	if definition == nil {
		f.mayWrite = true
		return nothingSure
	}
	shared := map[*types.Var]bool{}
	if receiver != nil {
		shared[function.Signature().Recv()] = f.isShared(receiver, 0)
	}
	parameters := function.Signature().Params()
	for i := range min(parameters.Len(), len(call.Args)) {
		shared[parameters.At(i)] = f.isShared(call.Args[i], 0)
	}
	return f.enter(definition, definition.Body, shared)
}

func (f *frame) enter(function ast.Node, body *ast.BlockStmt, shared map[*types.Var]bool) outcome {
	const deepest = 12
	if slices.Contains(f.calling, body) { // its effects are being collected already
		return nothingSure
	}
	if len(f.calling) == deepest || f.budget < 0 {
		f.mayWrite = true
		return nothingSure
	}
	f.calling = append(f.calling, body)
	defer func() { f.calling = f.calling[:len(f.calling)-1] }()
	callee := &frame{inquiry: f.inquiry, function: function, shared: shared}
	return callee.section(wholeFunction(f.unit.info, body))
}
