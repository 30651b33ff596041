package compile

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// frame is one call that is being inlined, or the start of a routine.
type frame struct {
	caller   *frame
	function *ssa.Function // nil at the start of a routine
	facts    *facts
	path     *path
	at       token.Pos
	site     *interp.Site // for at, once it is needed
	current  ssa.Instruction
	scope    *interp.Scope // for scopeAt, once it is needed
	scopeAt  ssa.Instruction
	isMain   bool // it is inlined in the code that every thread starts with
	// isDirect says that only wrappers lie between the start of the routine and this code.
	isDirect bool
	guesses  int // the dynamic calls that it is inlined in

	values   map[ssa.Value]value
	checked  map[ssa.Value][]*ssa.BasicBlock // where each pointer has been found not to be nil
	starts   map[*ssa.BasicBlock]int
	arrivals map[*ssa.BasicBlock][]func() // the jumps to land there; for nil, the returns
	results  value
	deferring
}

func (f *frame) isInside(function *ssa.Function) bool {
	return f != nil && (f.function == function || f.caller.isInside(function))
}

func (f *frame) moveTo(at token.Pos) {
	if at.IsValid() {
		f.at, f.site = at, nil
	}
}

// inline compiles a function in place, and returns its results.
func (c *compiler) inline(function *ssa.Function, arguments, captured []value) value {
	caller, facts := c.frame, c.factsOf(function)
	f := &frame{
		caller:   caller,
		function: function,
		facts:    facts,
		path:     c.pathTo(caller.path, caller.current, function),
		at:       function.Pos(),
		isMain:   caller.isMain,
		isDirect: caller.isDirect && facts.isWrapper,
		guesses:  caller.guesses,
		values:   map[ssa.Value]value{},
		checked:  map[ssa.Value][]*ssa.BasicBlock{},
		starts:   map[*ssa.BasicBlock]int{},
		arrivals: map[*ssa.BasicBlock][]func(){},
	}
	if facts.isWrapper {
		f.at = token.NoPos // which would be that of the method
	}
	c.frame = f
	for i, parameter := range function.Params {
		f.values[parameter] = arguments[i]
	}
	for i, variable := range function.FreeVars {
		f.values[variable] = captured[i]
	}
	c.beginDeferring()
	returns := 0
	for _, b := range facts.blocks {
		for _, in := range b.Instrs {
			switch in := in.(type) {
			case *ssa.Phi:
				f.values[in] = c.newValue(in.Type())
			case *ssa.Return:
				returns++
			}
		}
	}
	if returns != 1 || f.isGuarded {
		f.results = c.newValue(function.Signature.Results())
	}
	for i, b := range facts.blocks {
		if i == 0 || f.arrivals[b] != nil || !facts.isReducible {
			c.block(b)
		}
	}
	c.endDeferring()
	f.land(nil)
	c.frame = caller
	if f.results == nil {
		return c.zero(function.Signature.Results())
	}
	return f.results
}

func (f *frame) land(b *ssa.BasicBlock) {
	for _, land := range f.arrivals[b] {
		land()
	}
}

func (c *compiler) block(b *ssa.BasicBlock) {
	f := c.frame
	f.starts[b] = len(c.Code)
	f.land(b)
	for _, in := range b.Instrs {
		f.current = in
		if _, isPhi := in.(*ssa.Phi); !isPhi {
			f.moveTo(in.Pos())
		}
		switch in := in.(type) {
		case *ssa.Phi, *ssa.DebugRef:
		case *ssa.Jump:
			c.edge(b, b.Succs[0])
		case *ssa.If:
			c.branch(b, c.word(in.Cond))
		case *ssa.Return:
			if f.isGuarded && !f.facts.runsDefers && b != f.function.Recover {
				f.returns = append(f.returns, c.jump())
			} else {
				c.leave(slices.Concat(c.valuesOf(in.Results)...))
			}
		default:
			if !c.orRefusal(in) {
				return
			}
		}
	}
}

