package interp

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

func (c *compiler) call(call *ssa.CallCommon) value {
	switch callee := call.Value.(type) {
	case *ssa.Builtin:
		return c.builtin(callee.Name(), call.Args)
	case *ssa.Function:
		return c.callFunction(callee, c.valuesOf(call.Args), nil)
	}
	if call.IsInvoke() {
		return c.callMethod(call)
	}
	return c.callClosure(call)
}

func (c *compiler) callFunction(f *ssa.Function, arguments, captured []value) value {
	switch within := cmp.Or(f.Origin(), f).Pkg; {
	case within != nil && within.Pkg.Path() == "sync/atomic" && f.Name() != "init":
		return c.atomic(f, arguments)
	case f.Blocks != nil:
		return c.callStub(f, arguments, captured)
	case within == c.machine:
		return c.ofMachine(f.Name(), slices.Concat(arguments...))
	case f.Name() == "init":
	case within.Pkg.Path() == "math":
		return one(c.emit(instruction{opcode: opPower, a: arguments[0][0].register, b: arguments[1][0].register}))
	case slices.Contains(c.lock.Pauses, f.Name()):
		c.ask(Pause, 0)
	default:
		declared, _ := f.Object().(*types.Func)
		if refusal, isUnfollowed := c.unfollowed[declared]; isUnfollowed {
			panic(refusal)
		}
		c.refuse(noBody)
	}
	return nil
}

var atomicOps = map[string]mem.Op{
	"Load":           mem.Load,
	"Store":          mem.Store,
	"Swap":           mem.Swap,
	"CompareAndSwap": mem.CAS,
	"Add":            mem.Add,
	"Or":             mem.Or,
	"And":            mem.And,
}

func (c *compiler) atomic(f *ssa.Function, arguments []value) value {
	var op mem.Op
	for name, named := range atomicOps {
		if strings.HasPrefix(f.Name(), name) {
			op = named
		}
	}
	word := f.Signature.Recv()
	if word == nil {
		word = f.Signature.Params().At(0)
	}
	w, given := c.wordsOf(pointee(word.Type()))[0], [2]register{}
	for i := range arguments[1:] {
		given[i] = c.real(arguments[len(arguments)-1-i][0])
	}
	old := c.access(Access, op, arguments[0][0], w, given[0], given[1], 0)
	switch op {
	case mem.Store:
		return nil
	case mem.CAS:
		return one(c.binary(token.EQL, w.number, old, given[1]))
	case mem.Add:
		return one(c.binary(token.ADD, w.number, old, given[0]))
	}
	return one(old)
}

var machineRequests = map[string]Kind{
	"Await": Await, "Try": Try, "Yield": Yield, "Sleep": Sleep, "Now": Now, "Draw": Draw,
	"Fork": Fork, "Begin": Begin, "Patience": Patience, "Inside": Inside, "GaveUp": GaveUp,
}

func (c *compiler) ofMachine(name string, arguments value) value {
	kind := machineRequests[name]
	switch {
	case name == "Threads":
		return one(c.emit(instruction{opcode: opThreads}))
	case name == "Unbuffered":
		c.refuseIfReached(otherChannel)
		return nil
	case kind == Await || kind == Try:
		low, high, add := arguments[1].register, arguments[2].register, arguments[3].register
		return one(c.access(kind, mem.Add, arguments[0], Word{Size: 4}, add, low, high))
	}
	c.forked = c.forked || kind == Fork
	return one(c.ask(kind, c.real(append(arguments, operand{})[0])))
}

func (c *compiler) refuseIfReached(what string) {
	c.emit(instruction{opcode: opAsk, request: Request{Kind: Refuse, Text: what}})
}

func (c *compiler) builtin(name string, arguments []ssa.Value) value {
	switch name {
	case "len", "cap":
		return c.measure(name, arguments[0])
	case "min", "max":
		operator, best := map[string]token.Token{"min": token.LSS, "max": token.GTR}[name], c.word(arguments[0])
		for _, next := range arguments[1:] {
			best = c.choose(c.binary(operator, numberOf(next.Type()), c.word(next), best), c.word(next), best)
		}
		return one(best)
	case "append":
		return c.appendSlice(arguments[0], arguments[1])
	case "copy":
		return c.copySlice(arguments[0], arguments[1])
	case "clear":
		first, length, _, t := c.asSlice(arguments[0])
		c.repeat(length, func(i register) { c.store(c.element(first, t, i), t, c.zero(t)) })
	case "ssa:wrapnilchk":
		return c.valueOf(arguments[0])
	case "ssa:deferstack":
		return one(0)
	case "print", "println":
	default:
		reasons := map[string]string{"recover": recovering, "close": otherChannel, "delete": aMap, "Add": pointerTricks}
		c.refuse(cmp.Or(reasons[name], otherConstruct))
	}
	return nil
}

