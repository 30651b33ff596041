package interp

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// value is a Go value, word by word.
type value []operand

// operand is one word. If it is an address, the compiler may know more about it.
type operand struct {
	register register
	local    *local // what it points into, in place of the register
	offset   int64
	selector string // by which it was reached
}

// local is a variable that lives in registers, for as long as nothing needs its address.
type local struct {
	origin
	words  map[int64]operand // by offset
	frozen bool              // it never changes
	shared bool              // the constructor made it, so that threads must not write their copies
}

// origin is where a variable is made.
type origin struct {
	path  string
	value ssa.Value
}

func one(r register) value { return value{{register: r}} }

func (c *compiler) newValue(t types.Type) value {
	v := make(value, len(c.wordsOf(t)))
	for i := range v {
		v[i].register = c.newRegister()
	}
	return v
}

func (c *compiler) zero(t types.Type) value { return make(value, len(c.wordsOf(t))) }

func (c *compiler) assign(to, from value) {
	for i := range to {
		c.move(to[i].register, c.real(from[i]))
	}
}

// real returns a register that holds the word. For a local that takes another pass.
func (c *compiler) real(o operand) register {
	if o.local != nil {
		c.escaped[o.local.origin], c.again = true, true
		return c.newRegister()
	}
	if o.offset != 0 {
		return c.binary(token.ADD, number{}, o.register, c.constant(uint64(o.offset)))
	}
	return o.register
}

// variable makes the variable that v is the address of.
func (c *compiler) variable(v ssa.Value) operand {
	const mostInRegisters = 64
	t, key, name := pointee(v.Type()), origin{c.frame.path, v}, ""
	if _, isGlobal := v.(*ssa.Global); isGlobal {
		name = v.Name()
	}
	array, isArray := t.Underlying().(*types.Array)
	switch {
	case isArray && (c.escaped[key] || array.Len() > mostInRegisters):
		return operand{register: c.allocate(c.shapeOf(array.Elem(), name, true), c.constant(uint64(array.Len())))}
	case c.escaped[key] || len(c.wordsOf(t)) > mostInRegisters:
		return operand{register: c.allocate(c.shapeOf(t, name, false), c.constant(1)), selector: fmt.Sprintf("%p", v)}
	}
	l := &local{origin: key, words: map[int64]operand{}, shared: !c.forked}
	for _, w := range c.wordsOf(t) {
		l.words[int64(w.Offset)] = operand{register: c.move(0, 0)}
	}
	return operand{local: l}
}

// box returns the address of a copy of v that never changes.
func (c *compiler) box(maker ssa.Value, t types.Type, v value) operand {
	key := origin{c.frame.path, maker}
	if c.escaped[key] {
		address := operand{register: c.allocate(c.shapeOf(t, "", false), c.constant(1))}
		c.store(address, t, v)
		return address
	}
	l := &local{origin: key, words: map[int64]operand{}, frozen: true}
	for i, w := range c.wordsOf(t) {
		l.words[int64(w.Offset)] = v[i]
	}
	return operand{local: l}
}

func (c *compiler) allocate(shape *Shape, count register) register {
	return c.emit(instruction{opcode: opAsk, b: count, request: Request{Kind: Allocate, Shape: shape}})
}

func pointee(t types.Type) types.Type { return t.Underlying().(*types.Pointer).Elem() }

func (c *compiler) load(address operand, t types.Type) (v value) {
	for _, w := range c.wordsOf(t) {
		held, inRegister := address.at(w)
		switch {
		case !inRegister:
			v = append(v, operand{register: c.access(Access, mem.PlainLoad, address, w, 0, 0, 0)})
		case address.local.frozen:
			v = append(v, held)
		default:
			v = append(v, operand{register: c.move(0, held.register)})
		}
	}
	return v
}

func (c *compiler) store(address operand, t types.Type, v value) {
	for i, w := range c.wordsOf(t) {
		if held, inRegister := address.at(w); inRegister && address.local.shared != c.forked {
			c.move(held.register, c.real(v[i]))
		} else {
			c.access(Access, mem.PlainStore, address, w, c.real(v[i]), 0, 0)
		}
	}
}

func (o operand) at(w Word) (held operand, inRegister bool) {
	if o.local != nil {
		held, inRegister = o.local.words[o.offset+int64(w.Offset)]
	}
	return held, inRegister
}

