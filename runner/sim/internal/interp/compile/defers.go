package compile

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// deferring is what a frame knows of its deferred calls. Where the code shows which are pending, and no panic can
// be recovered, they are inlined at each return. Otherwise the function is guarded: it pushes a frame at
// which a panic stops, and the thread keeps a list of the calls.
type deferring struct {
	defers  []*ssa.Defer
	reached map[*ssa.Defer]register // whether each has run
	inlined map[*ssa.Defer]bool

	isGuarded bool
	try       int                // the place of its opTry
	height    register           // of the stack, with that frame
	early     map[ssa.Value]bool // its results, which are made before that so that a recovery finds them
	returns   []func()           // the jumps of returns that leave as a recovered panic does
}

func (c *compiler) beginDeferring() {
	f := c.frame
	f.isGuarded = f.facts.defers && (c.unwinds || f.facts.defersFreely)
	if !f.isGuarded {
		f.reached, f.inlined = map[*ssa.Defer]register{}, map[*ssa.Defer]bool{}
		for _, b := range f.facts.blocks {
			for _, in := range b.Instrs {
				if deferred, is := in.(*ssa.Defer); is && deferred.DeferStack == nil {
					f.reached[deferred] = c.move(0, 0)
				}
			}
		}
		return
	}
	f.early = map[ssa.Value]bool{}
	if recovery := f.function.Recover; recovery != nil {
		for _, in := range recovery.Instrs {
			if load, is := in.(*ssa.UnOp); is && load.Op == token.MUL {
				f.values[load.X], f.early[load.X] = value{c.variable(load.X)}, true
			}
		}
	}
	f.try = len(c.Code)
	c.emit(instruction{Opcode: interp.OpTry})
	f.height = c.emit(instruction{Opcode: interp.OpHeight})
	c.tries++
}

// endDeferring compiles the way by which a panic leaves a guarded function.
func (c *compiler) endDeferring() {
	f := c.frame
	if !f.isGuarded {
		// A call that no return makes may still recover. Compiling it, where no thread comes, shows that.
		for _, d := range f.defers {
			if !f.inlined[d] {
				c.inlineDeferred(d)
			}
		}
		return
	}
	c.tries--
	c.Code[f.try].Target = len(c.Code)
	for _, land := range f.returns {
		land()
	}
	c.runListed()
	var cause [len(interp.Thrown{})]register
	for i := range cause {
		cause[i] = c.emit(instruction{Opcode: interp.OpCaught, A: c.constant(uint64(i))})
	}
	c.emit(instruction{Opcode: interp.OpEndTry})
	c.when(cause[interp.ThrownCause], func() { c.throw(cause) })
	if f.function.Recover != nil && (c.unwinds || f.returns != nil) {
		c.block(f.function.Recover)
	} else {
		c.leave(c.zero(f.function.Signature.Results()))
	}
}

// runListed makes the calls that the frame on top of the stack has deferred.
func (c *compiler) runListed() {
	top := len(c.Code)
	height := c.emit(instruction{Opcode: interp.OpHeight})
	c.emit(instruction{Opcode: interp.OpRunDefer, A: height})
	call := len(c.Code) - 1
	c.jumpBack(top)
	c.last().Request.Quiet = true
	c.Code[call].Target = len(c.Code)
}

// throw starts a panic or a Goexit, or passes one on. If no function is left to stop at, the thread ends.
func (c *compiler) throw(cause [len(interp.Thrown{})]register) {
	if c.unwinds || cause[interp.ThrownSite] != 0 {
		c.emit(instruction{Opcode: interp.OpThrow, A: cause[0], B: cause[1], C: cause[2], D: cause[3]})
	}
	c.when(c.binary(token.AND, number{}, cause[interp.ThrownCause], c.constant(interp.ByPanic)), func() {
		c.ofStub("die", value{{register: cause[interp.ThrownType]}, {register: cause[interp.ThrownValue]}})
	})
	c.ask(interp.Exit, c.constant(interp.ByGoexit))
}

func (c *compiler) panicWith(v value) {
	typeNumber, held := v[0].register, c.real(v[1])
	if !c.IsConstant(typeNumber) || typeNumber == 0 {
		isNil, other := c.binary(token.EQL, number{}, typeNumber, 0), c.ofStub("nilPanic")
		typeNumber, held = c.choose(isNil, other[0].register, typeNumber), c.choose(isNil, other[1].register, held)
	}
	c.throw([...]register{c.constant(interp.ByPanic), typeNumber, held, 0})
}

