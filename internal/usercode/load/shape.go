package load

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/constant"
	"go/types"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// role is what a method does for a lock, under the name that we teach.
type role string

const (
	roleLock    role = "Lock"
	roleUnlock  role = "Unlock"
	roleTry     role = "TryLock"
	roleTimed   role = "TryLockFor"
	roleRLock   role = "RLock"
	roleRUnlock role = "RUnlock"
	roleInit    role = "Init"
)

// otherNames are the other names that people give to each method. Letter case makes no difference.
var otherNames = map[role][]string{
	roleLock:    {"WriteLock", "WLock", "Acquire"},
	roleUnlock:  {"WriteUnlock", "WUnlock", "Release"},
	roleTry:     {"TryAcquire"},
	roleTimed:   {"TryLockTimeout", "TryLockWithTimeout", "LockTimeout", "LockWithTimeout", "TryLock"},
	roleRLock:   {"ReadLock"},
	roleRUnlock: {"ReadUnlock"},
}

// shape is how a lock is made and called.
type shape struct {
	*pkg
	named       *types.Named
	constructor *types.Func // nil for the zero value
	limit       *types.Const

	calls map[role]call
	// Each thread may have a node, and may keep what a call returns for the call that ends it.
	node     types.Type
	makeNode *types.Func
	ignored  []string
}

func (c *pkg) shapeOf(path, typeName string) (*shape, error) {
	found := c.lockTypes()
	var names, paths []string
	for _, named := range found {
		names, paths = append(names, named.Obj().Name()), append(paths, path+":"+named.Obj().Name())
	}
	chosen := slices.Index(names, typeName)
	if chosen < 0 {
		chosen = slices.IndexFunc(names, func(name string) bool {
			return typeName == "" || strings.EqualFold(name, typeName)
		})
	}
	switch {
	case found == nil:
		return nil, c.noLock()
	case chosen < 0:
		return nil, fmt.Errorf("%s has no lock %s; it has %s",
			words.Line(path), words.Quote(typeName), words.And(names))
	case typeName == "" && len(found) > 1:
		return nil, Several{paths}
	}
	s := &shape{pkg: c, named: found[chosen], calls: map[role]call{}}
	s.limit, _ = c.Types.Scope().Lookup("MaxThreads").(*types.Const)
	if err := s.findCalls(); err != nil {
		return nil, err
	}
	for _, method := range methodsFor(s.named, "TryRLock") {
		s.ignored = append(s.ignored, method.Name())
	}
	return s, s.findConstructor(len(found) == 1)
}

// noLock suggests a type, which calls the file's functions if it has suitable ones.
func (c *pkg) noLock() error {
	for _, name := range c.Types.Scope().Names() {
		declared := c.Types.Scope().Lookup(name)
		named, is := declared.Type().(*types.Named)
		if is && named.Obj() == declared && named.TypeParams() != nil && methodsFor(named, roleLock) != nil {
			return errorAt(declared.Pos(), fmt.Sprintf("%s is generic, so it needs type arguments. "+
				"Add, for example:\n\n    type MyLock struct{ %s[%sint] }",
				name, name, strings.Repeat("int, ", named.TypeParams().Len()-1)))
		}
	}
	call := func(r role, otherwise string) string {
		for _, name := range c.Types.Scope().Names() {
			f, is := c.Types.Scope().Lookup(name).(*types.Func)
			if is && strings.EqualFold(name, string(r)) && len(required(f)) == 0 {
				return name + "()"
			}
		}
		return otherwise
	}
	return errorAt(c.Files[0].Package, fmt.Sprintf("there is no type with the methods Lock and Unlock. "+
		"Add one, such as:\n\n    type MyLock struct{}\n    func (l *MyLock) Lock()   { %s }\n"+
		"    func (l *MyLock) Unlock() { %s }",
		call(roleLock, "/* take it */"), call(roleUnlock, "/* give it back */")))
}

// onlyReads reports whether a Lock is that of a reader's side, as RLocker returns.
func (c *pkg) onlyReads(lock *types.Func) bool {
	for _, declaration := range c.Files[0].Decls {
		f, is := declaration.(*ast.FuncDecl)
		if is && c.Info.Defs[f.Name] == lock && f.Body != nil && len(f.Body.List) == 1 {
			for node := range ast.Preorder(f.Body) {
				selector, is := node.(*ast.SelectorExpr)
				if is && strings.EqualFold(selector.Sel.Name, string(roleRLock)) {
					return true
				}
			}
		}
	}
	return false
}

