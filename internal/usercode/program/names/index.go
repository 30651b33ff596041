package names

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// index is what is looked up again and again in a unit.
type index struct {
	functions map[token.Pos]*ast.FuncDecl // by the position of the name
	// declared counts the declarations of each name. Files for different build tags may have the same ones.
	declared map[string]int
	locals   map[*types.Var]*local
	plain    map[token.Pos]bool // see isUsedPlainly
}

func (w *world) indexOf(u *unit) *index {
	if u.index != nil {
		return u.index
	}
	x := &index{functions: map[token.Pos]*ast.FuncDecl{}, declared: map[string]int{}, locals: map[*types.Var]*local{}}
	for _, f := range u.files {
		for _, declaration := range f.syntax.Decls {
			switch d := declaration.(type) {
			case *ast.FuncDecl:
				x.functions[d.Name.Pos()] = d
				x.declared[declaredFunction(d)]++
			case *ast.GenDecl:
				for _, spec := range d.Specs {
					x.declare(spec)
				}
			}
		}
	}
	u.index = x
	return x
}

func (x *index) declare(spec ast.Spec) {
	switch spec := spec.(type) {
	case *ast.TypeSpec:
		x.declared[spec.Name.Name]++
	case *ast.ValueSpec:
		for _, name := range spec.Names {
			x.declared[name.Name]++
		}
	}
}

// definition returns a function of a unit, if it is surely the one that was compiled.
func (w *world) definition(u *unit, function *types.Func) *ast.FuncDecl {
	x := w.indexOf(u)
	found := x.functions[function.Pos()]
	if found == nil || found.Body == nil || u.partial || w.fileAt(found.Pos()).damaged {
		return nil
	}
	name := declaredFunction(found)
	receiver, _, _ := strings.Cut(name, ".")
	if x.declared[name] > 1 || x.declared[receiver] > 1 {
		return nil
	}
	return found
}

// isUsedPlainly reports whether a unit has any use of a variable or field, apart from giving its address to
// sync/atomic or its value in a literal.
func (w *world) isUsedPlainly(u *unit, v types.Object) bool {
	x := w.indexOf(u)
	if x.plain != nil {
		return x.plain[v.Pos()]
	}
	x.plain = map[token.Pos]bool{}
	harmless := map[*ast.Ident]bool{}
	for _, f := range u.files {
		for n := range ast.Preorder(f.syntax) {
			switch n := n.(type) {
			case *ast.CallExpr:
				if called, ok := n.Fun.(*ast.SelectorExpr); ok && importPath(u.info, called.X) == atomicPath {
					harmless[atomicOperand(n)] = true
				}
			case *ast.KeyValueExpr:
				key, _ := n.Key.(*ast.Ident)
				harmless[key] = true
			case *ast.Ident:
				if used := u.info.Uses[n]; used != nil && !harmless[n] {
					x.plain[used.Pos()] = true
				}
			}
		}
	}
	return x.plain[v.Pos()]
}

// atomicOperand returns the n of atomic.AddInt64(&c.n, 1), or nil.
func atomicOperand(call *ast.CallExpr) *ast.Ident {
	if len(call.Args) == 0 {
		return nil
	}
	address, ok := ast.Unparen(call.Args[0]).(*ast.UnaryExpr)
	if !ok {
		return nil
	}
	if selector, ok := address.X.(*ast.SelectorExpr); ok {
		return selector.Sel
	}
	name, _ := address.X.(*ast.Ident)
	return name
}
