package compile

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// counts reports whether the loop from head to last plainly counts to a limit, and so ends.
func counts(last, head *ssa.BasicBlock) bool {
	inLoop := func(b *ssa.BasicBlock) bool { return b == last || head.Dominates(b) && leadsTo(b, last, head) }
	for b := last; b != nil && head.Dominates(b); b = b.Idom() {
		branch, _ := b.Instrs[len(b.Instrs)-1].(*ssa.If)
		if branch == nil || inLoop(b.Succs[1]) {
			continue
		}
		test, _ := branch.Cond.(*ssa.BinOp)
		if test == nil || test.Op == token.EQL {
			continue
		}
		if !bounded(test.Y, inLoop) {
			continue
		}
		for _, in := range head.Instrs {
			if phi, is := in.(*ssa.Phi); is && steps(phi, phi.Edges[slices.Index(head.Preds, last)], test) {
				return true
			}
		}
	}
	return false
}

// steps reports whether next is the counter moved on, toward failing the test.
func steps(counter *ssa.Phi, next ssa.Value, test *ssa.BinOp) bool {
	step, _ := next.(*ssa.BinOp)
	n := interp.NumberOf(counter.Type())
	if step == nil || step.X != counter || test.X != counter && test.X != step || n.Float {
		return false
	}
	by, _ := step.Y.(*ssa.Const)
	up := step.Op == token.ADD && (test.Op == token.LSS || test.Op == token.LEQ)
	down := step.Op == token.SUB && (test.Op == token.GTR || test.Op == token.GEQ && n.Signed)
	return by != nil && (up || down) && by.Int64() > 0
}

// bounded reports whether a loop's limit cannot run ahead of its counter.
func bounded(limit ssa.Value, inLoop func(*ssa.BasicBlock) bool) bool {
	if in, is := limit.(ssa.Instruction); !is || !inLoop(in.Block()) {
		return true
	}
	switch limit := limit.(type) {
	case *ssa.UnOp:
		return limit.Op == token.MUL
	case *ssa.Convert:
		return bounded(limit.X, inLoop)
	case *ssa.BinOp:
		return bounded(limit.X, inLoop) && bounded(limit.Y, inLoop)
	case *ssa.Call:
		_, builtin := limit.Call.Value.(*ssa.Builtin)
		f := limit.Call.StaticCallee()
		return (builtin || f != nil && f.Pkg != nil && f.Pkg.Pkg.Name() == "rand") &&
			!slices.ContainsFunc(limit.Call.Args, func(v ssa.Value) bool { return !bounded(v, inLoop) })
	}
	return false
}

// leadsTo reports whether control can get from one block to another without passing a third.
func leadsTo(from, to, avoided *ssa.BasicBlock) bool {
	for reached, i := slices.Clone(from.Succs), 0; i < len(reached); i++ {
		if reached[i] == to {
			return true
		}
		for _, next := range reached[i].Succs {
			if reached[i] != avoided && !slices.Contains(reached, next) {
				reached = append(reached, next)
			}
		}
	}
	return false
}
