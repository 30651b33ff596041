package load

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// unit is a declaration that is reached, kept or dropped as a whole: a function, a type, a line of variables, or a
// group of constants, which depend on their places in it.
type unit struct {
	node  ast.Node
	doc   *ast.CommentGroup
	names []*ast.Ident
	owner *pkg

	// These describe the code as it was written, even if it has a gap.
	uses []types.Object
	// calls has the names of the methods that it may call through an interface.
	calls []string
	// receiver is where a method's type is declared.
	receiver token.Pos
	// onlyCallsStandard says that it is a variable whose value comes from the standard library, which is handed
	// nothing but constants.
	onlyCallsStandard bool
	changesTheProcess bool
	usesChannels      bool
	usesRuntime       bool // for a map or a goroutine

	// gap is the first thing in it that cannot be followed. A function loses its body for that, and what is wrong
	// outside a body is removed.
	gap     *Refusal
	removed bool
}

func unitsOf(file *ast.File) (units []*unit) {
	for _, declaration := range file.Decls {
		switch d := declaration.(type) {
		case *ast.FuncDecl:
			units = append(units, &unit{node: d, doc: d.Doc, names: []*ast.Ident{d.Name}})
		case *ast.GenDecl:
			units = append(units, unitsOfGroup(d)...)
		}
	}
	return units
}

func unitsOfGroup(group *ast.GenDecl) (units []*unit) {
	constants := &unit{node: group}
	for _, spec := range group.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			units = append(units, &unit{node: spec, names: []*ast.Ident{spec.Name}})
		case *ast.ValueSpec:
			if group.Tok == token.CONST {
				constants.names = append(constants.names, spec.Names...)
				units = []*unit{constants}
			} else {
				units = append(units, &unit{node: spec, doc: cmp.Or(spec.Doc, group.Doc), names: spec.Names})
			}
		}
	}
	return units
}

// edited returns a copy of a file with other nodes for its units and its imports. Those that get nil are left out.
func edited(file *ast.File, edit func(ast.Node) ast.Node) *ast.File {
	result := *file
	result.Decls = nil
	for _, declaration := range file.Decls {
		group, isGroup := declaration.(*ast.GenDecl)
		if !isGroup || group.Tok == token.CONST {
			if node := edit(declaration); node != nil {
				result.Decls = append(result.Decls, node.(ast.Decl))
			}
			continue
		}
		shorter := *group
		shorter.Specs = slices.DeleteFunc(slices.Clone(group.Specs), func(spec ast.Spec) bool {
			return edit(spec) == nil
		})
		if len(shorter.Specs) > 0 {
			result.Decls = append(result.Decls, &shorter)
		}
	}
	return &result
}

// function returns nil for a unit that is no function or method.
func (u *unit) function() *ast.FuncDecl {
	f, _ := u.node.(*ast.FuncDecl)
	return f
}

func (u *unit) declaresAny(names ...string) bool {
	return slices.ContainsFunc(u.names, func(name *ast.Ident) bool { return slices.Contains(names, name.Name) })
}

func (u *unit) isVariable() bool {
	_, is := u.node.(*ast.ValueSpec)
	return is
}

func (u *unit) isInit() bool {
	f := u.function()
	return f != nil && f.Recv == nil && f.Name.Name == "init"
}

// runsAtStart reports whether the unit is an init function, or a variable with an initialiser.
func (u *unit) runsAtStart() bool {
	variable, is := u.node.(*ast.ValueSpec)
	return u.isInit() || is && len(variable.Values) > 0
}

// ownerNames returns the names that a unit declares, or for a method the name of its type.
func (u *unit) ownerNames() (names []string) {
	if name := u.receiverName(); name != nil {
		return []string{name.Name}
	}
	for _, name := range u.names {
		names = append(names, name.Name)
	}
	return names
}

func (u *unit) receiverName() *ast.Ident {
	if f := u.function(); f != nil && f.Recv != nil && len(f.Recv.List) > 0 {
		for node := range ast.Preorder(f.Recv.List[0].Type) {
			if name, is := node.(*ast.Ident); is {
				return name
			}
		}
	}
	return nil
}

func contains(node ast.Node, at token.Pos) bool { return node.Pos() <= at && at < node.End() }

// describe notes what the unit uses.
func (u *unit) describe(info *types.Info) {
	if receiver := info.Uses[u.receiverName()]; receiver != nil {
		u.receiver = receiver.Pos()
		if named, is := types.Unalias(receiver.Type()).(*types.Named); is {
			u.receiver = named.Obj().Pos()
		}
	}
	seen := map[types.Object]bool{}
	for node := range ast.Preorder(u.node) {
		switch node := node.(type) {
		case *ast.Ident:
			if object := info.Uses[node]; object != nil && !seen[object] && isShared(object) {
				seen[object] = true
				u.uses = append(u.uses, object)
			}
		case *ast.SelectorExpr:
			if object := info.Uses[node.Sel]; object == nil || isAbstract(object) {
				u.calls = append(u.calls, node.Sel.Name)
			}
		case *ast.ChanType, *ast.SelectStmt, *ast.SendStmt:
			u.usesChannels = true
		case *ast.UnaryExpr:
			u.usesChannels = u.usesChannels || node.Op == token.ARROW
		case *ast.MapType, *ast.GoStmt:
			u.usesRuntime = true
		}
	}
	u.changesTheProcess = u.isUsers() && changesTheProcess(u.node, info)
	u.onlyCallsStandard = u.isVariable() && !u.changesTheProcess && u.owner.onlyCallsStandard(u.node.(*ast.ValueSpec))
}

// isShared reports whether an object is an import, a method or a member of a package.
func isShared(object types.Object) bool {
	switch object.(type) {
	case *types.Func, *types.PkgName:
		return object.Pkg() != nil
	}
	return object.Pkg() != nil && object.Parent() == object.Pkg().Scope()
}

func isAbstract(object types.Object) bool {
	method, is := object.(*types.Func)
	return is && method.Signature().Recv() != nil && types.IsInterface(method.Signature().Recv().Type())
}
