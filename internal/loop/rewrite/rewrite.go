// Package rewrite makes copies of the measuring loop, [loop.Count], each for one type of handle.
//
// The loop reaches its lock through interfaces, and two such calls cost more than a free lock does.
// In a copy they are direct calls, or the very text of the methods. The catalog, users' locks and the
// counters that take no lock all get their copies here, so a change to the loop reaches all of them.
//
// The rewriter works on the syntax tree. All that it knows about the loop is in [interfaces] and [dataField].
package rewrite

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"maps"
	"slices"

	"golang.org/x/tools/go/ast/astutil"
)

// LoopFile is the source of the loop, by its path in the module.
const LoopFile = "internal/loop/count.go"

// interfaces lists the fields of loop.Thread through which the loop calls a handle.
var interfaces = []threadField{
	{name: "Lock", methods: []string{"Lock", "Unlock"}},
	{name: "Timed", methods: []string{"TryLockFor"}},
	{name: "Shared", methods: []string{"RLock", "RUnlock"}},
	{name: "Optimistic", methods: []string{"BeginRead", "EndRead"}, isRare: true},
	{name: "LockFree", methods: []string{"Increment"}, isRare: true},
}

// Where the loop changes to the data in the first of these fields of loop.Thread, its handle is in the second.
const dataField, handleField = "Section", "Inliner"

type threadField struct {
	name    string
	methods []string
	// isRare leaves the field's cases out of the copy for a handle that lacks its methods. The other
	// cases stay in every copy, so that all locks pay for the same jumps.
	isRare bool
}

func isCalledByTheLoop(method string) bool {
	return slices.ContainsFunc(interfaces, func(f threadField) bool { return slices.Contains(f.methods, method) })
}

// Handle is a type that gets a copy of the loop.
type Handle struct {
	Type string
	// Methods has the methods that the loop may call, by name. The copy calls any other through its interface.
	Methods map[string]Method
}

// Method says how a copy calls one method. The zero Method is a direct call.
type Method struct {
	// literal is the method as a function literal, whose first parameter is the receiver. The compiler
	// inlines a literal at ten times the usual size.
	literal  string
	receiver string
}

// copyReceiver is the name of the handle in a copy.
const copyReceiver = "handle"

// Loop is the parsed measuring loop.
type Loop struct {
	literal string // the function, without its name
	thread  string // the name of its parameter
	locals  []string
}

// Parse reads the text of [LoopFile].
func Parse(source string) (Loop, error) {
	file, err := parser.ParseFile(token.NewFileSet(), LoopFile, source, parser.SkipObjectResolution)
	if err != nil {
		return Loop{}, err
	}
	for _, declaration := range file.Decls {
		if f, is := declaration.(*ast.FuncDecl); is && f.Name.Name == "Count" {
			thread := f.Type.Params.List[0].Names[0].Name
			literal := &ast.FuncLit{Type: f.Type, Body: f.Body}
			return Loop{text(literal), thread, append(declaredIn(f.Body), thread, copyReceiver)}, nil
		}
	}
	return Loop{}, fmt.Errorf("%s has no function Count", LoopFile)
}

// declaredIn lists the variables that a block declares.
func declaredIn(body *ast.BlockStmt) (names []string) {
	for node := range ast.Preorder(body) {
		switch node := node.(type) {
		case *ast.AssignStmt:
			for _, left := range node.Lhs {
				if name, is := left.(*ast.Ident); is && node.Tok == token.DEFINE {
					names = append(names, name.Name)
				}
			}
		case *ast.ValueSpec:
			for _, name := range node.Names {
				names = append(names, name.Name)
			}
		}
	}
	return names
}

// CopyFor returns the declaration of a method of h, called inlined, that does what the loop does.
// The file that it goes into must import package loop.
func (l Loop) CopyFor(h Handle) string {
	function := parseLiteral(l.literal)
	qualify(function)
	astutil.Apply(function, nil, func(at *astutil.Cursor) bool {
		switch node := at.Node().(type) {
		case *ast.CaseClause:
			if len(node.List) == 1 && l.isNeverTrue(node.List[0], h) {
				at.Delete()
			}
		case *ast.AssignStmt:
			on, name := selection(node.Rhs[0])
			if node.Tok == token.ASSIGN && isNamed(on, l.thread) && name == dataField {
				at.InsertAfter(l.changeOfHandle(h))
			}
		case *ast.CallExpr:
			if field, name := selection(node.Fun); l.fieldOf(field) != nil {
				at.Replace(callOn(copyReceiver, name, node, h.Methods))
			}
		}
		return true
	})
	receiver := &ast.Field{
		Names: []*ast.Ident{ast.NewIdent(copyReceiver)},
		Type:  &ast.StarExpr{X: ast.NewIdent(h.Type)},
	}
	return text(&ast.FuncDecl{
		Recv: &ast.FieldList{List: []*ast.Field{receiver}},
		Name: ast.NewIdent("inlined"), Type: function.Type, Body: function.Body,
	}) + "\n"
}

