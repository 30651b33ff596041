package interp

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

func (c *compiler) valueOf(v ssa.Value) value {
	switch v := v.(type) {
	case *ssa.Const:
		return c.literal(v)
	case *ssa.Global:
		learn(c, &c.globals, v, equal)
		return value{c.variables[v]}
	case *ssa.Function:
		return c.closure(v, v, nil)
	}
	return c.frame.values[v]
}

func (c *compiler) valuesOf(all []ssa.Value) (values []value) {
	for _, v := range all {
		values = append(values, c.valueOf(v))
	}
	return values
}

// word returns the register of a value that is one word.
func (c *compiler) word(v ssa.Value) register { return c.real(c.valueOf(v)[0]) }

func (c *compiler) literal(v *ssa.Const) value {
	switch n := numberOf(v.Type()); {
	case v.Value == nil:
		return c.zero(v.Type())
	case v.Value.Kind() == constant.String:
		return one(c.constant(c.intern(constant.StringVal(v.Value))))
	case v.Value.Kind() == constant.Bool:
		return one(c.constant(bit(constant.BoolVal(v.Value))))
	case n.float:
		return one(c.constant(n.fromFloat(v.Float64())))
	case n.signed:
		return one(c.constant(uint64(v.Int64())))
	}
	return one(c.constant(v.Uint64()))
}

func (c *compiler) statement(in ssa.Instruction) {
	switch in := in.(type) {
	case *ssa.Store:
		c.store(c.valueOf(in.Addr)[0], pointee(in.Addr.Type()), c.valueOf(in.Val))
	case *ssa.Send:
		c.onChannel("send", in.Chan)
	case *ssa.Panic:
		made, _ := in.X.(*ssa.MakeInterface)
		if made != nil && isString(made.X.Type()) {
			c.ask(Panic, c.word(made.X))
		} else {
			c.ask(Panic, c.constant(c.intern("with a value that is no string")))
		}
	case *ssa.Go:
		c.refuse(goStatement)
	default:
		c.refuse(aMap)
	}
}

func isString(t types.Type) bool { return types.Identical(t.Underlying(), types.Typ[types.String]) }

func (c *compiler) evaluate(in ssa.Value) value {
	switch in := in.(type) {
	case *ssa.Alloc:
		return value{c.variable(in)}
	case *ssa.BinOp:
		return one(c.operate(in))
	case *ssa.UnOp:
		return c.unary(in)
	case *ssa.Call:
		return c.call(&in.Call)
	case *ssa.ChangeType:
		return c.valueOf(in.X)
	case *ssa.ChangeInterface:
		return c.valueOf(in.X)
	case *ssa.Convert:
		return c.convert(in)
	case *ssa.Extract:
		parts := slices.Collect(in.Tuple.Type().(*types.Tuple).Variables())
		return c.valueOf(in.Tuple)[len(c.wordsOf(types.NewTuple(parts[:in.Index]...))):][:len(c.wordsOf(in.Type()))]
	case *ssa.Field:
		return c.part(in.X, offsetsOf(in.X.Type().Underlying().(*types.Struct))[in.Field], in.Type())
	case *ssa.FieldAddr:
		address, t := c.valueOf(in.X)[0], pointee(in.X.Type()).Underlying().(*types.Struct)
		address.offset += offsetsOf(t)[in.Field]
		address.selector = t.Field(in.Field).Name()
		return value{address}
	case *ssa.Index:
		return c.index(in)
	case *ssa.IndexAddr:
		first, length, _, t := c.asSlice(in.X)
		return value{c.element(first, t, c.below(c.word(in.Index), length, outOfRange))}
	case *ssa.Slice:
		return c.reslice(in)
	case *ssa.MakeSlice:
		capacity := c.below(c.word(in.Cap), c.constant(1<<40), "make: the size %d is not from 0 to %d")
		first := c.allocate(c.shapeOf(in.Type().Underlying().(*types.Slice).Elem(), "", true), capacity)
		return value{{register: first}, {register: c.word(in.Len)}, {register: capacity}}
	case *ssa.MakeInterface:
		return c.makeInterface(in)
	case *ssa.TypeAssert:
		return c.assertType(in)
	case *ssa.MakeClosure:
		return c.closure(in, in.Fn.(*ssa.Function), c.valuesOf(in.Bindings))
	case *ssa.MakeChan:
		if c.word(in.Size) == 0 {
			c.refuse(otherChannel)
		}
		return c.onChannel("makeChannel", in.Size)
	case *ssa.Select:
		return c.selectOne(in)
	case *ssa.MakeMap, *ssa.Lookup:
		c.refuse(aMap)
	}
	c.refuse(otherConstruct)
	return nil
}

func (c *compiler) binary(operator token.Token, n number, a, b register) register {
	if c.isConstant(a) && c.isConstant(b) && operator != token.QUO && operator != token.REM {
		return c.constant(n.binary(operator, c.registers[a], c.registers[b]))
	}
	return c.emit(instruction{opcode: opBinary, operator: operator, number: n, a: a, b: b})
}

func (c *compiler) choose(condition, yes, no register) register {
	return c.emit(instruction{opcode: opChoose, a: condition, b: yes, c: no})
}

func (c *compiler) not(r register) register { return c.binary(token.XOR, number{}, r, c.constant(1)) }