func (c *compiler) recovered() value {
	c.learn(&c.unwinds)
	typeNumber, held := c.newRegister(), c.newRegister()
	c.unsaved[typeNumber], c.unsaved[held] = true, true
	c.emit(instruction{Opcode: interp.OpRecover, To: typeNumber, Direct: c.frame.function == nil})
	return value{{register: c.move(0, typeNumber)}, {register: c.move(0, held)}}
}

func (c *compiler) postpone(in *ssa.Defer) {
	f := c.frame
	if in.Call.IsInvoke() {
		c.emit(instruction{Opcode: interp.OpNotNil, A: c.valueOf(in.Call.Value)[0].register})
	}
	if callee := in.Call.StaticCallee(); callee != nil && c.isUnfollowed(callee) {
		c.learn(&c.unwinds) // it might recover, so a panic must get as far as its refusal
	}
	if !f.isGuarded && in.DeferStack == nil {
		c.move(f.reached[in], c.constant(1))
		f.defers = append(f.defers, in)
		return
	}
	height := f.height
	if in.DeferStack != nil {
		height = c.word(in.DeferStack)
	}
	c.emit(instruction{Opcode: interp.OpDefer, A: height, Callee: c.detach(roleDeferred, in)})
}

func (c *compiler) isUnfollowed(f *ssa.Function) bool {
	declared, is := f.Object().(*types.Func)
	if is {
		_, is = c.checked.Unfollowed[declared.Origin()]
	}
	return is
}

func (c *compiler) runDefers(b *ssa.BasicBlock) {
	f := c.frame
	if f.isGuarded {
		c.runListed()
		c.emit(instruction{Opcode: interp.OpEndTry})
		return
	}
	for _, d := range slices.Backward(f.defers) {
		if d.Block().Dominates(b) {
			c.inlineDeferred(d)
		} else if leadsTo(d.Block(), b, nil) {
			c.when(f.reached[d], func() { c.inlineDeferred(d) })
		}
	}
}

func (c *compiler) inlineDeferred(d *ssa.Defer) {
	f := c.frame
	f.moveTo(d.Pos())
	f.current, f.inlined[d] = d, true
	c.call(&d.Call)
}

func (c *compiler) spawn(in *ssa.Go) {
	callee := c.detach(roleGoroutine, in)
	c.emit(instruction{Opcode: interp.OpAsk, Callee: callee, Request: interp.Request{Kind: interp.Spawn}})
	site := *c.site()
	if in.Call.IsInvoke() {
		site.Starts = in.Call.Method.Name()
	} else if callee := in.Call.StaticCallee(); callee != nil && callee.Parent() == nil && site.Call == "" {
		site.Starts = c.factsOf(callee).name
	}
	c.last().Request.Site = &site
}

// detach returns a routine that makes a call later, or in another thread, and sets its arguments.
func (c *compiler) detach(role routineRole, in ssa.CallInstruction) *interp.Routine {
	call, from := in.Common(), c.frame
	operands := append([]ssa.Value{call.Value}, call.Args...)
	if closure, is := call.Value.(*ssa.MakeClosure); is {
		operands = slices.Concat(closure.Bindings, call.Args)
	}
	operands = slices.DeleteFunc(operands, isEverywhere)
	values := c.valuesOf(operands)
	words := slices.Concat(values...)
	r := c.routineFor(routineKey{role: role, instruction: in}, len(words), 0, func(given value) value {
		f := c.frame
		f.facts, f.current = from.facts, in
		f.values, f.checked = map[ssa.Value]value{}, map[ssa.Value][]*ssa.BasicBlock{}
		f.moveTo(in.Pos())
		for i, part := range given.splitLike(values) {
			f.values[operands[i]] = part
		}
		return c.call(call)
	})
	c.carry(r.Parameters, words)
	return r
}

// isEverywhere reports whether a value means the same in any function.
func isEverywhere(v ssa.Value) bool {
	switch v.(type) {
	case *ssa.Const, *ssa.Global, *ssa.Function, *ssa.Builtin:
		return true
	}
	return false
}

// goexit unwinds the stack, as runtime.Goexit does.
func (c *compiler) goexit() {
	c.learn(&c.unwinds)
	c.throw([...]register{c.constant(interp.ByGoexit), 0, 0, 0})
}
