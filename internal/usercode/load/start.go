package load

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// chooseStart settles which initialisers and init functions run. One is left out only if it cannot matter:
//
//   - a variable that nothing reaches, in a standard package or made only by calls of such packages;
//   - a table of constants that nothing reaches, in an imported package;
//   - an init function of a standard package that shares no variable with the rest;
//   - outside the named file, what could not be followed and shares no variable with the code that is checked.
func (p *program) chooseStart() {
	running := p.newReach()
	running.call("Error", "String") // as a panic does
	running.add(p.generated...)
	var all, users, standard []*unit
	for _, each := range p.packages {
		for _, u := range each.units {
			if !u.runsAtStart() {
				continue
			}
			all = append(all, u)
			switch {
			case each.Origin == Stub:
				running.add(u)
			case u.onlyCallsStandard, each.Origin == Standard && u.isVariable():
			case each.Origin == Dependency && u.isTable():
			case each.Origin == Standard:
				standard = append(standard, u)
			default:
				users = append(users, u)
			}
		}
	}
	if p.anyLeaves(users...) {
		users = p.withoutUnfollowable(users, running)
	}
	running.add(users...)
	running.addAffecting(standard)
	p.started = slices.DeleteFunc(all, func(u *unit) bool { return !running.reached[u] })
}

// withoutUnfollowable adds to running what matters to it. Of the rest, it returns what can run all the same.
func (p *program) withoutUnfollowable(starts []*unit, running *reach) []*unit {
	for _, u := range starts {
		if contains(p.own.Files[0], u.node.Pos()) && p.anyLeaves(u) {
			running.add(u)
		}
	}
	starts = running.addAffecting(starts)
	skipped := p.newReach()
	skipped.stopsAtLibrary = true
	for _, u := range starts {
		if p.anyLeaves(u) {
			skipped.add(u)
			p.skipped = append(p.skipped, u)
		}
	}
	skipped.call(anyMethod)
	return skipped.addAffecting(starts)
}

// anyLeaves reports whether some units may come to something that the interpreter would refuse.
func (p *program) anyLeaves(units ...*unit) bool {
	r := p.newReach()
	r.stopsAtLibrary = true
	r.add(units...)
	return slices.ContainsFunc(r.order, (*unit).leavesTheProgram)
}

// skippedStart tells of the user's initialisation that is left out, if there is any.
func (p *program) skippedStart() []string {
	if len(p.skipped) == 0 {
		return nil
	}
	// The user's own package comes last.
	last := positions.PositionFor(p.skipped[len(p.skipped)-1].node.Pos(), false)
	places := fmt.Sprintf("%s:%d", words.Line(last.Filename), last.Line)
	if len(p.skipped) > 1 {
		places += " and " + words.Plural(len(p.skipped)-1, "more place")
	}
	const why = ", which cannot be followed and shares no variable with this code"
	return []string{"the initialisation at " + places + why}
}

// unfollowedTestMain refuses a test whose TestMain, which is not run, may prepare something for it.
func (p *program) unfollowedTestMain() *Refusal {
	runsTest := func(object types.Object) bool { return object.Pkg().Path() == "testing" }
	if !slices.ContainsFunc(p.generated, func(u *unit) bool { return slices.ContainsFunc(u.uses, runsTest) }) {
		return nil
	}
	test := p.newReach()
	test.add(p.generated...)
	for _, each := range p.packages {
		for _, u := range each.units {
			if f := u.function(); f == nil || f.Recv != nil || f.Name.Name != "TestMain" || !u.isUsers() {
				continue
			}
			if p.reachOf(u).affects(test) {
				return refusalAt(u.node.Pos(), "TestMain, which shares a variable with the test,",
					"move what it prepares into the test, or into an init function")
			}
		}
	}
	return nil
}