func (c *compiler) operate(in *ssa.BinOp) register {
	switch {
	case in.Op == token.EQL:
		return c.same(in.X, in.Y)
	case in.Op == token.NEQ:
		return c.not(c.same(in.X, in.Y))
	case isString(in.X.Type()) && in.Op == token.ADD:
		return c.emit(instruction{opcode: opConcatenate, a: c.word(in.X), b: c.word(in.Y)})
	case isString(in.X.Type()):
		c.refuse(otherConstruct)
	}
	second := c.word(in.Y)
	if (in.Op == token.SHL || in.Op == token.SHR) && numberOf(in.Y.Type()).signed {
		second = c.below(second, c.constant(1<<63), "negative shift amount %[1]d")
	}
	return c.binary(in.Op, numberOf(in.X.Type()), c.word(in.X), second)
}

func (c *compiler) same(x, y ssa.Value) register {
	a, b, words := c.valueOf(x), c.valueOf(y), c.wordsOf(x.Type())
	if slices.ContainsFunc([]ssa.Value{x, y}, isNil) {
		words = words[:1]
	} else if wanted, is := x.Type().Underlying().(*types.Interface); is {
		isWide := func(t types.Type) bool { return types.Implements(t, wanted) && len(c.wordsOf(t)) > 1 }
		if slices.ContainsFunc(c.boxed, isWide) {
			c.refuse(otherConstruct)
		}
	}
	all := c.constant(1)
	for i, w := range words {
		equal := c.binary(token.EQL, w.number, c.real(a[i]), c.real(b[i]))
		if i > 0 {
			equal = c.binary(token.AND, number{}, all, equal)
		}
		all = equal
	}
	return all
}

func isNil(v ssa.Value) bool {
	literal, is := v.(*ssa.Const)
	return is && literal.IsNil()
}

func (c *compiler) unary(in *ssa.UnOp) value {
	n := numberOf(in.Type())
	switch in.Op {
	case token.MUL:
		return c.load(c.valueOf(in.X)[0], in.Type())
	case token.NOT:
		return one(c.not(c.word(in.X)))
	case token.SUB:
		return one(c.binary(token.SUB, n, 0, c.word(in.X)))
	case token.XOR:
		return one(c.binary(token.XOR, n, c.word(in.X), c.constant(^uint64(0))))
	}
	if in.CommaOk || len(*in.Referrers()) > 0 && len(c.wordsOf(in.Type())) > 0 {
		c.refuse(otherChannel)
	}
	c.onChannel("receive", in.X)
	return c.zero(in.Type())
}

func (c *compiler) convert(in *ssa.Convert) value {
	from, to := c.wordsOf(in.X.Type()), c.wordsOf(in.Type())
	switch {
	case len(from) != 1 || len(to) != 1 || isString(in.Type()):
		c.refuse(otherConstruct)
	case c.reinterprets(in):
		c.refuse(pointerTricks)
	case from[0].Kind == Pointer && to[0].Kind == Pointer:
		return one(c.word(in.X))
	case from[0].Kind == Pointer || to[0].Kind == Pointer:
		c.refuse(pointerTricks)
	}
	return one(c.emit(instruction{opcode: opConvert, a: c.word(in.X), from: from[0].number, number: to[0].number}))
}

// reinterprets reports whether a conversion plainly reads a word at another size.
func (c *compiler) reinterprets(in *ssa.Convert) bool {
	inner, _ := in.X.(*ssa.Convert)
	if inner == nil {
		return false
	}
	var sizes []uint8
	for _, t := range []types.Type{inner.X.Type(), in.Type()} {
		if pointer, is := t.Underlying().(*types.Pointer); is && len(c.wordsOf(pointer.Elem())) > 0 {
			sizes = append(sizes, c.wordsOf(pointer.Elem())[0].Size)
		}
	}
	return len(sizes) == 2 && sizes[0] != sizes[1]
}

// part returns what lies at an offset in a struct or an array.
func (c *compiler) part(whole ssa.Value, offset int64, t types.Type) value {
	first := slices.IndexFunc(c.wordsOf(whole.Type()), func(w Word) bool { return int64(w.Offset) >= offset })
	return c.valueOf(whole)[max(first, 0):][:len(c.wordsOf(t))]
}

func (c *compiler) index(in *ssa.Index) value {
	array, is := in.X.Type().Underlying().(*types.Array)
	if !is {
		c.refuse(otherConstruct)
	}
	index, chosen := c.below(c.word(in.Index), c.constant(uint64(array.Len())), outOfRange), c.zero(in.Type())
	for i := range array.Len() {
		matches := c.binary(token.EQL, number{}, index, c.constant(uint64(i)))
		for j, o := range c.part(in.X, i*sizeOf(in.Type()), in.Type()) {
			chosen[j].register = c.choose(matches, c.real(o), chosen[j].register)
		}
	}
	return chosen
}

func (c *compiler) onChannel(stub string, argument ssa.Value) value {
	return c.callStub(c.machine.Func(stub), []value{c.valueOf(argument)}, nil)
}

func (c *compiler) selectOne(in *ssa.Select) value {
	usesValue := slices.ContainsFunc(*in.Referrers(), func(user ssa.Instruction) bool {
		part, is := user.(*ssa.Extract)
		return is && part.Index > 0 && len(c.wordsOf(part.Type())) > 0 && len(*part.Referrers()) > 0
	})
	if in.Blocking || len(in.States) != 1 || usesValue {
		c.refuse(otherChannel)
	}
	stub := "tryReceive"
	if in.States[0].Dir == types.SendOnly {
		stub = "trySend"
	}
	c.frame.at, c.frame.site = in.States[0].Pos, nil
	result := c.zero(in.Type())
	result[0].register = c.binary(token.SUB, signed64, c.onChannel(stub, in.States[0].Chan)[0].register, c.constant(1))
	return result
}
