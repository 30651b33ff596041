package compile

import (
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

func (c *compiler) builtin(builtin *ssa.Builtin, arguments []ssa.Value) value {
	switch name := builtin.Name(); name {
	case "len", "cap":
		return c.measure(name, arguments[0])
	case "min", "max":
		best := c.word(arguments[0])
		for _, next := range arguments[1:] {
			best = c.extreme(name, next.Type(), best, c.word(next))
		}
		return one(best)
	case "append":
		return c.appendSlice(arguments[0], arguments[1])
	case "copy":
		return c.copySlice(arguments[0], arguments[1])
	case "clear":
		c.clear(arguments[0])
	case "delete":
		c.onMap(arguments[0], "delete", c.valueOf(arguments[1]))
	case "close":
		c.closeChannel(arguments[0])
	case "recover":
		return c.recovered()
	case "panic":
		c.panicWith(c.valueOf(arguments[0]))
	case "complex":
		return value{c.valueOf(arguments[0])[0], c.valueOf(arguments[1])[0]}
	case "real":
		return c.valueOf(arguments[0])[:1]
	case "imag":
		return c.valueOf(arguments[0])[1:]
	case "print", "println":
		c.print(arguments, name == "println")
	case "ssa:wrapnilchk":
		return c.receiverOfWrapper(arguments[0], arguments[2])
	case "ssa:deferstack":
		return one(c.frame.height)
	default:
		return c.ofUnsafe(name, arguments)
	}
	return nil
}

// receiverOfWrapper returns the pointer through which a method with a value receiver is called, and panics for nil.
func (c *compiler) receiverOfWrapper(pointer, method ssa.Value) value {
	address := c.valueOf(pointer)[0]
	if address.local == nil && !address.isValid {
		c.when(c.binary(token.EQL, number{}, c.real(address), 0), func() {
			qualified := interp.TypeName(pointee(pointer.Type()))
			_, name, _ := strings.Cut(qualified, ".")
			c.ofStub("failWrapper", one(c.text(qualified)), one(c.text(name)), c.valueOf(method))
		})
	}
	address.isValid = true
	return value{address}
}

func (c *compiler) ofUnsafe(name string, arguments []ssa.Value) value {
	switch name {
	case "Add":
		c.casts.isArbitrary = true
		return one(c.binary(token.ADD, number{}, c.word(arguments[0]), c.word(arguments[1])))
	case "Slice", "String":
		length := c.lengthAt(arguments[0], c.word(arguments[1]), "unsafe."+name)
		slice := value{{register: c.word(arguments[0])}, {register: length}, {register: length}}
		if name == "String" {
			return c.ofStub("stringOfBytes", slice)
		}
		c.casts.isArbitrary = true
		return slice
	case "SliceData":
		return one(c.word(arguments[0]))
	case "StringData":
		return c.ofStub("bytesOf", c.valueOf(arguments[0]))[:1]
	case "Sizeof":
		return one(c.constant(uint64(sizeOf(arguments[0].Type()))))
	case "Alignof":
		return one(c.constant(uint64(load.Sizes.Alignof(arguments[0].Type()))))
	}
	c.refuse(interp.OtherConstruct)
	return nil
}

// lengthAt returns a number of elements, and panics unless so many can follow the first.
func (c *compiler) lengthAt(first ssa.Value, length register, function string) register {
	address, size := c.word(first), uint64(sizeOf(pointee(first.Type())))
	length = c.below(length, c.constant(1<<63), function+": len out of range")
	isNil := c.binary(token.EQL, number{}, address, 0)
	limit := c.choose(isNil, c.constant(1), c.constant(1<<63))
	length = c.below(length, limit, function+": ptr is nil and len is not zero")
	if size == 0 {
		return length
	}
	room := c.binary(token.QUO, number{}, c.negate(number{}, address), c.constant(size))
	return c.below(length, c.successor(room), function+": len out of range")
}

func (c *compiler) measure(name string, of ssa.Value) value {
	method := map[string]string{"len": "length", "cap": "capacity"}[name]
	switch t := of.Type().Underlying().(type) {
	case *types.Chan:
		return c.onChannel(of, method)
	case *types.Map:
		return c.onMap(of, method)
	case *types.Array:
		return one(c.constant(uint64(t.Len())))
	case *types.Pointer:
		return one(c.constant(uint64(t.Elem().Underlying().(*types.Array).Len())))
	case *types.Basic:
		return one(c.lengthOfText(c.word(of)))
	}
	return one(c.valueOf(of)[map[string]int{"len": 1, "cap": 2}[name]].register)
}

func (c *compiler) lengthOfText(text register) register {
	if c.IsConstant(text) {
		return c.constant(uint64(len(c.Texts.All[c.Registers[text]])))
	}
	return c.host(interp.TextLength, text)
}

func (c *compiler) extreme(name string, t types.Type, a, b register) register {
	if n := interp.NumberOf(t); n.Float {
		f := map[string]*interp.HostFunction{"min": interp.FloatMin, "max": interp.FloatMax}[name]
		wide := c.host(f, c.convertNumber(a, n, interp.Float64Number), c.convertNumber(b, n, interp.Float64Number))
		return c.convertNumber(wide, interp.Float64Number, n)
	}
	return c.choose(c.order(map[string]token.Token{"min": token.LSS, "max": token.GTR}[name], t, b, a), b, a)
}

func (c *compiler) clear(v ssa.Value) {
	if _, isMap := v.Type().Underlying().(*types.Map); isMap {
		c.onMap(v, "clear")
		return
	}
	first, length, _, t := c.asSlice(v)
	c.repeat(length, func(i register) { c.store(c.element(first, t, i), t, c.zero(t)) })
}

func (c *compiler) print(arguments []ssa.Value, asLine bool) {
	if c.purpose != interp.Running {
		return
	}
	for i, v := range arguments {
		if asLine && i > 0 {
			c.ask(interp.Print, c.text(" "))
		}
		c.ask(interp.Print, c.printed(v))
	}
	if asLine {
		c.ask(interp.Print, c.text("\n"))
	}
}

// printed returns the text that print writes for a value.
func (c *compiler) printed(v ssa.Value) register {
	words, n := c.valueOf(v), interp.NumberOf(v.Type())
	format := func(kind, verb string, more ...register) register {
		return c.host(interp.HostFunctions["locklab/machine.Format"+kind], append([]register{c.text(verb)}, more...)...)
	}
	float := func(verb string, part operand, n number) register {
		wide := c.convertNumber(part.register, n, interp.Float64Number)
		return format("Float", verb, wide, c.constant(uint64(64-n.Spare)))
	}
	basic, isBasic := v.Type().Underlying().(*types.Basic)
	switch {
	case !isBasic || basic.Kind() == types.UnsafePointer:
		return c.printedAddress(v, func(r register) register { return format("Uint", "%#x", r) })
	case interp.IsString(basic):
		return words[0].register
	case basic.Info()&types.IsBoolean != 0:
		return c.choose(words[0].register, c.text("true"), c.text("false"))
	case interp.IsComplex(basic):
		half := interp.HalfOf(basic)
		return c.host(interp.TextJoin, float("(%g", words[0], half), float("%+gi)", words[1], half))
	case n.Float:
		return float("%g", words[0], n)
	case n.Signed:
		return format("Int", "%d", words[0].register)
	}
	return format("Uint", "%d", words[0].register)
}

// printedAddress is exact for nil. Any other address differs from run to run in Go, too.
func (c *compiler) printedAddress(v ssa.Value, inHex func(register) register) register {
	words := c.valueOf(v)
	address := inHex(c.real(words[0]))
	join := func(parts ...register) (all register) {
		for _, part := range parts {
			all = c.host(interp.TextJoin, all, part)
		}
		return all
	}
	switch v.Type().Underlying().(type) {
	case *types.Slice:
		number := interp.HostFunctions["locklab/machine.FormatInt"]
		return join(c.host(number, c.text("[%d/"), words[1].register),
			c.host(number, c.text("%d]"), words[2].register), address)
	case *types.Interface:
		return join(c.text("("), address, c.text(","), inHex(c.real(words[1])), c.text(")"))
	}
	return address
}