// changesTheProcess reports whether some code uses a standard function whose effect the stubs can show.
func changesTheProcess(code ast.Node, info *types.Info) (changes bool) {
	effects := []string{"runtime.GOMAXPROCS", "runtime.Goexit", "os.Setenv", "os.Unsetenv", "os.Clearenv"}
	ast.Inspect(code, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.CallExpr:
			// GOMAXPROCS(0) only asks.
			called, _ := node.Fun.(*ast.SelectorExpr)
			if called != nil && called.Sel.Name == "GOMAXPROCS" && len(node.Args) == 1 {
				n := info.Types[node.Args[0]].Value
				return n == nil || n.Kind() != constant.Int || constant.Sign(n) > 0
			}
		case *ast.Ident:
			if f, is := info.Uses[node].(*types.Func); is && slices.Contains(effects, f.FullName()) {
				changes = true
			}
		}
		return true
	})
	return changes
}

// leavesTheProgram reports whether a unit uses something that the interpreter would refuse.
func (u *unit) leavesTheProgram() bool {
	if f := u.function(); u.gap != nil || f != nil && f.Body == nil {
		return true
	}
	return slices.ContainsFunc(u.uses, func(object types.Object) bool {
		switch object.(type) {
		case *types.Func, *types.Var:
			path := object.Pkg().Path()
			from := u.owner.imports[path]
			return path == "os" || from != nil && from.Origin == Opaque
		}
		return false
	})
}

// onlyCallsStandard reports whether a variable's value comes from the standard library, and from constants.
func (p *pkg) onlyCallsStandard(variable *ast.ValueSpec) bool {
	isStandard := func(path string) bool {
		from := p.imports[path]
		return from != nil && from.Origin != Dependency && path != "C"
	}
	usesStandard := false
	for _, value := range variable.Values {
		for node := range ast.Preorder(value) {
			switch node := node.(type) {
			case *ast.FuncLit:
				return false
			case *ast.UnaryExpr:
				if node.Op == token.ARROW {
					return false
				}
			case *ast.Ident:
				switch object := p.Info.Uses[node].(type) {
				case nil, *types.Const, *types.Nil:
				case *types.PkgName:
					if !isStandard(object.Imported().Path()) {
						return false
					}
					usesStandard = true
				default:
					if object.Pkg() != nil && !isStandard(object.Pkg().Path()) {
						return false
					}
				}
			}
		}
	}
	return usesStandard
}

// isTable reports whether a unit is a variable that is set to constants, which can neither panic nor change anything.
func (u *unit) isTable() bool {
	variable, is := u.node.(*ast.ValueSpec)
	return is && u.gap == nil && u.owner.areConstants(variable.Values...)
}

// areConstants also accepts the composite literals that are made of constants.
func (p *pkg) areConstants(values ...ast.Expr) bool {
	return !slices.ContainsFunc(values, func(value ast.Expr) bool {
		switch value := value.(type) {
		case *ast.CompositeLit:
			return !p.areConstants(value.Elts...)
		case *ast.KeyValueExpr:
			_, isName := value.Key.(*ast.Ident)
			key, isTyped := p.Info.Types[value.Key]
			isField := isName && !isTyped
			return !isField && key.Value == nil || !p.areConstants(value.Value)
		}
		return p.Info.Types[value].Value == nil
	})
}

// startingOnly returns the package without the initialisation that is not listed.
func (p *pkg) startingOnly(started []*unit) Package {
	skipped := map[token.Pos]bool{}
	for _, u := range p.units {
		if !u.runsAtStart() || slices.Contains(started, u) {
			continue
		}
		for _, name := range u.names {
			skipped[name.Pos()] = true
		}
	}
	result := p.Package
	if len(skipped) == 0 {
		return result
	}
	info := *p.Info
	info.FileVersions = maps.Clone(info.FileVersions)
	info.InitOrder = slices.DeleteFunc(slices.Clone(info.InitOrder), func(initializer *types.Initializer) bool {
		return skipped[initializer.Lhs[0].Pos()]
	})
	result.Info = &info
	result.Files = result.editAll(result.Files, func(node ast.Node) ast.Node {
		if f, is := node.(*ast.FuncDecl); is && skipped[f.Name.Pos()] {
			return nil
		}
		return node
	})
	return result
}
