package interp

import (
	"fmt"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// frame is one call that is being inlined.
type frame struct {
	caller   *frame
	function *ssa.Function
	path     string // tells it from all other calls, and is the same in every pass
	at       token.Pos
	site     *Site // for at, once it is needed
	current  ssa.Instruction

	blocks   []*ssa.BasicBlock // in an order in which only loops go backward
	values   map[ssa.Value]value
	starts   map[*ssa.BasicBlock]int
	arrivals map[*ssa.BasicBlock][]func() // the jumps to land there; for nil, the returns
	results  value
	defers   []deferred
	reached  map[*ssa.Defer]register // whether each has run
}

type deferred struct {
	*ssa.Defer
	call func()
}

func (f *frame) isInside(function *ssa.Function) bool {
	return f != nil && f.path != "" && (f.function == function || f.caller.isInside(function))
}

// inline compiles a function in place, and returns its results.
func (c *compiler) inline(function *ssa.Function, arguments, captured []value) value {
	if c.frame.isInside(function) {
		c.refuse(recursion)
	}
	f := &frame{
		caller:   c.frame,
		function: function,
		path:     fmt.Sprintf("%s/%p%p", c.frame.path, c.frame.current, function),
		at:       function.Pos(),
		blocks:   inFlowOrder(function.Blocks[0]),
		values:   map[ssa.Value]value{},
		starts:   map[*ssa.BasicBlock]int{},
		arrivals: map[*ssa.BasicBlock][]func(){},
		reached:  map[*ssa.Defer]register{},
	}
	c.frame = f
	for i, parameter := range function.Params {
		f.values[parameter] = arguments[i]
	}
	for i, variable := range function.FreeVars {
		f.values[variable] = captured[i]
	}
	returns := 0
	for _, b := range f.blocks {
		for _, in := range b.Instrs {
			switch in := in.(type) {
			case *ssa.Phi:
				f.values[in] = c.newValue(in.Type())
			case *ssa.Defer:
				f.reached[in] = c.move(0, 0)
			case *ssa.Return:
				returns++
			}
		}
	}
	if returns != 1 {
		f.results = c.newValue(function.Signature.Results())
	}
	for _, b := range f.blocks {
		c.block(b)
	}
	f.land(nil)
	c.frame = f.caller
	return f.results
}

// inFlowOrder returns the blocks in reverse postorder.
func inFlowOrder(entry *ssa.BasicBlock) (order []*ssa.BasicBlock) {
	seen := map[*ssa.BasicBlock]bool{}
	var visit func(*ssa.BasicBlock)
	visit = func(b *ssa.BasicBlock) {
		if !seen[b] {
			seen[b] = true
			for _, next := range slices.Backward(b.Succs) {
				visit(next)
			}
			order = append(order, b)
		}
	}
	visit(entry)
	slices.Reverse(order)
	return order
}

func (f *frame) land(b *ssa.BasicBlock) {
	for _, land := range f.arrivals[b] {
		land()
	}
}

func (c *compiler) block(b *ssa.BasicBlock) {
	f := c.frame
	f.starts[b] = len(c.code)
	f.land(b)
	for _, in := range b.Instrs {
		f.current = in
		if _, isPhi := in.(*ssa.Phi); in.Pos().IsValid() && !isPhi {
			f.at, f.site = in.Pos(), nil
		}
		switch in := in.(type) {
		case *ssa.Phi, *ssa.DebugRef:
		case *ssa.Jump:
			c.edge(b, b.Succs[0])
		case *ssa.If:
			c.when(c.word(in.Cond), func() {
				c.code[len(c.code)-1].written = c.site().Call == ""
				c.edge(b, b.Succs[0])
			})
			c.edge(b, b.Succs[1])
		case *ssa.Return:
			c.leave(slices.Concat(c.valuesOf(in.Results)...))
		case *ssa.Defer:
			c.postpone(in)
		case *ssa.RunDefers:
			c.runDefers(b)
		case ssa.Value:
			f.values[in] = c.evaluate(in)
		default:
			c.statement(in)
		}
	}
}

// leave hands on the results of an only return as they are, so that a variable of the
// callee can stay in registers.
func (c *compiler) leave(results value) {
	f := c.frame
	if f.results == nil {
		f.results = results
	} else {
		c.assign(f.results, results)
	}
	f.arrivals[nil] = append(f.arrivals[nil], c.jump())
}

func (c *compiler) edge(from, to *ssa.BasicBlock) {
	f := c.frame
	var phis, incoming value
	for _, in := range to.Instrs {
		if phi, is := in.(*ssa.Phi); is {
			phis = append(phis, f.values[phi]...)
			for _, o := range c.valueOf(phi.Edges[slices.Index(to.Preds, from)]) {
				incoming = append(incoming, operand{register: c.move(0, c.real(o))}) // one phi may feed another
			}
		}
	}
	c.assign(phis, incoming)
	start, back := f.starts[to]
	if !back {
		f.arrivals[to] = append(f.arrivals[to], c.jump())
		return
	}
	if f.function != c.main.Func("locklabMain") && !counts(from, to) {
		c.emit(instruction{opcode: opLoop})
	}
	c.jumpBack(start)
}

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
	if step == nil || step.X != counter || test.X != counter && test.X != step || numberOf(counter.Type()).float {
		return false
	}
	by, _ := step.Y.(*ssa.Const)
	up := step.Op == token.ADD && (test.Op == token.LSS || test.Op == token.LEQ)
	down := step.Op == token.SUB && (test.Op == token.GTR || test.Op == token.GEQ && numberOf(counter.Type()).signed)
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

func (c *compiler) postpone(in *ssa.Defer) {
	if leadsTo(in.Block(), in.Block(), nil) {
		c.refuse(deferInLoop)
	}
	f := c.frame
	c.move(f.reached[in], c.constant(1))
	f.defers = append(f.defers, deferred{in, func() {
		f.at, f.site, f.current = in.Pos(), nil, in
		c.call(&in.Call)
	}})
}

func (c *compiler) runDefers(b *ssa.BasicBlock) {
	for _, d := range slices.Backward(c.frame.defers) {
		if d.Block().Dominates(b) {
			d.call()
		} else if leadsTo(d.Block(), b, nil) {
			c.when(c.frame.reached[d.Defer], d.call)
		}
	}
}
