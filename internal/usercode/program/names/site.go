package names

import (
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/profile"
)

// releases has the methods that take a lock, each with the one that releases it.
var releases = map[string]string{
	"Lock": "Unlock", "TryLock": "Unlock", "RLock": "RUnlock", "TryRLock": "RUnlock", "Wait": "", "Do": "",
}

// site is a call on the line that was asked about.
type site struct {
	file   *file
	call   *ast.CallExpr
	around []ast.Node // the innermost first
	// deferred says that the line only ends the function, and that the call was deferred before it.
	deferred bool
}

// function returns the innermost function around the call, and its body. Both are nil if there is none.
func (s site) function() (ast.Node, *ast.BlockStmt) {
	for _, n := range s.around {
		switch n := n.(type) {
		case *ast.FuncLit:
			return n, n.Body
		case *ast.FuncDecl:
			return n, n.Body
		}
	}
	return nil, nil
}

func (w *world) find(frame profile.Frame, method string) Call {
	sites := w.sites(frame)
	if len(sites) == 0 {
		return unnamed(method)
	}
	const mostRounds = 8
	for round := 1; ; round++ {
		w.check(sites[0].file.unit)
		blame := newBlame(w)
		call := w.describe(sites, frame, method, blame)
		if round == mostRounds || !w.want(blame.imports) {
			return call
		}
	}
}

// sites returns the calls on a line, and then those deferred to it, if it is in the frame's function.
func (w *world) sites(frame profile.Frame) (sites []site) {
	folder, name := w.folders.OfFile(frame.File), filepath.Base(frame.File)
	if folder == "" {
		return nil
	}
	u := w.unitOf(folder, name)
	if u == nil {
		return nil
	}
	searched := u.files
	if f := u.file(name); f != nil {
		searched = []*file{f}
	}
	isOnLine := func(pos token.Pos) bool {
		at := w.positions.Position(pos) // which obeys //line, as the compiler does
		return at.Line == frame.Line && filepath.Base(at.Filename) == name
	}
	var deferred []site
	for _, f := range searched {
		ast.PreorderStack(f.syntax, nil, func(n ast.Node, stack []ast.Node) bool {
			// The compiler gives a call the line of its parenthesis.
			call, isCall := n.(*ast.CallExpr)
			if isCall && isOnLine(call.Lparen) && isIn(stack[1], frame.Function) {
				sites = append(sites, newSite(f, call, stack))
			}
			if deferral, ok := n.(*ast.DeferStmt); ok && isIn(stack[1], frame.Function) {
				s := newSite(f, deferral.Call, append(stack, deferral))
				if s.deferred = slices.ContainsFunc(s.exits(), isOnLine); s.deferred {
					deferred = append(deferred, s)
				}
			}
			return true
		})
	}
	return append(sites, deferred...)
}

func newSite(f *file, call *ast.CallExpr, stack []ast.Node) site {
	around := slices.Clone(stack)
	slices.Reverse(around)
	return site{file: f, call: call, around: around}
}

// exits returns the places after a call where its function returns. A stack shows a deferred call there.
func (s site) exits() []token.Pos {
	_, body := s.function()
	exits := []token.Pos{body.Rbrace}
	ast.Inspect(body, func(n ast.Node) bool {
		if _, ok := n.(*ast.ReturnStmt); ok && n.Pos() > s.call.Pos() {
			exits = append(exits, n.Pos())
		}
		_, isClosure := n.(*ast.FuncLit)
		return !isClosure
	})
	return exits
}

// isIn guards against source that is not what was compiled. The runtime's name for a closure may have those
// of other functions in it, if they were inlined.
func isIn(declaration ast.Node, function string) bool {
	declared, ok := declaration.(*ast.FuncDecl)
	if !ok || function == "" {
		return true
	}
	parts := strings.FieldsFunc(function, func(r rune) bool { return strings.ContainsRune(".-[", r) })
	return slices.Contains(parts, declared.Name.Name)
}

// taking is a site that takes a lock.
type taking struct {
	site
	method   string
	selector *ast.SelectorExpr // which ends in the method
	lock     place
}

