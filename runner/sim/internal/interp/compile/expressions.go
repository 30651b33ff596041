package compile

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

func (c *compiler) valueOf(v ssa.Value) value {
	switch v := v.(type) {
	case *ssa.Const:
		return c.literal(v)
	case *ssa.Global:
		return value{c.addressOf(v)}
	case *ssa.Function:
		return c.closure(v, v, nil)
	}
	known, isKnown := c.frame.values[v]
	if !isKnown { // it is computed after a refusal
		return c.zero(v.Type())
	}
	return known
}

func (c *compiler) addressOf(v *ssa.Global) operand {
	if c.origins[v.Pkg.Pkg] == load.Opaque {
		c.refuseIfReached("the variable "+v.String(), interp.InsteadOf[interp.ForeignCode])
		return operand{}
	}
	c.globals.numberOf(c, v)
	address := c.variables[v]
	if address.local != nil && !c.frame.isMain {
		return operand{register: c.real(address)}
	}
	return address
}

func (c *compiler) valuesOf(all []ssa.Value) (values []value) {
	for _, v := range all {
		values = append(values, c.valueOf(v))
	}
	return values
}

// word returns the register of a value's first word.
func (c *compiler) word(v ssa.Value) register { return c.real(c.valueOf(v)[0]) }

func (c *compiler) literal(v *ssa.Const) value {
	switch n := interp.NumberOf(v.Type()); {
	case v.Value == nil:
		return c.zero(v.Type())
	case v.Value.Kind() == constant.String:
		return one(c.text(constant.StringVal(v.Value)))
	case v.Value.Kind() == constant.Bool:
		return one(c.constant(interp.Bit(constant.BoolVal(v.Value))))
	case interp.IsComplex(v.Type()):
		z, half := v.Complex128(), interp.HalfOf(v.Type())
		return append(one(c.constant(half.FromFloat(real(z)))), one(c.constant(half.FromFloat(imag(z))))...)
	case n.Float:
		return one(c.constant(n.FromFloat(v.Float64())))
	case n.Signed:
		return one(c.constant(uint64(v.Int64())))
	}
	return one(c.constant(v.Uint64()))
}

func (c *compiler) statement(in ssa.Instruction) {
	switch in := in.(type) {
	case *ssa.Store:
		if field, is := in.Addr.(*ssa.FieldAddr); !is || fieldOf(field).Name() != "_" {
			c.quietlyIf(c.isSetOnce(in.Addr), func() value {
				c.store(c.notNil(in.Addr), pointee(in.Addr.Type()), c.valueOf(in.Val))
				return nil
			})
		}
	case *ssa.MapUpdate:
		c.onMap(in.Map, "assign", c.valueOf(in.Key), c.valueOf(in.Value))
	case *ssa.Send:
		c.onChannel(in.Chan, "send", c.sent(in.X))
	case *ssa.Panic:
		c.panicWith(c.valueOf(in.X))
	case *ssa.Go:
		c.spawn(in)
	case *ssa.Defer:
		c.postpone(in)
	case *ssa.RunDefers:
		c.runDefers(in.Block())
	default:
		c.refuse(interp.OtherConstruct)
	}
}

func fieldOf(in *ssa.FieldAddr) *types.Var {
	return pointee(in.X.Type()).Underlying().(*types.Struct).Field(in.Field)
}

func (c *compiler) evaluate(in ssa.Value) value {
	switch in := in.(type) {
	case *ssa.Alloc:
		return c.quietlyIf(c.isSetOnce(in), func() value { return value{c.variable(in)} })
	case *ssa.BinOp:
		return c.operate(in)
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
		return c.fieldOfValue(c.valueOf(in.X), in.X.Type().Underlying().(*types.Struct), in.Field)
	case *ssa.FieldAddr:
		address := c.notNil(in.X)
		address.offset += offsetsOf(pointee(in.X.Type()).Underlying().(*types.Struct))[in.Field]
		address.selector = fieldOf(in).Id()
		return value{address}
	case *ssa.Index:
		return c.index(in)
	case *ssa.IndexAddr:
		first, length, _, t := c.asSlice(in.X)
		return value{c.element(first, t, c.bounded(in.Index, length, outOfRange))}
	case *ssa.Slice:
		return c.reslice(in)
	case *ssa.SliceToArrayPointer:
		slice, length := c.valueOf(in.X), pointee(in.Type()).Underlying().(*types.Array).Len()
		c.below(c.constant(uint64(length)), c.successor(slice[1].register),
			"cannot convert slice with length %[3]d to array or pointer to array with length %[1]d")
		return one(c.real(slice[0]))
	case *ssa.TypeAssert:
		return c.assertType(in)
	case *ssa.Select:
		return c.selectCase(in)
	case *ssa.Lookup:
		return c.onMap(in.X, "lookup", c.valueOf(in.Index))[:len(c.wordsOf(in.Type()))]
	case *ssa.Range:
		return c.beginRange(in)
	case *ssa.Next:
		return c.nextInRange(in)
	}
	return c.make(in)
}

