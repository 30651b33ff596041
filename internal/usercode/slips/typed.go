package slips

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// This file has what the rules ask about a version that parses.

func (v *version) learnFromTypes() {
	v.parents = map[ast.Node]ast.Node{}
	ast.PreorderStack(v.Tree, nil, func(node ast.Node, stack []ast.Node) bool {
		if len(stack) > 0 {
			v.parents[node] = stack[len(stack)-1]
		}
		return true
	})
	for _, name := range v.Package.Scope().Names() {
		if declared, isType := v.Package.Scope().Lookup(name).(*types.TypeName); isType {
			_, v.typeNames[name] = declared.Type().Underlying().(*types.Struct)
		} else if !isBuiltInType(name) { // const int N = 1 declares a constant called int
			v.values[name] = true
		}
	}
	// A parameter or a field whose type is unknown may be a type and a name in the wrong order.
	for name, object := range v.Info.Defs {
		if variable, is := object.(*types.Var); is && !variable.IsField() && isValid(variable.Type()) {
			v.values[name.Name] = true
		}
	}
}

func isValid(t types.Type) bool {
	if pointer, is := t.(*types.Pointer); is {
		t = pointer.Elem()
	}
	return t != nil && t != types.Typ[types.Invalid]
}

func (v *version) offsetOf(at token.Pos) int {
	return min(max(int(at-v.Tree.FileStart), 0), len(v.text))
}

func (v *version) lineOf(node ast.Node) int { return v.lineAt(v.offsetOf(node.Pos())) }

func (v *version) textOf(node ast.Node) string {
	e := v.put(node, "")
	return v.text[e.start:e.end]
}

// put replaces a node.
func (v *version) put(node ast.Node, text string) edit {
	return edit{v.offsetOf(node.Pos()), v.offsetOf(node.End()), text}
}

// putBinary replaces an expression by one whose operator has a precedence, in parentheses if it needs them there.
func (v *version) putBinary(node ast.Expr, text string, precedence int) edit {
	needsThem := false
	switch parent := v.parents[node].(type) {
	case *ast.BinaryExpr:
		needsThem = parent.Op.Precedence() > precedence || parent.Op.Precedence() == precedence && parent.Y == node
	case *ast.UnaryExpr, *ast.StarExpr, *ast.SelectorExpr:
		needsThem = true
	}
	if needsThem {
		text = "(" + text + ")"
	}
	return v.put(node, text)
}

// operand returns the text of an expression, fit to stand beside any operator.
func (v *version) operand(e ast.Expr) string {
	switch e.(type) {
	case *ast.BinaryExpr, *ast.UnaryExpr, *ast.StarExpr:
		return "(" + v.textOf(e) + ")"
	}
	return v.textOf(e)
}

// pathTo returns the nodes around an offset, from the innermost out to its statement.
func (v *version) pathTo(offset int) (path []ast.Node) {
	ast.Inspect(v.Tree, func(node ast.Node) bool {
		if node == nil || offset < v.offsetOf(node.Pos()) || offset >= v.offsetOf(node.End()) {
			return false
		}
		if _, isStatement := node.(ast.Stmt); isStatement {
			path = nil
		}
		path = append(path, node)
		return true
	})
	slices.Reverse(path)
	const deepest = 50
	return path[:min(len(path), deepest)]
}

// enclosing returns the nearest node of a type around another, or nil.
func enclosing[T ast.Node](v *version, node ast.Node) (found T) {
	for node = v.parents[node]; node != nil; node = v.parents[node] {
		if found, is := node.(T); is {
			return found
		}
	}
	return found
}

func (v *version) isStatement(e ast.Expr) bool {
	switch v.parents[e].(type) {
	case *ast.ExprStmt, *ast.DeferStmt, *ast.GoStmt:
		return true
	}
	return false
}

// typeOf returns the invalid type for what is no value.
func (v *version) typeOf(e ast.Expr) types.Type {
	if known, is := v.Info.Types[e]; is && known.IsValue() {
		return known.Type
	}
	if name, is := e.(*ast.Ident); is {
		if variable, is := v.Info.Uses[name].(*types.Var); is {
			return variable.Type()
		}
	}
	return types.Typ[types.Invalid]
}

func (v *version) isConstant(e ast.Expr) bool { return v.Info.Types[e].Value != nil }

func hasInfo(t types.Type, info types.BasicInfo) bool {
	basic, is := t.Underlying().(*types.Basic)
	return is && basic.Info()&info != 0
}

func isPointer(t types.Type) bool {
	_, is := t.Underlying().(*types.Pointer)
	return is
}

