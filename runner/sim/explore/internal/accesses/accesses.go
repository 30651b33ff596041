// Package accesses reads the source of the catalog, to list the shared accesses in a lock.
package accesses

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path"
	"slices"
	"sync"

	"github.com/locklab/locklab/runner/sim/internal"
)

// Access is a call of a method of a shared word.
type Access struct {
	File   string // such as mcs.go
	Line   int
	Method string
}

type source struct {
	positions *token.FileSet
	info      types.Info
	mem       *types.Package
	locks     *types.Package
	bodies    map[token.Pos]*ast.BlockStmt // by the place of the function's name
}

// Import knows only mem. The mistakes that follow from that do not matter here.
func (s *source) Import(name string) (*types.Package, error) {
	if path.Base(name) != "mem" || s.mem == nil {
		return nil, fs.ErrNotExist
	}
	return s.mem, nil
}

func (s *source) check(dir string) *types.Package {
	var files []*ast.File
	names, _ := fs.Glob(internal.Source, dir+"/*.go") // all of this has been compiled
	for _, name := range names {
		text, _ := fs.ReadFile(internal.Source, name)
		file, _ := parser.ParseFile(s.positions, name, text, parser.SkipObjectResolution)
		files = append(files, file)
		for _, declaration := range file.Decls {
			if f, is := declaration.(*ast.FuncDecl); is && dir == internal.LocksDir {
				s.bodies[f.Name.Pos()] = f.Body
			}
		}
	}
	checked, _ := (&types.Config{Importer: s, Error: func(error) {}}).Check(dir, s.positions, files, &s.info)
	return checked
}

var catalog = sync.OnceValue(func() *source {
	s := &source{
		positions: token.NewFileSet(), bodies: map[token.Pos]*ast.BlockStmt{},
		info: types.Info{Selections: map[*ast.SelectorExpr]*types.Selection{}, Uses: map[*ast.Ident]types.Object{}},
	}
	s.mem = s.check(internal.MemDir)
	s.locks = s.check(internal.LocksDir)
	return s
})

// Of returns what some methods of a type of handle can reach. isWord knows the names of mem's words.
func Of(handle string, methods []string, isWord func(string) bool) (accesses []Access) {
	s := catalog()
	var reached []token.Pos
	reach := func(object types.Object) {
		if object != nil && s.bodies[object.Pos()] != nil && !slices.Contains(reached, object.Pos()) {
			reached = append(reached, object.Pos())
		}
	}
	for _, name := range methods {
		if declared := s.locks.Scope().Lookup(handle); declared != nil {
			method, _, _ := types.LookupFieldOrMethod(declared.Type(), true, s.locks, name)
			reach(method)
		}
	}
	for i := 0; i < len(reached); i++ { //nolint:intrange // it grows
		file := path.Base(s.positions.File(reached[i]).Name())
		for node := range ast.Preorder(s.bodies[reached[i]]) {
			if name, is := node.(*ast.Ident); is {
				reach(s.info.Uses[name])
			} else if selector, is := node.(*ast.SelectorExpr); is && isWord(s.receiverInMem(selector)) {
				at := s.positions.Position(selector.Sel.Pos())
				accesses = append(accesses, Access{file, at.Line, selector.Sel.Name})
			}
		}
	}
	return accesses
}

func (s *source) receiverInMem(selector *ast.SelectorExpr) string {
	selection := s.info.Selections[selector]
	if selection == nil {
		return ""
	}
	t := selection.Recv()
	if pointer, is := t.(*types.Pointer); is {
		t = pointer.Elem()
	}
	if named, is := t.(*types.Named); is && named.Obj().Pkg() == s.mem {
		return named.Obj().Name()
	}
	return ""
}
