package names

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// place is a variable, a field or an element on the way to a lock.
type place struct {
	name   string
	pkg    *types.Package
	origin origin
	typ    types.Type // as it is declared, whatever & and * do to it afterwards
	shared bool       // it is the RLocker of the lock
}

// origin is what declares a place.
type origin int

const (
	elsewhere  origin = iota // a parameter, or the result of a call
	inFunction               // a local variable
	lasting                  // a field or a package variable
)

func (p place) rank() Rank {
	if p.origin == elsewhere || isSync(p.typ, "Cond") {
		return Borrowed
	}
	switch underlying(p.typ).(type) {
	case nil:
		return Borrowed
	case *types.Pointer, *types.Interface, *types.Signature:
		if p.origin == inFunction {
			return Borrowed
		}
		return Pointer
	}
	return Definite
}

// isSync reports whether a type is one of package sync, or points to it.
func isSync(t types.Type, name string) bool { return typeName(t) == "sync."+name }

// typeName returns the path and the name of a type or what it points to, as in container/list.List, or "".
func typeName(t types.Type) string {
	named, ok := types.Unalias(pointee(t)).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return ""
	}
	return named.Obj().Pkg().Path() + "." + named.Obj().Name()
}

// namer names the places in the expressions of one unit.
type namer struct {
	world *world
	unit  *unit
	blame *blame
}

// place is given the number of variables that were followed to get here.
func (n namer) place(e ast.Expr, depth int) place {
	info := n.unit.info
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v, ok := info.Uses[e].(*types.Var); ok {
			return n.variable(v, depth)
		}
		return n.borrowed(n.unit.name+"."+e.Name, e) // its file was not read
	case *ast.SelectorExpr:
		if selection := info.Selections[e]; selection != nil {
			return n.through(n.place(e.X, depth), selection)
		}
		if v, ok := info.Uses[e.Sel].(*types.Var); ok {
			return n.variable(v, depth)
		}
		n.blame.selector(n.unit, e)
		return n.borrowed(n.prefix(e.X, depth)+e.Sel.Name, e)
	case *ast.StarExpr:
		return n.place(e.X, depth)
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			return n.place(e.X, depth)
		}
	case *ast.SliceExpr:
		return n.place(e.X, depth)
	case *ast.TypeAssertExpr:
		return n.asserted(e, depth)
	case *ast.IndexExpr:
		return element(n.place(e.X, depth))
	case *ast.CallExpr:
		return n.result(e, depth)
	}
	return n.borrowed(n.world.functionAround(e.Pos())+".(expression)", e)
}

func (n namer) borrowed(name string, e ast.Expr) place {
	return place{name: name, pkg: n.unit.types, typ: n.unit.info.TypeOf(e)}
}

// prefix returns the name of what a field or a function is selected from, with a dot.
func (n namer) prefix(e ast.Expr, depth int) string {
	if importPath(n.unit.info, e) != "" {
		return types.ExprString(e) + "."
	}
	if named, ok := types.Unalias(pointee(n.unit.info.TypeOf(e))).(*types.Named); ok {
		return named.Obj().Name() + "."
	}
	return n.place(e, depth).name + "."
}

func (n namer) asserted(e *ast.TypeAssertExpr, depth int) place {
	p := n.place(e.X, depth)
	if t := n.unit.info.TypeOf(e); !isSync(t, "Mutex") && !isSync(t, "RWMutex") {
		p.typ = t
	}
	return p
}

func element(p place) place {
	if container, ok := underlying(pointee(p.typ)).(interface{ Elem() types.Type }); ok {
		p.typ = container.Elem()
	} else {
		p.typ = nil
	}
	return p
}

func (n namer) result(call *ast.CallExpr, depth int) place {
	info := n.unit.info
	if info.Types[call.Fun].IsType() && len(call.Args) == 1 {
		return n.place(call.Args[0], depth)
	}
	switch called := withoutTypeArguments(call.Fun).(type) {
	case *ast.SelectorExpr:
		if selection := info.Selections[called]; selection != nil && called.Sel.Name == "RLocker" {
			p := n.through(n.place(called.X, depth), selection)
			p.shared = true
			return p
		}
		return n.borrowed(n.prefix(called.X, depth)+called.Sel.Name+"()", call)
	case *ast.Ident:
		return n.borrowed(n.unit.name+"."+called.Name+"()", call)
	}
	return n.borrowed(n.world.functionAround(call.Pos())+".(expression)", call)
}