func (c *compiler) make(in ssa.Value) value {
	switch in := in.(type) {
	case *ssa.MakeSlice:
		return c.makeSlice(in)
	case *ssa.MakeInterface:
		return c.makeInterface(in, in.X.Type(), c.valueOf(in.X))
	case *ssa.MakeClosure:
		return c.closure(in, in.Fn.(*ssa.Function), c.valuesOf(in.Bindings))
	case *ssa.MakeChan:
		return c.makeChannel(in)
	case *ssa.MakeMap:
		return c.quietlyIf(c.isQuiet(), func() value {
			return one(c.allocate(c.shapeOf(c.mapType(in.Type()), "", false), c.constant(1)))
		})
	}
	c.refuse(interp.OtherConstruct)
	return nil
}

func (c *compiler) binary(operator token.Token, n number, a, b register) register {
	divides := operator == token.QUO || operator == token.REM
	if c.IsConstant(a) && c.IsConstant(b) && (!divides || b != 0) {
		return c.constant(n.Binary(operator, c.Registers[a], c.Registers[b]))
	}
	return c.emit(instruction{Opcode: interp.OpBinary, Operator: operator, Number: n, A: a, B: b})
}

func (c *compiler) successor(r register) register {
	return c.binary(token.ADD, interp.Signed64, r, c.constant(1))
}

func (c *compiler) choose(condition, yes, no register) register {
	if c.IsConstant(condition) && c.IsConstant(yes) && c.IsConstant(no) {
		return [...]register{no, yes}[c.Registers[condition]]
	}
	return c.emit(instruction{Opcode: interp.OpChoose, A: condition, B: yes, C: no})
}

func (c *compiler) not(r register) register { return c.binary(token.XOR, number{}, r, c.constant(1)) }

func (c *compiler) operate(in *ssa.BinOp) value {
	t := in.X.Type()
	switch {
	case in.Op == token.EQL:
		return one(c.same(in.X, in.Y))
	case in.Op == token.NEQ:
		return one(c.not(c.same(in.X, in.Y)))
	case interp.IsComparison(in.Op):
		return one(c.order(in.Op, t, c.word(in.X), c.word(in.Y)))
	case interp.IsString(t):
		return one(c.host(interp.TextJoin, c.word(in.X), c.word(in.Y)))
	case interp.IsComplex(t):
		return c.operateOnComplex(in.Op, interp.HalfOf(t), c.valueOf(in.X), c.valueOf(in.Y))
	}
	second := c.word(in.Y)
	if (in.Op == token.SHL || in.Op == token.SHR) && interp.NumberOf(in.Y.Type()).Signed {
		second = c.below(second, c.constant(1<<63), "negative shift amount")
	}
	return one(c.binary(in.Op, interp.NumberOf(t), c.word(in.X), second))
}

func (c *compiler) order(operator token.Token, t types.Type, a, b register) register {
	if interp.IsString(t) {
		return c.binary(operator, interp.Signed64, c.host(interp.TextCompare, a, b), 0)
	}
	return c.binary(operator, interp.NumberOf(t), a, b)
}

func (c *compiler) operateOnComplex(operator token.Token, half number, a, b value) (result value) {
	var wide []register
	for _, part := range slices.Concat(a, b) {
		wide = append(wide, c.convertNumber(part.register, half, interp.Float64Number))
	}
	for i := range 2 {
		var part register
		switch operator {
		case token.MUL:
			part = c.host(interp.ComplexProduct[i], wide...)
		case token.QUO:
			part = c.host(interp.ComplexRatio[i], wide...)
		default:
			part = c.binary(operator, interp.Float64Number, wide[i], wide[2+i])
		}
		result = append(result, operand{register: c.convertNumber(part, interp.Float64Number, half)})
	}
	return result
}