// orRefusal compiles an instruction. If that cannot be done, it leaves a refusal for a thread that gets there.
func (c *compiler) orRefusal(in ssa.Instruction) (compiled bool) {
	f, length, tries, hushed := c.frame, len(c.Code), c.tries, c.hushed
	defer func() {
		if compiled || !f.facts.isReducible {
			return
		}
		cause := recover()
		refusal, is := cause.(load.Refusal)
		if !is {
			panic(cause)
		}
		c.frame, c.Code, c.tries, c.hushed = f, c.Code[:length], tries, hushed
		c.refuseIfReached(refusal.What, refusal.Instead)
	}()
	if v, is := in.(ssa.Value); !is {
		c.statement(in)
	} else if _, isMadeEarly := f.early[v]; !isMadeEarly {
		f.values[v] = c.evaluate(v)
	}
	return true
}

func (c *compiler) branch(b *ssa.BasicBlock, condition register) {
	if c.IsConstant(condition) && !c.frame.facts.isReducible {
		condition = c.move(0, condition)
	}
	c.when(condition, func() {
		if !c.IsConstant(condition) {
			c.last().Written = c.frame.facts.origin <= load.Dependency
		}
		c.edge(b, b.Succs[0])
	})
	if condition == 0 || !c.IsConstant(condition) {
		c.edge(b, b.Succs[1])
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
	if f.function != c.main.Func("locklabMain") && !f.facts.quiet && !counts(from, to) {
		c.emit(instruction{Opcode: interp.OpLoop})
	}
	c.jumpBack(start)
}

// routineKey tells routines apart. The constructor has routines of its own, since what it writes may be fixed.
type routineKey struct {
	role           routineRole
	function       *ssa.Function
	instruction    ssa.Instruction
	name           string
	forked, hushed bool
}

type routineRole uint8

const (
	roleFunction routineRole = iota + 1
	roleDeferred
	roleGoroutine
	roleDispatch
	roleOfValues // looks into interfaces
)

// routineFor returns a routine, whose body is compiled after the code at hand.
func (c *compiler) routineFor(key routineKey, parameters, results int, body func(given value) value) *interp.Routine {
	key.forked, key.hushed = c.forked || key.role == roleGoroutine, c.hushed
	if known := c.routines[key]; known != nil {
		return known
	}
	r := &interp.Routine{Parameters: c.carriers(parameters), Results: c.carriers(results)}
	r.IsDetached = key.role == roleDeferred || key.role == roleGoroutine
	c.routines[key] = r
	c.pending = append(c.pending, func() {
		c.frame = &frame{path: c.internPath(path{routine: key}), isDirect: true}
		c.forked, c.hushed, c.tries, r.Entry = key.forked, key.hushed, 0, len(c.Code)
		if key.role == roleGoroutine {
			c.ask(interp.Start, 0)
			c.last().Callee = r
		}
		arguments := make(value, parameters)
		for i, carrier := range r.Parameters {
			arguments[i].register = c.move(0, carrier)
		}
		returned := body(arguments)
		if key.role == roleGoroutine {
			c.ask(interp.Exit, 0)
			return
		}
		c.carry(r.Results, returned)
		c.emit(instruction{Opcode: interp.OpReturn})
	})
	return r
}

func (c *compiler) carriers(count int) (all []register) {
	for range count {
		r := c.newRegister()
		all, c.unsaved[r] = append(all, r), true
	}
	return all
}

// carry sets the registers that carry values across a call.
func (c *compiler) carry(carriers []register, v value) {
	for i, carrier := range carriers {
		c.move(carrier, c.real(v[i]))
	}
}

func (c *compiler) callRoutine(r *interp.Routine, arguments value) (results value) {
	c.carry(r.Parameters, arguments)
	c.emit(instruction{Opcode: interp.OpCall, Callee: r, Direct: c.frame.isDirect})
	for _, carrier := range r.Results {
		results = append(results, operand{register: c.move(0, carrier)})
	}
	return results
}

// callOutOfLine calls a function as a routine.
func (c *compiler) callOutOfLine(f *ssa.Function, arguments, captured []value) value {
	all := slices.Concat(arguments, captured)
	words, results := slices.Concat(all...), len(c.wordsOf(f.Signature.Results()))
	r := c.routineFor(routineKey{role: roleFunction, function: f}, len(words), results, func(given value) value {
		parts := given.splitLike(all)
		return c.inline(f, parts[:len(arguments)], parts[len(arguments):])
	})
	return c.callRoutine(r, words)
}