// access touches a word of memory, and returns what it held.
func (c *compiler) access(kind Kind, op mem.Op, address operand, w Word, value, second, third register) register {
	in := instruction{
		opcode:  opAsk,
		a:       c.real(operand{register: address.register, local: address.local}),
		b:       value,
		c:       second,
		d:       third,
		number:  w.number,
		class:   class{cmp.Or(w.selector, address.selector), w.Size},
		request: Request{Kind: kind, Op: op, Size: w.Size, Address: uint64(address.offset) + uint64(w.Offset)},
	}
	within := c.frame.function.Pkg
	in.request.Quiet = op.Plain() && within != nil && (within == c.machine || within.Pkg.Path() == "sync")
	if op.Writes() && c.forked {
		c.written[in.class] = true
	}
	return c.emit(in)
}

// element returns the address of an element, whose index has been checked.
func (c *compiler) element(first operand, t types.Type, index register) operand {
	first.selector = elements
	if c.isConstant(index) {
		first.offset += int64(c.registers[index]) * sizeOf(t)
		return first
	}
	distance := c.binary(token.MUL, number{}, index, c.constant(uint64(sizeOf(t))))
	return operand{register: c.binary(token.ADD, number{}, c.real(first), distance), selector: elements}
}

// below returns n, and panics with a text for both numbers unless n is below the limit.
func (c *compiler) below(n, limit register, text string) register {
	if c.isConstant(n) && c.isConstant(limit) && c.registers[n] < c.registers[limit] {
		return n
	}
	return c.emit(instruction{opcode: opBelow, a: n, b: limit, request: Request{Text: text}})
}

const outOfRange = "index out of range [%d] with length %d"

// asSlice returns the first element, length and capacity of a slice or an array's address.
func (c *compiler) asSlice(v ssa.Value) (first operand, length, capacity register, element types.Type) {
	words := c.valueOf(v)
	switch t := v.Type().Underlying().(type) {
	case *types.Slice:
		return words[0], words[1].register, words[2].register, t.Elem()
	case *types.Pointer:
		array := t.Elem().Underlying().(*types.Array)
		length = c.constant(uint64(array.Len()))
		return words[0], length, length, array.Elem()
	}
	c.refuse(otherConstruct)
	return
}

func (c *compiler) reslice(in *ssa.Slice) value {
	first, high, most, element := c.asSlice(in.X)
	atMost := func(given ssa.Value, usual, limit register) register {
		if given == nil {
			return usual
		}
		pastLimit := c.binary(token.ADD, signed64, limit, c.constant(1))
		return c.below(c.word(given), pastLimit, "slice bound %d is not below %d")
	}
	most = atMost(in.Max, most, most)
	high = atMost(in.High, high, most)
	low := atMost(in.Low, 0, high)
	return value{
		c.element(first, element, low),
		{register: c.binary(token.SUB, signed64, high, low)}, {register: c.binary(token.SUB, signed64, most, low)},
	}
}

// repeat runs body for each index below count.
func (c *compiler) repeat(count register, body func(index register)) {
	const mostUnrolled = 8
	if c.isConstant(count) && c.registers[count] <= mostUnrolled {
		for i := range c.registers[count] {
			body(c.constant(i))
		}
		return
	}
	index, top := c.move(0, 0), len(c.code)
	c.when(c.binary(token.LSS, signed64, index, count), func() {
		body(index)
		c.move(index, c.binary(token.ADD, signed64, index, c.constant(1)))
		c.jumpBack(top)
	})
}

func (c *compiler) copyElement(to, from operand, t types.Type, index register) {
	c.store(c.element(to, t, index), t, c.load(c.element(from, t, index), t))
}

func (c *compiler) copySlice(to, from ssa.Value) value {
	target, room, _, t := c.asSlice(to)
	source, length, _, _ := c.asSlice(from)
	count := c.choose(c.binary(token.LSS, signed64, room, length), room, length)
	backward := c.binary(token.GTR, number{}, c.real(target), c.real(source))
	last := c.binary(token.SUB, signed64, count, c.constant(1))
	c.repeat(count, func(i register) {
		c.copyElement(target, source, t, c.choose(backward, c.binary(token.SUB, signed64, last, i), i))
	})
	return one(count)
}

func (c *compiler) appendSlice(to, more ssa.Value) value {
	old, length, capacity, t := c.asSlice(to)
	source, added, _, _ := c.asSlice(more)
	total := c.binary(token.ADD, signed64, length, added)
	first, room := operand{register: c.move(0, c.real(old))}, c.move(0, capacity)
	c.when(c.binary(token.GTR, signed64, total, capacity), func() {
		double := c.binary(token.ADD, signed64, capacity, capacity)
		c.move(room, c.choose(c.binary(token.GTR, signed64, total, double), total, double))
		c.move(first.register, c.allocate(c.shapeOf(t, "", true), room))
		c.repeat(length, func(i register) { c.copyElement(first, old, t, i) })
	})
	end := c.element(first, t, length)
	c.repeat(added, func(i register) { c.copyElement(end, source, t, i) })
	return value{first, {register: total}, {register: room}}
}
