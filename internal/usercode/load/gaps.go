package load

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// A gap is good Go that does not fit the stubs: a name that they lack, cgo, or a package that is not there.
// It must not fail the load, since the lock may never reach it.

const (
	withoutIt = "keep it out of the code that is checked, or put it behind an interface with a stand-in"
	withoutC  = "write that part in Go"
)

// settle checks a package, and cuts out its gaps until the rest is fit to be built.
func (p *pkg) settle(path string) {
	p.check(path)
	for _, file := range p.Files {
		for _, u := range unitsOf(file) {
			u.owner = p
			u.describe(p.Info)
			p.units = append(p.units, u)
		}
	}
	written := p.Files
	for p.removeFlawedDeclarations() {
		p.Files = p.withoutGaps(written)
		p.check(path)
	}
	p.unfollowed = map[*types.Func]Refusal{}
	for _, u := range p.units {
		if flaws := p.flawsOf(u); flaws != nil {
			u.gap = p.explain(u, flaws[0])
			p.unfollowed[p.Info.Defs[u.names[0]].(*types.Func)] = *u.gap
		}
	}
	p.Files = p.withoutGaps(written)
}

// removeFlawedDeclarations reports whether it removed any, which may leave gaps in others. It leaves bodies alone.
func (p *pkg) removeFlawedDeclarations() (removedAny bool) {
	gaps := map[*unit]*Refusal{}
	for _, u := range p.units {
		f := u.function()
		for _, flaw := range p.flawsOf(u) {
			if gaps[u] == nil && (f == nil || f.Body == nil || !contains(f.Body, flaw.Pos)) {
				gaps[u] = p.explain(u, flaw)
			}
		}
	}
	for u, gap := range gaps {
		u.gap, u.removed = gap, true
	}
	return len(gaps) > 0
}

// flawsOf returns the mistakes in a unit, and those that go/types passes over as consequences of others.
func (p *pkg) flawsOf(u *unit) (flaws []types.Error) {
	if u.removed {
		return nil
	}
	for _, mistake := range p.mistakes {
		if contains(u.node, mistake.Pos) {
			flaws = append(flaws, mistake)
		}
	}
	if p.Origin == Stub {
		return flaws
	}
	if directive := u.setFromOutside(); directive != "" {
		flaws = append(flaws, types.Error{Pos: u.node.Pos(), Msg: "a variable that is set by " + directive})
	}
	for node := range ast.Preorder(u.node) {
		if selector, is := node.(*ast.SelectorExpr); is {
			object := p.Info.Uses[selector.Sel]
			if object == nil || object.Pkg() != p.Types && object.Pkg() != types.Unsafe && isInvalid(object.Type()) {
				flaws = append(flaws, types.Error{Pos: selector.Sel.Pos(), Msg: selector.Sel.Name})
			}
		}
	}
	return flaws
}

func (u *unit) setFromOutside() (directive string) {
	if !u.isVariable() || u.doc == nil {
		return ""
	}
	for _, comment := range u.doc.List {
		if strings.HasPrefix(comment.Text, "//go:embed ") {
			return "go:embed"
		}
		if strings.HasPrefix(comment.Text, "//go:linkname ") && len(strings.Fields(comment.Text)) == 3 {
			return "go:linkname"
		}
	}
	return ""
}

// isInvalid reports whether a type from an opaque package lacks a part, without looking into named types.
func isInvalid(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return t.Kind() == types.Invalid
	case *types.Named:
		return t.Underlying() == types.Typ[types.Invalid]
	case *types.Map:
		return isInvalid(t.Key()) || isInvalid(t.Elem())
	case interface{ Elem() types.Type }:
		return isInvalid(t.Elem())
	case *types.Signature:
		all := slices.AppendSeq(slices.Collect(t.Params().Variables()), t.Results().Variables())
		return slices.ContainsFunc(all, func(v *types.Var) bool { return isInvalid(v.Type()) })
	}
	return false
}

// explain traces a flaw to the name that is missing.
func (p *pkg) explain(u *unit, flaw types.Error) *Refusal {
	for _, object := range u.uses {
		for _, other := range p.units {
			if other.removed && contains(other.node, object.Pos()) {
				return other.gap
			}
		}
	}
	selector := selectorAt(u.node, flaw.Pos)
	if selector == nil {
		return refusalAt(flaw.Pos, "this line ("+words.Tidy(flaw.Msg)+")", withoutIt)
	}
	what, from := p.originOf(selector)
	if from == nil {
		return refusalAt(flaw.Pos, what, withoutIt)
	}
	for _, other := range from.units {
		if other.removed && other.declaresAny(selector.Sel.Name) {
			return other.gap
		}
	}
	if from.absent != nil {
		return refusalAt(flaw.Pos, what, from.absent.advice)
	}
	if from.Types.Scope().Lookup(selector.Sel.Name) == nil {
		what += words.DidYouMean(selector.Sel.Name, slices.DeleteFunc(from.Types.Scope().Names(), isPrivate))
	}
	return refusalAt(flaw.Pos, what, withoutIt)
}

func isPrivate(name string) bool { return !ast.IsExported(name) }

// selectorAt returns the selector whose name is at a position, or nil.
func selectorAt(within ast.Node, at token.Pos) *ast.SelectorExpr {
	for node := range ast.Preorder(within) {
		if selector, is := node.(*ast.SelectorExpr); is && selector.Sel.Pos() == at {
			return selector
		}
	}
	return nil
}

// originOf names what a selector asks for, and returns the package that should have it, if that is imported.
func (p *pkg) originOf(selector *ast.SelectorExpr) (what string, from *pkg) {
	name, _ := selector.X.(*ast.Ident)
	if imported, is := p.Info.Uses[name].(*types.PkgName); is {
		return imported.Imported().Name() + "." + selector.Sel.Name, p.imports[imported.Imported().Path()]
	}
	t := p.Info.TypeOf(selector.X)
	if pointer, is := t.(*types.Pointer); is {
		t = pointer.Elem()
	}
	if named, is := t.(*types.Named); is && named.Obj().Pkg() != nil {
		declared := named.Obj()
		return declared.Pkg().Name() + "." + declared.Name() + "." + selector.Sel.Name, p.imports[declared.Pkg().Path()]
	}
	return types.ExprString(selector), nil
}

// withoutGaps returns files that lack the removed declarations, and the bodies that have gaps.
func (p *pkg) withoutGaps(written []*ast.File) []*ast.File {
	flawed := map[ast.Node]*unit{}
	for _, u := range p.units {
		if u.gap != nil {
			flawed[u.node] = u
		}
	}
	if len(flawed) == 0 {
		return written
	}
	return p.editAll(written, func(node ast.Node) ast.Node {
		switch u := flawed[node]; {
		case u == nil:
			return node
		case u.removed:
			return nil
		default:
			bodiless := *u.function()
			bodiless.Body = nil
			return &bodiless
		}
	})
}

// editAll replaces the files, which keep their language versions. The types must be the package's own copy.
func (p *Package) editAll(files []*ast.File, edit func(ast.Node) ast.Node) (all []*ast.File) {
	for i, file := range files {
		all = append(all, edited(file, edit))
		p.Info.FileVersions[all[i]] = p.Info.FileVersions[p.Files[i]]
	}
	return all
}