func (c *compiler) same(x, y ssa.Value) register {
	if isNil(x) {
		x, y = y, x
	}
	a := c.valueOf(x)
	switch {
	case !isNil(y):
		return c.equal(a, c.valueOf(y), x.Type())
	case a[0].local != nil:
		return 0
	}
	return c.binary(token.EQL, number{}, c.real(a[0]), 0)
}

// equal compares part by part, and stops at the first difference, since a later part may panic.
func (c *compiler) equal(a, b value, t types.Type) register {
	var parts []func() register
	switch under := t.Underlying().(type) {
	case *types.Interface:
		return c.equalInterfaces(a, b, under)
	case *types.Struct:
		for i := range under.NumFields() {
			if c.isLaidOut(under.Field(i)) {
				parts = append(parts, func() register {
					return c.equal(c.fieldOfValue(a, under, i), c.fieldOfValue(b, under, i), under.Field(i).Type())
				})
			}
		}
	case *types.Array:
		n := len(c.wordsOf(under.Elem()))
		for i := 0; i < len(a); i += n {
			parts = append(parts, func() register { return c.equal(a[i:i+n], b[i:i+n], under.Elem()) })
		}
	default:
		for i, w := range c.wordsOf(t) {
			parts = append(parts, func() register { return c.binary(token.EQL, w.Number, c.real(a[i]), c.real(b[i])) })
		}
	}
	switch len(parts) {
	case 0:
		return c.constant(1)
	case 1:
		return parts[0]()
	}
	all := c.move(0, parts[0]())
	for _, part := range parts[1:] {
		c.when(all, func() { c.move(all, part()) })
	}
	return all
}

func isNil(v ssa.Value) bool {
	literal, is := v.(*ssa.Const)
	return is && literal.IsNil()
}

func (c *compiler) unary(in *ssa.UnOp) value {
	switch in.Op {
	case token.MUL:
		if _, isArray := in.Type().Underlying().(*types.Array); isArray && len(*in.Referrers()) == 0 {
			// Go does not read an array to range over its indexes, so that can be no race.
			if !c.unevaluated[in.Pos()] {
				c.notNil(in.X)
			}
			return nil
		}
		return c.quietlyIf(c.isSetOnce(in.X), func() value { return c.load(c.notNil(in.X), in.Type()) })
	case token.NOT:
		return one(c.not(c.word(in.X)))
	case token.SUB:
		var negated value
		for i, w := range c.wordsOf(in.Type()) {
			negated = append(negated, operand{register: c.negate(w.Number, c.valueOf(in.X)[i].register)})
		}
		return negated
	case token.XOR:
		return one(c.binary(token.XOR, interp.NumberOf(in.Type()), c.word(in.X), c.constant(^uint64(0))))
	}
	return c.receive(in)
}

func (c *compiler) negate(n number, r register) register {
	if n.Float {
		return c.binary(token.XOR, number{}, r, c.constant(1<<(63-n.Spare)))
	}
	return c.binary(token.SUB, n, 0, r)
}

func (c *compiler) convertNumber(r register, from, to number) register {
	switch {
	case from == to:
		return r
	case c.IsConstant(r):
		return c.constant(to.Convert(c.Registers[r], from))
	}
	return c.emit(instruction{Opcode: interp.OpConvert, A: r, From: from, Number: to})
}

func (c *compiler) convert(in *ssa.Convert) value {
	from, to, v := in.X.Type(), in.Type(), c.valueOf(in.X)
	switch {
	case interp.IsString(from) && interp.IsString(to):
		return v
	case interp.IsString(from):
		return c.ofStub([...]string{"runesOf", "bytesOf"}[interp.Bit(holdsBytes(to))], v)
	case interp.IsString(to) && len(v) == 1:
		return one(c.host(interp.TextOfRune, v[0].register))
	case interp.IsString(to):
		return c.ofStub([...]string{"stringOfRunes", "stringOfBytes"}[interp.Bit(holdsBytes(from))], v)
	case interp.IsAddress(from) || interp.IsAddress(to):
		if c.frame.facts.origin <= load.Dependency && c.frame.function != c.main.Func("locklabMain") {
			c.casts.note(from, to)
		}
		if inner, is := in.X.(*ssa.Convert); is && exposesInsides(inner.X.Type(), to) {
			c.refuse(interp.PointerTricks)
		}
		if !interp.IsAddress(to) {
			return one(c.emit(instruction{Opcode: interp.OpConvert, A: c.word(in.X), Exposes: true}))
		}
		return one(c.word(in.X))
	}
	var converted value
	for i, w := range c.wordsOf(to) {
		part := c.convertNumber(v[i].register, c.wordsOf(from)[i].Number, w.Number)
		converted = append(converted, operand{register: part})
	}
	return converted
}