// nameOf returns a name such as sync.Cond for a type, or for a pointer to it. It returns "" for a type with none.
func nameOf(t types.Type) string {
	if pointer, is := types.Unalias(t).(*types.Pointer); is {
		t = pointer.Elem()
	}
	if named, is := types.Unalias(t).(*types.Named); is && named.Obj().Pkg() != nil {
		return named.Obj().Pkg().Path() + "." + named.Obj().Name()
	}
	return ""
}

// spelled returns a type as the user's file writes it.
func (v *version) spelled(t types.Type) string {
	return types.TypeString(t, func(p *types.Package) string {
		if p == v.Package {
			return ""
		}
		return p.Name()
	})
}

// member returns the field or the method that the user's code can select, or nil.
func (v *version) member(t types.Type, name string) types.Object {
	object, _, _ := types.LookupFieldOrMethod(t, true, v.Package, name)
	return object
}

// lacking returns a node as a selector, if it asks a value for something that its type does not have.
func (v *version) lacking(node ast.Node) *ast.SelectorExpr {
	selector, is := node.(*ast.SelectorExpr)
	if !is || !isValid(v.typeOf(selector.X)) || v.member(v.typeOf(selector.X), selector.Sel.Name) != nil {
		return nil
	}
	return selector
}

// lackingMethod is lacking for a call.
func (v *version) lackingMethod(node ast.Node) (*ast.CallExpr, *ast.SelectorExpr) {
	if call, is := node.(*ast.CallExpr); is {
		return call, v.lacking(call.Fun)
	}
	return nil, nil
}

// isUndefined reports whether a name has no declaration in scope.
func (v *version) isUndefined(name *ast.Ident) bool {
	if selector, is := v.parents[name].(*ast.SelectorExpr); is && selector.Sel == name {
		return false
	}
	if pair, is := v.parents[name].(*ast.KeyValueExpr); is && pair.Key == name {
		return false
	}
	if _, isDeclaration := v.Info.Defs[name]; isDeclaration || v.Info.Uses[name] != nil || name.Name == "_" {
		return false
	}
	scope := v.Package.Scope().Innermost(name.Pos())
	if scope == nil {
		return false
	}
	_, object := scope.LookupParent(name.Name, name.Pos())
	return object == nil
}

// receiverAt returns the receiver of the method around a node, or nil.
func (v *version) receiverAt(node ast.Node) types.Object {
	f := enclosing[*ast.FuncDecl](v, node)
	if f == nil || f.Recv == nil || len(f.Recv.List) == 0 || len(f.Recv.List[0].Names) == 0 {
		return nil
	}
	return v.Info.Defs[f.Recv.List[0].Names[0]]
}

// fieldsOf returns the fields of a struct, or of a pointer to one.
func fieldsOf(t types.Type) []*types.Var {
	if pointer, is := t.Underlying().(*types.Pointer); is {
		t = pointer.Elem()
	}
	if fields, is := t.Underlying().(*types.Struct); is {
		return slices.Collect(fields.Fields())
	}
	return nil
}

// wanted returns the type that an argument, a result or an assigned value must have. It may be the invalid type.
func (v *version) wanted(e ast.Expr) types.Type {
	switch parent := v.parents[e].(type) {
	case *ast.CallExpr:
		f, is := v.typeOf(parent.Fun).(*types.Signature)
		if i := slices.Index(parent.Args, e); is && i >= 0 && !f.Variadic() && f.Params().Len() == len(parent.Args) {
			return f.Params().At(i).Type()
		}
	case *ast.AssignStmt:
		isShift := parent.Tok == token.SHL_ASSIGN || parent.Tok == token.SHR_ASSIGN
		if i := slices.Index(parent.Rhs, e); i >= 0 && len(parent.Lhs) == len(parent.Rhs) && !isShift {
			return v.typeOf(parent.Lhs[i])
		}
	case *ast.ValueSpec:
		if parent.Type != nil && slices.Contains(parent.Values, e) && v.Info.TypeOf(parent.Type) != nil {
			return v.Info.TypeOf(parent.Type)
		}
	case *ast.KeyValueExpr:
		if key, is := parent.Key.(*ast.Ident); is && parent.Value == e {
			if field, is := v.Info.Uses[key].(*types.Var); is && field.IsField() {
				return field.Type()
			}
		}
	case *ast.ReturnStmt:
		if results := v.resultsAt(parent); results.Len() == len(parent.Results) {
			return results.At(slices.Index(parent.Results, e)).Type()
		}
	}
	return types.Typ[types.Invalid]
}

// resultsAt returns the results of the function around a node. It returns nil inside a function literal.
func (v *version) resultsAt(node ast.Node) *types.Tuple {
	f := enclosing[*ast.FuncDecl](v, node)
	if f == nil || enclosing[*ast.FuncLit](v, node) != nil {
		return nil
	}
	if declared, is := v.Info.Defs[f.Name].(*types.Func); is {
		return declared.Signature().Results()
	}
	return nil
}
