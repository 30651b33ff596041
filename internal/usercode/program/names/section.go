package names

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/cfg"
)

// section is the part of a function that runs under a lock, or a whole function that is called there.
type section struct {
	steps []*step // the first is where it starts
	// end is the last explicit release. It is not set if some path gets to the end of the function.
	end token.Pos
	// unreleased says that the lock is still held after the function, on some path.
	unreleased bool
}

// step is code that runs from start to end, with no branch.
type step struct {
	nodes []ast.Node
	next  []*step
	last  bool // the section ends here. A step that panics is not the last, and has no next
}

// section follows every path from a call to its release.
func (w *world) section(t taking) section {
	_, body := t.function()
	if t.method == "Do" {
		return section{end: t.call.Rparen}
	}
	if body == nil {
		return section{}
	}
	info := t.file.unit.info
	release := releases[t.method]
	if t.method == "Wait" {
		release = "Unlock"
	}
	isRelease := func(call *ast.CallExpr) bool {
		called, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr)
		if !ok || called.Sel.Name != release {
			return false
		}
		// A Cond does not say which lock it has.
		return t.method == "Wait" || isSame(info, called.X, t.selector.X)
	}
	for _, block := range graph(info, body).Blocks {
		contains := func(n ast.Node) bool { return n.Pos() <= t.call.Pos() && t.call.End() <= n.End() }
		if at := slices.IndexFunc(block.Nodes, contains); at >= 0 {
			return follow(block, at+1, isRelease)
		}
	}
	return section{}
}

func wholeFunction(info *types.Info, body *ast.BlockStmt) section {
	return follow(graph(info, body).Blocks[0], 0, func(*ast.CallExpr) bool { return false })
}

func graph(info *types.Info, body *ast.BlockStmt) *cfg.CFG {
	return cfg.New(body, func(call *ast.CallExpr) bool { return builtin(info, call) != "panic" })
}

func follow(start *cfg.Block, skipped int, isRelease func(*ast.CallExpr) bool) section {
	type state struct {
		block    *cfg.Block
		skipped  int
		deferred bool // the release is
	}
	var s section
	returns := false
	steps := map[state]*step{}
	var visit func(at state) *step
	visit = func(at state) *step {
		if known, ok := steps[at]; ok {
			return known
		}
		here := &step{}
		steps[at], s.steps = here, append(s.steps, here)
		if at.block.Kind == cfg.KindRangeLoop { // the graph has no node for getting the next element
			here.nodes = append(here.nodes, at.block.Stmt)
		}
		for _, n := range at.block.Nodes[at.skipped:] {
			switch n := n.(type) {
			case *ast.ExprStmt:
				if call, ok := n.X.(*ast.CallExpr); ok && isRelease(call) {
					here.last, s.end = true, max(s.end, n.End())
					return here
				}
			case *ast.DeferStmt:
				if isRelease(n.Call) {
					at.deferred = true
					continue
				}
			case *ast.ReturnStmt:
				here.last, returns = true, true
				s.unreleased = s.unreleased || !at.deferred
			}
			here.nodes = append(here.nodes, n)
		}
		for _, block := range at.block.Succs {
			here.next = append(here.next, visit(state{block: block, deferred: at.deferred}))
		}
		return here
	}
	visit(state{block: start, skipped: skipped})
	if returns {
		s.end = token.NoPos
	}
	return s
}

// isSame reports whether two expressions are the same text, made of the same variables.
func isSame(info *types.Info, a, b ast.Expr) bool {
	objects := func(e ast.Expr) (list []types.Object) {
		for n := range ast.Preorder(e) {
			if name, ok := n.(*ast.Ident); ok {
				list = append(list, info.Uses[name])
			}
		}
		return list
	}
	return types.ExprString(a) == types.ExprString(b) && slices.Equal(objects(a), objects(b))
}
