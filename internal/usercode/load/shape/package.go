package shape

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
)

// Package is a user's package, with its types worked out.
type Package struct {
	// Path is the named file's, as the user gave it.
	Path      string
	Positions *token.FileSet
	// Files start with the named one.
	Files []*ast.File
	Types *types.Package
	Info  *types.Info

	// declarations has the *ast.FuncDecl, *ast.TypeSpec or *ast.ValueSpec of each member and method.
	declarations map[types.Object]ast.Node
	// functions are those that are not methods, in the order of the source.
	functions []*types.Func
}

func (p *Package) index() {
	p.declarations, p.functions = map[types.Object]ast.Node{}, nil
	for _, file := range p.Files {
		for object, node := range p.declaredIn(file) {
			p.declarations[object] = node
			if f, is := object.(*types.Func); is && f.Signature().Recv() == nil && f.Name() != "_" {
				p.functions = append(p.functions, f)
			}
		}
	}
}

func (p *Package) declaredIn(file *ast.File) iter.Seq2[types.Object, ast.Node] {
	return func(yield func(types.Object, ast.Node) bool) {
		more := true
		ast.Inspect(file, func(node ast.Node) bool {
			var names []*ast.Ident
			switch node := node.(type) {
			case *ast.FuncDecl:
				names = []*ast.Ident{node.Name}
			case *ast.TypeSpec:
				names = []*ast.Ident{node.Name}
			case *ast.ValueSpec:
				names = node.Names
			}
			for _, name := range names {
				if object := p.Info.Defs[name]; object != nil && more {
					more = yield(object, node)
				}
			}
			return names == nil
		})
	}
}

// bodyOf returns nil for a function of another package, or one in assembly.
func (p *Package) bodyOf(f *types.Func) *ast.BlockStmt {
	if declaration, is := p.declarations[f.Origin()].(*ast.FuncDecl); is {
		return declaration.Body
	}
	return nil
}

// objectOf returns what a name or a selector stands for, in its generic form. It returns nil for anything else.
func (p *Package) objectOf(e ast.Expr) types.Object {
	name, _ := ast.Unparen(e).(*ast.Ident)
	if selector, is := ast.Unparen(e).(*ast.SelectorExpr); is {
		name = selector.Sel
	}
	switch object := p.Info.ObjectOf(name).(type) {
	case *types.Func:
		return object.Origin()
	case *types.Var:
		return object.Origin()
	default:
		return object
	}
}

// calleeOf returns nil unless a call names its function.
func (p *Package) calleeOf(call *ast.CallExpr) *types.Func {
	called := call.Fun
	switch instance := called.(type) {
	case *ast.IndexExpr:
		called = instance.X
	case *ast.IndexListExpr:
		called = instance.X
	}
	f, _ := p.objectOf(called).(*types.Func)
	return f
}

// namedBy returns some objects, with all in the package that their declarations name, directly or not.
func namedBy[T types.Object](p *Package, roots ...T) (all []types.Object) {
	seen := map[types.Object]bool{}
	add := func(object types.Object) {
		if !seen[object] && p.declarations[object] != nil {
			seen[object] = true
			all = append(all, object)
		}
	}
	for _, root := range roots {
		add(root)
	}
	for done := 0; done < len(all); {
		next := all[done]
		done++
		for node := range ast.Preorder(p.declarations[next]) {
			if name, is := node.(*ast.Ident); is {
				add(p.objectOf(name))
				add(p.Info.Uses[name]) // an embedded field is also a type
			}
		}
	}
	return all
}

// methodsOf returns the methods that a pointer to a type has, in the order of their names.
func methodsOf(t types.Type) (methods []*types.Func) {
	if _, isPointer := t.Underlying().(*types.Pointer); !isPointer && !types.IsInterface(t) {
		t = types.NewPointer(t)
	}
	for selected := range types.NewMethodSet(t).Methods() {
		methods = append(methods, selected.Obj().(*types.Func))
	}
	return methods
}

// ownMethodsOf returns the methods of a declared type in their generic form, without the embedded ones.
func ownMethodsOf(declared *types.TypeName) []*types.Func {
	if named, is := types.Unalias(declared.Type()).(*types.Named); is {
		return slices.Collect(named.Origin().Methods())
	}
	return nil
}

// canCall reports whether the adapter may name a function.
func (p *Package) canCall(f *types.Func) bool { return f.Exported() || f.Pkg() == p.Types }

func (p *Package) errorAt(at token.Pos, message string) error {
	position := p.Positions.PositionFor(at, false)
	err := fmt.Errorf("%s:%d: %s", words.Line(position.Filename), position.Line, words.Printable(message))
	return usercode.Blame(err, usercode.Line{File: position.Filename, Number: position.Line})
}

// placeOf returns the line to blame for a method, which is the lock's own if the method is from elsewhere.
func (s *shape) placeOf(f *types.Func) token.Pos {
	if f.Pkg() == s.Types {
		return f.Pos()
	}
	return s.declared.Pos()
}

func isNamed(t types.Type, name string) bool { return types.Unalias(t).String() == name }

func isBasic(t types.Type, kind types.BasicInfo) bool {
	basic, is := t.Underlying().(*types.Basic)
	return is && basic.Info()&kind != 0
}

func isInteger(t types.Type) bool { return isBasic(t, types.IsInteger) && !isNamed(t, "time.Duration") }

func isError(t types.Type) bool { return isNamed(t, "error") }

func canBeNil(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Pointer, *types.Signature, *types.Interface, *types.Chan, *types.Map, *types.Slice:
		return true
	}
	return false
}

// pointee returns what a pointer points at, and any other type itself.
func pointee(t types.Type) types.Type {
	if pointer, is := t.Underlying().(*types.Pointer); is {
		return pointer.Elem()
	}
	return t
}

// declarationOf returns the name of a type or of what it points at, or nil.
func declarationOf(t types.Type) *types.TypeName {
	if named, is := types.Unalias(pointee(t)).(*types.Named); is {
		return named.Obj()
	}
	return nil
}
