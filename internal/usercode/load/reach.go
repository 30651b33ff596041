package load

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
)

// reach is all that some declarations may run or name. It errs on the side of too much.
type reach struct {
	*program
	reached map[*unit]bool
	order   []*unit
	// called has the names of the methods that may be called through an interface.
	called map[string]bool
	// waiting has the methods of reached types that are not called so far, by their names.
	waiting map[string][]*unit
	// stopsAtLibrary keeps the walk out of the standard packages.
	stopsAtLibrary bool
}

func (p *program) newReach() *reach {
	return &reach{program: p, reached: map[*unit]bool{}, called: map[string]bool{}, waiting: map[string][]*unit{}}
}

func (r *reach) add(units ...*unit) {
	for _, u := range units {
		if u == nil || r.reached[u] || r.stopsAtLibrary && !u.isUsers() {
			continue
		}
		r.reached[u] = true
		r.order = append(r.order, u)
		for _, object := range u.uses {
			r.add(r.units[object.Pos()])
		}
		r.call(u.calls...)
		for _, method := range r.methods[u.names[0].Pos()] {
			name := method.names[0].Name
			if r.called[name] || r.called[anyMethod] {
				r.add(method)
			} else {
				r.waiting[name] = append(r.waiting[name], method)
			}
		}
	}
}

// anyMethod stands for all names, for code whose calls cannot be seen.
const anyMethod = "*"

func (r *reach) call(names ...string) {
	for _, name := range names {
		if r.called[name] {
			continue
		}
		r.called[name] = true
		r.add(r.waiting[name]...)
		if name == anyMethod {
			r.call(slices.Sorted(maps.Keys(r.waiting))...)
		}
	}
}

func (u *unit) isUsers() bool { return u.owner.Origin == Own || u.owner.Origin == Dependency }

// neededAtStart returns the initialisers and the init functions that have to run. One is left out only if it cannot
// matter:
//
//   - a variable that nothing reaches, in a standard package or made only by calls of such packages;
//   - an init function of a standard package that shares no variable with the rest;
//   - what a dependency does with the world outside, if that shares no variable with the rest.
func (p *program) neededAtStart() (needed []*unit) {
	all := p.newReach()
	all.call("Error", "String") // as a panic does
	all.add(p.generated...)
	doubtful := map[*unit]*reach{}
	var starts []*unit
	for _, each := range p.packages {
		for _, u := range each.units {
			if !u.runsAtStart() {
				continue
			}
			starts = append(starts, u)
			switch {
			case each.Origin == Stub:
				all.add(u)
			case u.onlyCallsStandard, each.Origin == Standard && u.isVariable():
			case each.Origin == Own:
				all.add(u)
			default:
				alone := p.newReach()
				alone.stopsAtLibrary = u.isUsers()
				alone.add(u)
				if each.Origin == Dependency && !slices.ContainsFunc(alone.order, (*unit).leavesTheProgram) {
					all.add(u)
					continue
				}
				alone.call(anyMethod)
				doubtful[u] = alone
			}
		}
	}
	for known := 0; known < len(all.order); {
		known = len(all.order)
		for _, u := range starts {
			if alone := doubtful[u]; alone != nil && alone.affects(all) {
				all.add(u)
			}
		}
	}
	return slices.DeleteFunc(starts, func(u *unit) bool { return !all.reached[u] })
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

// reachOf returns all of the user's code that a unit may run, even through calls that cannot be seen.
func (p *program) reachOf(u *unit) *reach {
	alone := p.newReach()
	alone.stopsAtLibrary = true
	alone.add(u)
	alone.call(anyMethod)
	return alone
}

// affects reports whether some code may change what other code sees.
func (r *reach) affects(other *reach) bool {
	return slices.ContainsFunc(r.order, func(u *unit) bool {
		return u.isVariable() && other.reached[u] || slices.ContainsFunc(u.uses, changesTheProcess)
	})
}

// changesTheProcess reports whether a standard function has an effect that stubs can show.
func changesTheProcess(object types.Object) bool {
	effects := []string{"runtime.GOMAXPROCS", "runtime.Goexit", "os.Setenv", "os.Unsetenv", "os.Clearenv"}
	return slices.Contains(effects, object.Pkg().Path()+"."+object.Name())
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
					if object.Pkg() != nil && (!isStandard(object.Pkg().Path()) || changesTheProcess(object)) {
						return false
					}
				}
			}
		}
	}
	return usesStandard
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
