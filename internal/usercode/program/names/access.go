package names

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/locklab/locklab/internal/usercode/profile"
)

// inquiry is the judging of one critical section. OnlyReads leads to the advice to use RLock, where a wrong
// guess is a data race, so all that is not understood counts as a possible write.
type inquiry struct {
	world *world
	unit  *unit
	// mayWrite is set by what no import would clear up, and doubts are the expressions that one might.
	mayWrite bool
	doubts   []ast.Expr
	// loads and counts are its atomic operations. With both, the count may depend on what was loaded.
	loads, counts bool
	calling       []*ast.BlockStmt
	budget        int // of nodes
}

// frame is a function that is being judged.
type frame struct {
	*inquiry
	function ast.Node
	// shared says which variables surely refer to state that outlives the site's function, where that is known.
	shared map[*types.Var]bool
	locked []ast.Expr // the other locks that it takes
}

// outcome is what comes first on every path through some code.
type outcome int

const (
	nothingSure outcome = iota
	surelyWrites
	mayRelease // the lock, so that what follows does not count
)

func (w *world) access(t taking, critical section, blame *blame) profile.Access {
	function, _ := t.function()
	if _, isStatement := t.around[0].(*ast.ExprStmt); !isStatement || critical.steps == nil || t.file.damaged {
		return profile.Unknown
	}
	q := &inquiry{world: w, unit: t.file.unit, mayWrite: critical.unreleased, budget: 5000}
	f := &frame{inquiry: q, function: function, shared: map[*types.Var]bool{}}
	if holder := f.root(t.selector.X); holder != nil && t.lock.origin == lasting {
		f.shared[holder] = true
	}
	if f.section(critical) == surelyWrites {
		return profile.Writes
	}

	// An empty section is a barrier, which RLock would not be.
	isEmpty := !slices.ContainsFunc(critical.steps, func(s *step) bool { return len(s.nodes) > 0 })
	mayBeRead := !q.mayWrite && !isEmpty && (!q.loads || !q.counts)
	doubted := newBlame(w)
	for _, e := range q.doubts {
		doubted.expression(q.unit, e)
	}
	for _, importPath := range doubted.imports {
		if mayBeRead || hasWriters(importPath) {
			blame.imports = append(blame.imports, importPath)
		}
	}
	if mayBeRead && len(q.doubts) == 0 {
		return profile.OnlyReads
	}
	return profile.Unknown
}

func (f *frame) section(s section) outcome {
	outcomes := map[*step]outcome{}
	releases := false
	for _, step := range s.steps {
		for _, n := range step.nodes {
			next := f.statement(n)
			outcomes[step] = cmp.Or(outcomes[step], next)
			releases = releases || next == mayRelease
		}
	}

	// Look for a path that ends before it has written.
	writes := false
	seen := map[*step]bool{}
	var escapes func(*step) bool
	escapes = func(s *step) bool {
		if seen[s] {
			return false
		}
		seen[s] = true
		if outcomes[s] == surelyWrites {
			writes = true
			return false
		}
		return outcomes[s] == mayRelease || s.last || slices.ContainsFunc(s.next, escapes)
	}
	switch {
	case !escapes(s.steps[0]) && writes:
		return surelyWrites
	case releases:
		return mayRelease
	}
	return nothingSure
}

// statement judges a node of the control-flow graph, which may also be an expression.
func (f *frame) statement(n ast.Node) outcome {
	if f.budget--; f.budget < 0 {
		f.mayWrite = true
		return mayRelease
	}
	switch n := n.(type) {
	case *ast.AssignStmt:
		result := f.expression(n)
		for _, target := range n.Lhs {
			written := f.write(target)
			if !isReceive(n.Rhs[0]) { // in a select, that may not happen
				result = cmp.Or(result, written)
			}
		}
		return result
	case *ast.IncDecStmt:
		return cmp.Or(f.expression(n), f.write(n.X))
	case *ast.RangeStmt:
		f.ranging(n)
		return nothingSure
	case *ast.DeferStmt: // which may run after the release
		f.expression(n.Call)
		return nothingSure
	case *ast.GoStmt, *ast.SendStmt, *ast.BadStmt:
		f.mayWrite = true
		return nothingSure
	}
	return f.expression(n)
}

func isReceive(e ast.Expr) bool {
	unary, ok := ast.Unparen(e).(*ast.UnaryExpr)
	return ok && unary.Op == token.ARROW
}

func (f *frame) ranging(loop *ast.RangeStmt) {
	switch underlying(pointee(f.unit.info.TypeOf(loop.X))).(type) {
	case *types.Slice, *types.Array, *types.Map, *types.Basic:
	case nil:
		f.doubts = append(f.doubts, loop.X)
	default: // a channel or a function
		f.mayWrite = true
	}
	for _, target := range []ast.Expr{loop.Key, loop.Value} {
		if target != nil {
			f.write(target)
		}
	}
}

// expression judges the calls and the receives in a node.
func (f *frame) expression(root ast.Node) (result outcome) {
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit: // which does nothing until it is called
			return false
		case *ast.BadExpr:
			f.mayWrite = true
		case *ast.UnaryExpr:
			f.mayWrite = f.mayWrite || n.Op == token.ARROW
		case *ast.CallExpr:
			_, isStatement := root.(*ast.ExprStmt)
			called := f.call(n, isStatement && len(stack) == 1)
			if called == mayRelease || !isConditional(n, stack) {
				result = max(result, called)
			}
		}
		return true
	})
	return result
}

func isConditional(n ast.Node, stack []ast.Node) bool {
	return slices.ContainsFunc(stack, func(around ast.Node) bool {
		binary, ok := around.(*ast.BinaryExpr)
		return ok && (binary.Op == token.LAND || binary.Op == token.LOR) && n.Pos() >= binary.Y.Pos()
	})
}