// changeOfHandle returns a statement such as handle = t.Inliner.(*mcsHandle).
func (l Loop) changeOfHandle(h Handle) ast.Stmt {
	next := &ast.TypeAssertExpr{
		X:    &ast.SelectorExpr{X: ast.NewIdent(l.thread), Sel: ast.NewIdent(handleField)},
		Type: &ast.StarExpr{X: ast.NewIdent(h.Type)},
	}
	return &ast.AssignStmt{Lhs: []ast.Expr{ast.NewIdent(copyReceiver)}, Tok: token.ASSIGN, Rhs: []ast.Expr{next}}
}

// qualify writes the names of package loop as another package must.
func qualify(function *ast.FuncLit) {
	astutil.Apply(function, nil, func(at *astutil.Cursor) bool {
		if name, is := at.Node().(*ast.Ident); is && name.IsExported() && at.Name() != "Sel" && at.Name() != "Key" {
			at.Replace(&ast.SelectorExpr{X: ast.NewIdent("loop"), Sel: name})
		}
		return true
	})
}

// fieldOf returns the interface that an expression such as t.Lock names, or nil.
func (l Loop) fieldOf(expression ast.Expr) *threadField {
	thread, name := selection(expression)
	i := slices.IndexFunc(interfaces, func(f threadField) bool { return f.name == name })
	if i < 0 || !isNamed(thread, l.thread) {
		return nil
	}
	return &interfaces[i]
}

// isNeverTrue reports whether a condition asks for a rare interface that h lacks.
func (l Loop) isNeverTrue(condition ast.Expr, h Handle) bool {
	test, is := condition.(*ast.BinaryExpr)
	if !is {
		return false
	}
	if test.Op == token.LAND {
		return l.isNeverTrue(test.X, h) || l.isNeverTrue(test.Y, h)
	}
	field := l.fieldOf(test.X)
	if field == nil || !field.isRare || test.Op != token.NEQ || !isNamed(test.Y, "nil") {
		return false
	}
	_, has := h.Methods[field.methods[0]]
	return !has
}

// callOn returns a call of the receiver's method, or else the original call if that method is not known.
func callOn(receiver, name string, original *ast.CallExpr, methods map[string]Method) *ast.CallExpr {
	method, known := methods[name]
	if !known {
		return original
	}
	if method.literal == "" {
		direct := &ast.SelectorExpr{X: ast.NewIdent(receiver), Sel: ast.NewIdent(name)}
		return &ast.CallExpr{Fun: direct, Args: original.Args}
	}
	// A Lock may do no more than call TryLockFor, so those calls are written out too, but for recursive ones.
	others := maps.Clone(methods)
	delete(others, name)
	literal := parseLiteral(method.literal)
	astutil.Apply(literal, nil, func(at *astutil.Cursor) bool {
		if call, is := at.Node().(*ast.CallExpr); is {
			if on, inner := selection(call.Fun); isNamed(on, method.receiver) {
				at.Replace(callOn(method.receiver, inner, call, others))
			}
		}
		return true
	})
	return &ast.CallExpr{Fun: literal, Args: append([]ast.Expr{ast.NewIdent(receiver)}, original.Args...)}
}

// selection parts x.name. For any other expression it returns nil and "".
func selection(expression ast.Expr) (x ast.Expr, name string) {
	if selector, is := expression.(*ast.SelectorExpr); is {
		return selector.X, selector.Sel.Name
	}
	return nil, ""
}

func isNamed(expression ast.Expr, name string) bool {
	identifier, is := expression.(*ast.Ident)
	return is && identifier.Name == name
}

// text prints a node without its comments and blank lines.
func text(node ast.Node) string {
	var printed bytes.Buffer
	if err := format.Node(&printed, token.NewFileSet(), node); err != nil {
		panic(err) // the node came from the parser
	}
	return printed.String()
}

// parseLiteral makes a new tree from what text printed, since each use changes its tree.
func parseLiteral(literal string) *ast.FuncLit {
	parsed, err := parser.ParseExprFrom(token.NewFileSet(), "", literal, parser.SkipObjectResolution)
	if err != nil {
		panic(err)
	}
	return parsed.(*ast.FuncLit)
}
