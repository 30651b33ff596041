package rewrite

import (
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/astutil"
)

const loopPackage = "github.com/locklab/locklab/internal/loop"

// Package is the source of a package whose handles get copies of the loop.
type Package struct {
	Files map[string][]byte // by name
	// Marker is the method by which a handle is known.
	Marker string
	// Omitted are methods of the handles whose calls a copy leaves out.
	Omitted []string
	// Before, if set, is a method of the handles that is called before a copy is used.
	Before string
}

// FileFor returns one more file for the package, in which each handle is a loop.Inliner.
func (l Loop) FileFor(p Package) ([]byte, error) {
	var name string
	handles, imports := map[string]map[string]Method{}, map[string]bool{loopPackage: true}
	for _, fileName := range slices.Sorted(maps.Keys(p.Files)) {
		file, err := parser.ParseFile(token.NewFileSet(), fileName, p.Files[fileName], parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		if hidden := l.hiddenName(file); hidden != "" {
			return nil, fmt.Errorf("%s declares %s, which a variable of the measuring loop would hide; rename it",
				fileName, hidden)
		}
		name = file.Name.Name
		p.addMethods(file, handles)
		for _, imported := range file.Imports {
			importPath, _ := strconv.Unquote(imported.Path.Value) // the parser has checked it
			imports[importPath] = true
		}
	}

	var body strings.Builder
	for _, typeName := range slices.Sorted(maps.Keys(handles)) {
		methods := handles[typeName]
		if _, isHandle := methods[p.Marker]; !isHandle {
			continue
		}
		fmt.Fprintf(&body, "\nfunc (%s *%s) Inlined() func(*loop.Thread) {\n", copyReceiver, typeName)
		if p.Before != "" {
			fmt.Fprintf(&body, "%s.%s()\n", copyReceiver, p.Before)
		}
		fmt.Fprintf(&body, "return %s.inlined\n}\n\n%s", copyReceiver, l.CopyFor(Handle{typeName, methods}))
	}
	return fileOf(name, slices.Sorted(maps.Keys(imports)), body.String())
}

// hiddenName returns a name of the package that the file declares and the loop also uses, if there is one.
// Inside a copy, a method that meant the first would get the second.
func (l Loop) hiddenName(file *ast.File) string {
	var names []*ast.Ident
	for _, declaration := range file.Decls {
		switch declaration := declaration.(type) {
		case *ast.FuncDecl:
			if declaration.Recv == nil {
				names = append(names, declaration.Name)
			}
		case *ast.GenDecl:
			for _, spec := range declaration.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					names = append(names, spec.Name)
				case *ast.ValueSpec:
					names = append(names, spec.Names...)
				}
			}
		}
	}
	for _, name := range names {
		if slices.Contains(l.locals, name.Name) {
			return name.Name
		}
	}
	return ""
}

// addMethods adds the methods that the loop calls, by the type of their receiver.
func (p Package) addMethods(file *ast.File, handles map[string]map[string]Method) {
	for _, declaration := range file.Decls {
		f, is := declaration.(*ast.FuncDecl)
		if !is || f.Recv == nil || !isCalledByTheLoop(f.Name.Name) {
			continue
		}
		pointer, isPointer := f.Recv.List[0].Type.(*ast.StarExpr)
		if !isPointer {
			continue
		}
		if typeName, is := pointer.X.(*ast.Ident); is {
			if handles[typeName.Name] == nil {
				handles[typeName.Name] = map[string]Method{}
			}
			handles[typeName.Name][f.Name.Name] = p.methodOf(f)
		}
	}
}

func (p Package) methodOf(f *ast.FuncDecl) Method {
	parameters := slices.Concat(f.Recv.List, f.Type.Params.List)
	for _, parameter := range parameters {
		if parameter.Names == nil {
			parameter.Names = []*ast.Ident{ast.NewIdent("_")}
		}
	}
	receiver := parameters[0].Names[0].Name
	astutil.Apply(f.Body, nil, func(at *astutil.Cursor) bool {
		if call := callIn(at.Node()); call != nil && at.Index() >= 0 {
			if on, name := selection(call.Fun); isNamed(on, receiver) && slices.Contains(p.Omitted, name) {
				at.Delete()
			}
		}
		return true
	})
	signature := &ast.FuncType{Params: &ast.FieldList{List: parameters}, Results: f.Type.Results}
	return Method{text(&ast.FuncLit{Type: signature, Body: f.Body}), receiver}
}

// callIn returns the call that a statement makes or defers, if it does nothing else.
func callIn(statement ast.Node) *ast.CallExpr {
	switch statement := statement.(type) {
	case *ast.DeferStmt:
		return statement.Call
	case *ast.ExprStmt:
		call, _ := statement.X.(*ast.CallExpr)
		return call
	}
	return nil
}

// fileOf returns a formatted file, with those of the imports that its body uses.
func fileOf(packageName string, imports []string, body string) ([]byte, error) {
	head := "package " + packageName + "\n"
	file, err := parser.ParseFile(token.NewFileSet(), "", head+body, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	used := map[string]bool{}
	for node := range ast.Preorder(file) {
		if selector, is := node.(*ast.SelectorExpr); is {
			if qualifier, is := selector.X.(*ast.Ident); is {
				used[qualifier.Name] = true
			}
		}
	}
	head += "\nimport (\n"
	for _, importPath := range imports {
		if used[path.Base(strings.TrimSuffix(importPath, "/v2"))] {
			head += strconv.Quote(importPath) + "\n"
		}
	}
	return format.Source([]byte(head + ")\n" + body))
}