func (c *compiler) measure(name string, of ssa.Value) value {
	switch t := of.Type().Underlying().(type) {
	case *types.Chan:
		return c.onChannel(map[string]string{"len": "length", "cap": "capacity"}[name], of)
	case *types.Array:
		return one(c.constant(uint64(t.Len())))
	case *types.Basic:
		return one(c.emit(instruction{opcode: opLength, a: c.word(of)}))
	case *types.Map:
		c.refuse(aMap)
	}
	_, length, capacity, _ := c.asSlice(of)
	return one(map[string]register{"len": length, "cap": capacity}[name])
}

// An interface is the number of a type, and a value of one word or the address of a larger one.

func (c *compiler) typeNumber(t types.Type) register {
	return c.constant(learn(c, &c.boxed, t, types.Identical))
}

func (c *compiler) makeInterface(in *ssa.MakeInterface) value {
	t, held := in.X.Type(), c.valueOf(in.X)
	if len(held) > 1 {
		held = value{c.box(in, t, held)}
	}
	return slices.Concat(one(c.typeNumber(t)), held, one(0))[:2]
}

func (c *compiler) unbox(v value, t types.Type) value {
	if n := len(c.wordsOf(t)); n <= 1 {
		return v[1:][:n]
	}
	return c.load(v[1], t)
}

func (c *compiler) assertType(in *ssa.TypeAssert) value {
	v, fits := c.valueOf(in.X), register(0)
	wanted, toInterface := in.AssertedType.Underlying().(*types.Interface)
	for _, t := range c.boxed {
		if toInterface && types.Implements(t, wanted) || types.Identical(t, in.AssertedType) {
			fits = c.binary(token.OR, number{}, fits, c.binary(token.EQL, number{}, v[0].register, c.typeNumber(t)))
		}
	}
	result := c.newValue(in.AssertedType)
	c.assign(result, c.zero(in.AssertedType))
	c.when(fits, func() {
		if !toInterface {
			v = c.unbox(v, in.AssertedType)
		}
		c.assign(result, v)
	})
	if in.CommaOk {
		return append(result, operand{register: fits})
	}
	c.when(c.not(fits), func() { c.ask(Panic, c.constant(c.intern("a type assertion fails"))) })
	return result
}

func (c *compiler) callMethod(call *ssa.CallCommon) value {
	receiver, arguments := c.valueOf(call.Value), c.valuesOf(call.Args)
	var options []option
	for _, t := range c.boxed {
		if types.Implements(t, call.Value.Type().Underlying().(*types.Interface)) {
			method := c.main.Prog.LookupMethod(t, call.Method.Pkg(), call.Method.Name())
			options = append(options, option{c.typeNumber(t), method, func() value {
				return c.callFunction(method, append([]value{c.unbox(receiver, t)}, arguments...), nil)
			}})
		}
	}
	return c.dispatch(call, receiver[0].register, options)
}

// A function value is the address of its number, followed by what it has captured.

func closureType(f *ssa.Function) *types.Struct {
	fields := []*types.Var{types.NewField(token.NoPos, nil, "Func", types.Typ[types.Int], false)}
	for i, captured := range f.FreeVars {
		name := strings.Repeat("_", i) + "Captured"
		fields = append(fields, types.NewField(token.NoPos, nil, name, captured.Type(), false))
	}
	return types.NewStruct(fields, nil)
}

func (c *compiler) closure(maker ssa.Value, f *ssa.Function, captured []value) value {
	id := c.constant(learn(c, &c.funcs, f, equal))
	return value{c.box(maker, closureType(f), slices.Concat(append([]value{one(id)}, captured...)...))}
}

func (c *compiler) callClosure(call *ssa.CallCommon) value {
	address, arguments := c.valueOf(call.Value)[0], c.valuesOf(call.Args)
	address.selector = "Func"
	var options []option
	for i, f := range c.funcs {
		if types.Identical(f.Signature, call.Signature()) {
			options = append(options, option{c.constant(uint64(i + 1)), f, func() value {
				var captured []value
				rest := c.load(address, closureType(f))[1:]
				for _, variable := range f.FreeVars {
					n := len(c.wordsOf(variable.Type()))
					captured, rest = append(captured, rest[:n]), rest[n:]
				}
				return c.callFunction(f, arguments, captured)
			}})
		}
	}
	return c.dispatch(call, c.load(address, types.Typ[types.Int])[0].register, options)
}

// option is one function that a call may go to.
type option struct {
	number   register
	function *ssa.Function
	call     func() value
}

func (c *compiler) dispatch(call *ssa.CallCommon, chosen register, options []option) value {
	if i := slices.IndexFunc(options, func(o option) bool { return o.number == chosen }); i >= 0 {
		return options[i].call()
	}
	results := c.newValue(call.Signature().Results())
	var ends []func()
	for _, o := range options {
		c.when(c.binary(token.EQL, number{}, chosen, o.number), func() {
			if c.frame.isInside(o.function) {
				c.refuseIfReached(recursion)
				return
			}
			c.assign(results, o.call())
			ends = append(ends, c.jump())
		})
	}
	c.ask(Panic, c.constant(c.intern("nil pointer dereference")))
	for _, land := range ends {
		land()
	}
	return results
}