func withoutTypeArguments(e ast.Expr) ast.Expr {
	switch e := ast.Unparen(e).(type) {
	case *ast.IndexExpr:
		return e.X
	case *ast.IndexListExpr:
		return e.X
	}
	return ast.Unparen(e)
}

func (n namer) variable(v *types.Var, depth int) place {
	if isGlobal(v) {
		return place{name: v.Pkg().Name() + "." + v.Name(), pkg: v.Pkg(), origin: lasting, typ: v.Type()}
	}
	own := place{name: n.world.functionAround(v.Pos()) + "." + v.Name(), pkg: v.Pkg(), typ: v.Type()}
	if v.Kind() != types.LocalVar {
		return own
	}
	own.origin = inFunction
	switch underlying(v.Type()).(type) {
	case *types.Pointer, *types.Interface, *types.Slice, *types.Map:
	default:
		return own
	}

	// The variable only refers to something, and may be another name for it.
	const deepest = 8
	local := n.world.local(v)
	value, ranged := local.onlyValue()
	if local.isMadeHere() {
		return own
	}
	if value != nil && depth < deepest {
		original := n.place(value, depth+1)
		if ranged {
			original = element(original)
		}
		if original.origin != elsewhere {
			return original
		}
		own.shared = original.shared
	}
	own.origin = elsewhere
	return own
}

func isGlobal(v *types.Var) bool { return v.Pkg() != nil && v.Parent() == v.Pkg().Scope() }

// through follows the fields of a selection, those that are embedded and not written too.
func (n namer) through(p place, selection *types.Selection) place {
	path := selection.Index()
	if selection.Kind() != types.FieldVal {
		path = path[:len(path)-1]
	}
	t := selection.Recv()
	for _, i := range path {
		structure, ok := underlying(pointee(t)).(*types.Struct)
		if !ok {
			break
		}
		if isSync(t, "Cond") { // its field L is known by the name of the Cond
			p.typ = t
			break
		}
		p = n.field(p, structure.Field(i))
		t = p.typ
	}
	return p
}

func (n namer) field(of place, field *types.Var) place {
	if name := n.world.declaredName(field); name != "" {
		return place{name: name, pkg: field.Pkg(), origin: lasting, typ: field.Type()}
	}
	if of.origin != elsewhere {
		of.origin = lasting
	}
	of.name, of.typ = of.name+"."+field.Name(), field.Type()
	return of
}

// declaredName returns the way to a field from the type that declares it, as in Server.state.mu. It is "" if
// there is no such type, or more than one way.
func (w *world) declaredName(field *types.Var) string {
	f := w.fileAt(field.Pos())
	if f == nil {
		return ""
	}
	var way []string
	for _, n := range f.around(field.Pos()) {
		switch n := n.(type) {
		case *ast.Field:
			switch {
			case way == nil:
				way = append(way, field.Name())
			case len(n.Names) == 1:
				way = append(way, n.Names[0].Name)
			default:
				return ""
			}
		case *ast.TypeSpec:
			way = append(way, n.Name.Name)
			slices.Reverse(way)
			return strings.Join(way, ".")
		}
	}
	return ""
}

// functionAround names the declaration at the top of a file that a position is in.
func (w *world) functionAround(pos token.Pos) string {
	for _, n := range slices.Backward(w.fileAt(pos).around(pos)) {
		switch n := n.(type) {
		case *ast.FuncDecl:
			return declaredFunction(n)
		case *ast.ValueSpec:
			return n.Names[0].Name
		}
	}
	return "init"
}

// declaredFunction returns a name such as main, or Cache.Get.
func declaredFunction(function *ast.FuncDecl) string {
	if function.Recv.NumFields() == 0 {
		return function.Name.Name
	}
	receiver := ast.Unparen(function.Recv.List[0].Type)
	if pointer, ok := receiver.(*ast.StarExpr); ok {
		receiver = pointer.X
	}
	return types.ExprString(withoutTypeArguments(receiver)) + "." + function.Name.Name
}