func holdsBytes(slice types.Type) bool { return sizeOf(slice.Underlying().(*types.Slice).Elem()) == 1 }

// exposesInsides reports whether a cast between pointers takes a string or an interface for something else, or the
// other way round. The interpreter does not lay those out as Go does.
func exposesInsides(from, to types.Type) bool {
	source, isFromPointer := from.Underlying().(*types.Pointer)
	target, isToPointer := to.Underlying().(*types.Pointer)
	if !isFromPointer || !isToPointer {
		return false
	}
	shared := min(sizeOf(source.Elem()), sizeOf(target.Elem()), mostWords)
	return !slices.Equal(insides(source.Elem(), 0, shared), insides(target.Elem(), 0, shared))
}

// inside is a string or an interface within a value.
type inside struct {
	offset   int64
	isString bool
}

// insides lists those of a value that lies at an offset, as far as they start before the end.
func insides(t types.Type, offset, end int64) (all []inside) {
	if offset >= end || sizeOf(t) == 0 {
		return nil
	}
	switch under := t.Underlying().(type) {
	case *types.Struct:
		for i, at := range offsetsOf(under) {
			all = append(all, insides(under.Field(i).Type(), offset+at, end)...)
		}
	case *types.Array:
		for at := offset; at < min(end, offset+sizeOf(t)); at += sizeOf(under.Elem()) {
			all = append(all, insides(under.Elem(), at, end)...)
		}
	default:
		if interp.IsString(t) || types.IsInterface(t) {
			return []inside{{offset, interp.IsString(t)}}
		}
	}
	return all
}

// casts is what a program does with unsafe.Pointer.
type casts struct {
	types       []types.Type // that are converted to it, or from it
	isArbitrary bool
}

func (all *casts) note(from, to types.Type) {
	for _, t := range []types.Type{from, to} {
		pointer, is := t.Underlying().(*types.Pointer)
		isSame := func(known types.Type) bool { return types.Identical(known, pointer) }
		if is && !slices.ContainsFunc(all.types, isSame) {
			all.types = append(all.types, pointer)
		}
	}
	all.isArbitrary = all.isArbitrary || !interp.IsAddress(from)
}

// mayReinterpret reports whether a word may be reached under a name that is not its own.
func (all *casts) mayReinterpret() bool { return all.isArbitrary || len(all.types) > 1 }

// fieldOfValue returns a field of a struct that is in registers.
func (c *compiler) fieldOfValue(whole value, t *types.Struct, index int) value {
	if !c.isLaidOut(t.Field(index)) {
		return c.zero(t.Field(index).Type())
	}
	for i := range index {
		if c.isLaidOut(t.Field(i)) {
			whole = whole[len(c.wordsOf(t.Field(i).Type())):]
		}
	}
	n := len(c.wordsOf(t.Field(index).Type()))
	return whole[:n:n]
}

func (c *compiler) index(in *ssa.Index) value {
	array, is := in.X.Type().Underlying().(*types.Array)
	if !is {
		text := c.word(in.X)
		return one(c.host(interp.TextByte, text, c.bounded(in.Index, c.lengthOfText(text), outOfRange)))
	}
	return c.elementOfValue(c.valueOf(in.X), array, c.bounded(in.Index, c.constant(uint64(array.Len())), outOfRange))
}

func (c *compiler) elementOfValue(whole value, array *types.Array, index register) value {
	chosen := c.zero(array.Elem())
	n := len(chosen)
	if c.IsConstant(index) {
		return whole[int(c.Registers[index])*n:][:n:n]
	}
	for i := 0; i < len(whole); i += n {
		matches := c.binary(token.EQL, number{}, index, c.constant(uint64(i/n)))
		for j, o := range whole[i : i+n] {
			chosen[j].register = c.choose(matches, c.real(o), chosen[j].register)
		}
	}
	return chosen
}
