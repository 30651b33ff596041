package load

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/usercode"
)

// unit is a declaration that is kept or dropped as a whole.
type unit struct {
	ast.Node
	doc   *ast.CommentGroup
	names []*ast.Ident
	kept  bool
}

func unitsOf(file *ast.File) (units []*unit) {
	for _, declaration := range file.Decls {
		if f, is := declaration.(*ast.FuncDecl); is {
			units = append(units, &unit{Node: f, doc: f.Doc, names: []*ast.Ident{f.Name}})
		}
		group, is := declaration.(*ast.GenDecl)
		if !is {
			continue
		}
		var u *unit
		for _, spec := range group.Specs {
			// Constants of one group depend on their places in it.
			if !group.Lparen.IsValid() || group.Tok == token.CONST && u == nil {
				u = &unit{Node: group, doc: group.Doc}
				units = append(units, u)
			} else if group.Tok != token.CONST {
				u = &unit{Node: spec}
				units = append(units, u)
			}
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				u.names = append(u.names, spec.Name)
			case *ast.ValueSpec:
				u.names = append(u.names, spec.Names...)
			}
		}
	}
	return units
}

// reach is what some declarations need.
type reach struct {
	*Checked
	units map[token.Pos]*unit // by the places of their names
	used  map[types.Object]bool
	// abstract holds the names of methods that may be called through an interface.
	abstract map[string]bool
	foreign  bool // a package without a stub may call any method
}

// prune blanks out all that the roots do not reach, such as a demo or a test.
func (c *Checked) prune(files []usercode.File, roots []types.Object) (pruned []usercode.File) {
	r := reach{
		Checked:  c,
		units:    map[token.Pos]*unit{},
		used:     map[types.Object]bool{},
		abstract: map[string]bool{"Lock": true, "Unlock": true, "Error": true},
	}
	byFile := make([][]*unit, len(files))
	for i, tree := range c.Files {
		byFile[i] = unitsOf(tree)
		for _, u := range byFile[i] {
			for _, name := range u.names {
				r.units[name.Pos()] = u
			}
		}
	}
	for _, root := range roots {
		r.use(root)
	}
	for known := 0; known < len(r.used); {
		known = len(r.used)
		for _, u := range slices.Concat(byFile...) {
			if f, is := u.Node.(*ast.FuncDecl); is && r.runsUnnamed(f) {
				r.keep(u)
			}
		}
	}
	for i, file := range files {
		file.Kept = r.keptText(file.Text, c.Files[i], byFile[i])
		pruned = append(pruned, file)
	}
	return pruned
}

func (r *reach) use(object types.Object) {
	r.used[object] = true
	if name, is := object.(*types.PkgName); is && !hasStub(name.Imported().Path()) {
		r.foreign = true
	}
	if u := r.units[object.Pos()]; u != nil {
		r.keep(u)
	}
}

func (r *reach) keep(u *unit) {
	if u.kept {
		return
	}
	u.kept = true
	for node := range ast.Preorder(u.Node) {
		switch node := node.(type) {
		case *ast.Ident:
			if object := r.Info.ObjectOf(node); object != nil {
				r.use(object)
			}
			if object := r.Info.Uses[node]; object != nil { // an embedded field is both
				r.use(object)
			}
		case *ast.InterfaceType:
			for _, method := range node.Methods.List {
				for _, name := range method.Names {
					r.abstract[name.Name] = true
				}
			}
		}
	}
}

// runsUnnamed reports whether kept code may run a function without naming it.
func (r *reach) runsUnnamed(f *ast.FuncDecl) bool {
	var within ast.Node
	switch {
	case f.Recv != nil && (r.abstract[f.Name.Name] || r.foreign):
		within = f.Recv
	case f.Recv == nil && f.Name.Name == "init" && f.Body != nil:
		within = f.Body
	default:
		return false
	}
	for node := range ast.Preorder(within) {
		name, _ := node.(*ast.Ident)
		object := r.Info.Uses[name]
		_, isVariable := object.(*types.Var)
		if r.used[object] && object.Parent() == r.Types.Scope() && isVariable == (f.Recv == nil) {
			return true
		}
	}
	return false
}

func (r *reach) keptText(text string, file *ast.File, units []*unit) string {
	kept := []byte(text)
	blank := func(node ast.Node) {
		end := int(node.End() - file.FileStart)
		if rest := strings.TrimLeft(text[end:], " \t"); strings.HasPrefix(rest, ";") {
			end = len(text) - len(rest) + 1
		}
		for i := int(node.Pos() - file.FileStart); i < end; i++ {
			if kept[i] != '\n' {
				kept[i] = ' '
			}
		}
	}
	for _, u := range units {
		isNeededHere := func(spec *ast.ImportSpec) bool {
			return u.Pos() <= spec.Pos() && spec.Pos() < u.End() && r.needs(spec)
		}
		if u.kept || slices.ContainsFunc(file.Imports, isNeededHere) {
			continue
		}
		blank(u.Node)
		if u.doc != nil {
			blank(u.doc)
		}
	}
	for _, group := range file.Comments {
		for _, comment := range group.List {
			startsWith := func(prefix string) bool { return strings.HasPrefix(comment.Text, prefix) }
			if startsWith("//go:build") || startsWith("// +build") || startsWith("//line ") {
				blank(comment)
			}
		}
	}
	before := kept[:file.Name.Pos()-file.FileStart]
	after := kept[file.Name.End()-file.FileStart:]
	return string(before) + usercode.Package + string(after)
}

func (r *reach) needs(spec *ast.ImportSpec) bool {
	name := r.Info.PkgNameOf(spec)
	switch {
	case name == nil:
		return true
	case name.Name() == "_":
		return name.Imported() == types.Unsafe
	case name.Name() == ".":
		for object := range r.used {
			if object.Pkg() == name.Imported() {
				return true
			}
		}
	}
	return r.used[name]
}