// lockTypes leaves out a type that only embeds a lock or reads under one, if there are others.
func (c *pkg) lockTypes() []*types.Named {
	var written, embedding []*types.Named
	for _, u := range unitsOf(c.Files[0]) {
		for _, name := range u.names {
			declared, _ := c.Info.Defs[name].(*types.TypeName)
			if declared == nil {
				continue
			}
			named, _ := declared.Type().(*types.Named)
			if named == nil || named.TypeParams() != nil {
				continue
			}
			lock, unlock := methodsFor(named, roleLock), methodsFor(named, roleUnlock)
			switch declared := slices.Collect(named.Methods()); {
			case lock == nil || unlock == nil:
			case (slices.Contains(declared, lock[0]) || slices.Contains(declared, unlock[0])) && !c.onlyReads(lock[0]):
				written = append(written, named)
			default:
				embedding = append(embedding, named)
			}
		}
	}
	if written == nil {
		return embedding
	}
	return written
}

// methodsFor returns the methods whose names suit a role, the likeliest first.
func methodsFor(named *types.Named, r role) (methods []*types.Func) {
	for _, name := range append([]string{string(r)}, otherNames[r]...) {
		for selected := range types.NewMethodSet(types.NewPointer(named)).Methods() {
			if method := selected.Obj().(*types.Func); strings.EqualFold(method.Name(), name) {
				methods = append(methods, method)
			}
		}
	}
	return methods
}

// findConstructor takes whichever function returns the lock. A zero value in its place would
// fail for the wrong reason.
func (s *shape) findConstructor(onlyLock bool) error {
	var all []*types.Func
	for _, file := range s.Files {
		for _, declaration := range file.Decls {
			if f, is := declaration.(*ast.FuncDecl); is && f.Recv == nil && s.returnsLock(f, onlyLock) {
				all = append(all, s.Info.Defs[f.Name].(*types.Func))
			}
		}
	}
	if all == nil {
		all = methodsFor(s.named, roleInit)
	}
	unusual := func(f *types.Func) int {
		return -slices.Index([]string{"new" + strings.ToLower(s.named.Obj().Name()), "new"}, strings.ToLower(f.Name()))
	}
	slices.SortStableFunc(all, func(a, b *types.Func) int { return unusual(a) - unusual(b) })
	for _, f := range all {
		if given := required(f); len(given) == 0 || len(given) == 1 && isCount(given[0].Type()) {
			s.constructor = f
			return nil
		}
	}
	if all == nil {
		return nil
	}
	var blanks []string
	for _, parameter := range required(all[0]) {
		blanks = append(blanks, "/* "+parameter.Name()+" */")
	}
	name := "New"
	if s.Types.Scope().Lookup(name) != nil {
		name = "NewForThreads"
	}
	results := cmp.Or(s.typeText(all[0].Signature().Results()), "*"+s.named.Obj().Name())
	return errorAt(all[0].Pos(), fmt.Sprintf("%s takes more than the number of threads, so it cannot be called. "+
		"Add:\n\n    func %s(threads int) %s { return %s(%s) }",
		all[0].Name(), name, results, all[0].Name(), strings.Join(blanks, ", ")))
}

func (s *shape) returnsLock(f *ast.FuncDecl, onlyLock bool) bool {
	declared, _ := s.Info.Defs[f.Name].(*types.Func)
	if declared == nil || f.Body == nil || f.Type.TypeParams != nil || declared.Signature().Results().Len() == 0 {
		return false
	}
	result := declared.Signature().Results().At(0).Type()
	wanted, isInterface := result.Underlying().(*types.Interface)
	if !isInterface {
		return s.isLock(result)
	}
	if wanted.Empty() || !types.Implements(types.NewPointer(s.named), wanted) {
		return false
	}
	unknown := false
	for node := range ast.Preorder(f.Body) {
		if exit, is := node.(*ast.ReturnStmt); is && len(exit.Results) > 0 {
			returned := s.Info.TypeOf(exit.Results[0])
			if s.isLock(returned) {
				return true
			}
			unknown = unknown || returned != nil && types.IsInterface(returned)
		}
	}
	return unknown && onlyLock
}

func (s *shape) isLock(t types.Type) bool {
	return t != nil && (types.Identical(t, s.named) || types.Identical(t, types.NewPointer(s.named)))
}

// required returns the parameters that a call must fill.
func required(f *types.Func) []*types.Var {
	all := slices.Collect(f.Signature().Params().Variables())
	if f.Signature().Variadic() {
		return all[:len(all)-1]
	}
	return all
}

func isDuration(t types.Type) bool { return types.Unalias(t).String() == "time.Duration" }

func isCount(t types.Type) bool {
	basic, is := t.Underlying().(*types.Basic)
	return is && basic.Info()&types.IsInteger != 0 && !isDuration(t)
}

func (s *shape) typeText(t types.Type) string {
	if results, is := t.(*types.Tuple); is && results.Len() == 0 {
		return ""
	} else if is && results.Len() == 1 {
		t = results.At(0).Type()
	}
	return types.TypeString(t, func(p *types.Package) string {
		if p == s.Types {
			return ""
		}
		return p.Name()
	})
}

func (s *shape) maxThreads() int {
	if s.limit == nil {
		return 0
	}
	n, _ := constant.Int64Val(constant.ToInt(s.limit.Val()))
	return int(max(n, 0))
}
