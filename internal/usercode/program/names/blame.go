package names

import (
	"go/ast"
	"go/types"
	"slices"
	"strconv"
)

// blame collects the empty imports that leave some expressions without a type.
type blame struct {
	world   *world
	imports []string
	seen    map[types.Object]bool
}

func newBlame(w *world) *blame { return &blame{world: w, seen: map[types.Object]bool{}} }

// expression follows an expression back through the declarations that give it its type.
func (b *blame) expression(u *unit, root ast.Node) {
	if root == nil || u.checked == nil {
		return
	}
	ast.Inspect(root, func(n ast.Node) bool {
		if e, ok := n.(ast.Expr); ok && isSound(u.info.TypeOf(e)) {
			return false
		}
		switch n := n.(type) {
		case *ast.Ident:
			b.name(u, n)
		case *ast.SelectorExpr:
			b.selector(u, n)
		case *ast.CallExpr:
			b.expression(u, n.Fun)
			// The arguments matter to new, make, append and generic functions.
			if signature, ok := u.info.TypeOf(n.Fun).(*types.Signature); ok && signature.TypeParams() != nil ||
				builtin(u.info, n) != "" {
				for _, argument := range n.Args {
					b.expression(u, argument)
				}
			}
		case *ast.CompositeLit:
			b.expression(u, n.Type)
		case *ast.FuncLit:
			b.expression(u, n.Type)
		case *ast.Field:
			b.expression(u, n.Type)
		default:
			return true
		}
		return false
	})
}

func (b *blame) name(u *unit, name *ast.Ident) {
	switch object := u.info.ObjectOf(name).(type) {
	case *types.PkgName:
		b.imports = append(b.imports, object.Imported().Path())
	case nil:
		b.misnamedImports(u, name)
	default:
		b.declaration(object)
	}
}

// misnamedImports blames the imports that a file seems not to use. One of them has a name unlike its path.
func (b *blame) misnamedImports(u *unit, undefined *ast.Ident) {
	syntax := b.world.fileAt(undefined.Pos()).syntax
	var used []string
	ast.Inspect(syntax, func(n ast.Node) bool {
		if name, ok := n.(*ast.Ident); ok {
			if imported, ok := u.info.Uses[name].(*types.PkgName); ok {
				used = append(used, imported.Imported().Path())
			}
		}
		return true
	})
	for _, spec := range syntax.Imports {
		if path, _ := strconv.Unquote(spec.Path.Value); spec.Name == nil && !slices.Contains(used, path) {
			b.imports = append(b.imports, path)
		}
	}
}

func (b *blame) selector(u *unit, selector *ast.SelectorExpr) {
	if object := u.info.Uses[selector.Sel]; object != nil {
		b.declaration(object)
		return
	}
	b.expression(u, selector.X)
	b.embedded(u.info.TypeOf(selector.X))
}

// embedded blames the embedded fields that have no type, since a field or method may come from them.
func (b *blame) embedded(t types.Type) {
	structure, ok := underlying(pointee(t)).(*types.Struct)
	if !ok {
		return
	}
	for field := range structure.Fields() {
		if field.Embedded() && !b.seen[field] {
			b.declaration(field)
			b.embedded(field.Type())
		}
	}
}

func (b *blame) declaration(object types.Object) {
	f := b.world.fileAt(object.Pos())
	if b.seen[object] || f == nil {
		return
	}
	b.seen[object] = true
	for _, part := range typeGivers(f.around(object.Pos())) {
		b.expression(f.unit, part)
	}
}

// typeGivers returns the expressions that give a type to the name that is declared at the start of nodes.
func typeGivers(nodes []ast.Node) []ast.Expr {
	for i, n := range nodes {
		switch n := n.(type) {
		case *ast.Field:
			return []ast.Expr{n.Type}
		case *ast.TypeSpec:
			return []ast.Expr{n.Type}
		case *ast.FuncDecl:
			return []ast.Expr{n.Type}
		case *ast.RangeStmt:
			return []ast.Expr{n.X}
		case *ast.ValueSpec:
			if n.Type != nil {
				return []ast.Expr{n.Type}
			}
			return n.Values
		case *ast.AssignStmt:
			givers := slices.Clone(n.Rhs)
			if choice, ok := nodes[i+1].(*ast.TypeSwitchStmt); ok && choice.Assign == n {
				for _, clause := range choice.Body.List {
					givers = append(givers, clause.(*ast.CaseClause).List...)
				}
			}
			return givers
		}
	}
	return nil
}

// isSound reports whether a type is known, with those of its elements and results. Its fields may not be.
func isSound(t types.Type) bool {
	const deepest = 8 // a type may be made of itself
	return isSoundTo(deepest, t)
}

func isSoundTo(depth int, t types.Type) bool {
	if depth == 0 {
		return true
	}
	var parts []types.Type
	switch t := underlying(t).(type) {
	case nil:
		return false
	case *types.Signature:
		parts = append(parts, t.Results())
	case *types.Tuple:
		for v := range t.Variables() {
			parts = append(parts, v.Type())
		}
	case interface{ Elem() types.Type }:
		parts = append(parts, t.Elem())
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		parts = slices.AppendSeq(parts, named.TypeArgs().Types())
	}
	return !slices.ContainsFunc(parts, func(part types.Type) bool { return !isSoundTo(depth-1, part) })
}

// underlying returns nil for a type that is not known.
func underlying(t types.Type) types.Type {
	if t == nil || t.Underlying() == types.Typ[types.Invalid] {
		return nil
	}
	return t.Underlying()
}

// pointee returns any other type than a pointer as it is.
func pointee(t types.Type) types.Type {
	if pointer, ok := underlying(t).(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}

// builtin returns the name of the predeclared function that is called, or "".
func builtin(info *types.Info, call *ast.CallExpr) string {
	name, _ := ast.Unparen(call.Fun).(*ast.Ident)
	if function, ok := info.Uses[name].(*types.Builtin); ok {
		return function.Name()
	}
	return ""
}