func (w *world) describe(sites []site, frame profile.Frame, method string, blame *blame) Call {
	var takings []taking
	for _, s := range sites {
		if s.deferred && len(takings) > 0 && !takings[0].deferred {
			break
		}
		if t, ok := (namer{w, s.file.unit, blame}).taking(s, method); ok {
			takings = append(takings, t)
		}
	}
	call := unnamed(method)
	if len(takings) == 0 {
		if !sites[0].deferred {
			call.Source = w.source(sites[0], token.NoPos)
		}
		return call
	}
	takings = inTheRightFunction(takings, frame.Function)

	first := takings[0]
	call = unnamed(first.method)
	call.Name, call.Rank = first.lock.name, first.lock.rank()
	call.Package, call.Path = first.lock.pkg.Name(), first.lock.pkg.Path()
	critical := w.section(first)
	call.Source = w.source(first.site, critical.end)
	switch {
	case len(takings) > 1:
		return merged(call, takings)
	case first.lock.shared:
		call.Access = profile.Shared
	case first.method == "Lock":
		call.Access = w.access(first, critical, blame)
	}
	return call
}

var closureName = regexp.MustCompile(`\.(func)?\d+(-range\d+)*$`)

// inTheRightFunction tells a call in a closure from one outside it, where both are on one line.
func inTheRightFunction(takings []taking, function string) []taking {
	right := slices.DeleteFunc(slices.Clone(takings), func(t taking) bool {
		around, _ := t.function()
		_, isClosure := around.(*ast.FuncLit)
		return isClosure != closureName.MatchString(function)
	})
	if len(right) == 0 || function == "" {
		return takings
	}
	return right
}

// merged describes a line with several calls, which a frame cannot tell apart.
func merged(call Call, takings []taking) Call {
	var names []string
	for _, t := range takings {
		if !slices.Contains(names, t.lock.name) {
			names = append(names, t.lock.name)
		}
		if !isShared(t.method) {
			call.Access = profile.Unknown
		}
		call.Rank = min(call.Rank, t.lock.rank())
	}
	if len(names) > 1 {
		call.Name, call.Rank = words.Or(names), Borrowed
	}
	return call
}

// taking finds the lock that a site takes with a method, or with any if that is "".
func (n namer) taking(s site, method string) (t taking, ok bool) {
	called := ast.Unparen(s.call.Fun)
	if name, ok := called.(*ast.Ident); ok { // it may hold a method value
		if v, ok := n.unit.info.Uses[name].(*types.Var); ok {
			called, _ = n.world.local(v).onlyValue()
		}
	}
	selector, ok := ast.Unparen(called).(*ast.SelectorExpr)
	if !ok {
		return taking{}, false
	}
	t = taking{site: s, method: selector.Sel.Name, selector: selector}
	release, takes := releases[t.method]
	if !takes || method != "" && method != t.method {
		return taking{}, false
	}

	receiver, selection := selector.X, n.unit.info.Selections[selector]
	switch {
	case importPath(n.unit.info, receiver) != "": // a function, and no method
		return taking{}, false
	case selection == nil:
		n.blame.selector(n.unit, selector)
		if t.lock = n.place(receiver, 0); release == "" {
			return taking{}, false
		}
		// The method may come from a field that is embedded in the receiver, and that may be any lock.
		t.lock.origin = elsewhere
		return t, true
	case selection.Kind() == types.MethodExpr && len(s.call.Args) > 0:
		receiver = s.call.Args[0]
	}
	t.lock = n.through(n.place(receiver, 0), selection)
	_, isInterface := underlying(t.lock.typ).(*types.Interface)
	switch t.method {
	case "Wait":
		return t, isSync(t.lock.typ, "Cond") || isInterface && method != ""
	case "Do":
		return t, isSync(t.lock.typ, "Once") || isInterface && method != ""
	}
	return t, true
}

// importPath returns the path of the package that an expression names, or "".
func importPath(info *types.Info, e ast.Expr) string {
	name, _ := e.(*ast.Ident)
	if imported, ok := info.Uses[name].(*types.PkgName); ok {
		return imported.Imported().Path()
	}
	return ""
}
