package compile

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// value is a Go value, word by word.
type value []operand

// splitLike cuts v into values as long as the given ones.
func (v value) splitLike(others []value) (parts []value) {
	for _, other := range others {
		parts, v = append(parts, v[:len(other):len(other)]), v[len(other):]
	}
	return parts
}

// operand is one word. If it is an address, the compiler may know more about it.
type operand struct {
	register register
	isValid  bool   // it is not nil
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
	tries  int               // as when it was made; a panic would undo a write under more of them
}

// origin is where a variable is made.
type origin struct {
	path  *path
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

// notNil returns a pointer, and panics if it is nil.
func (c *compiler) notNil(v ssa.Value) operand {
	f, address := c.frame, c.valueOf(v)[0]
	here := f.current.Block()
	isChecked := slices.ContainsFunc(f.checked[v], func(b *ssa.BasicBlock) bool { return b.Dominates(here) })
	if address.local == nil && !address.isValid && !isChecked {
		c.emit(instruction{Opcode: interp.OpNotNil, A: c.real(address)})
		f.checked[v] = append(f.checked[v], here)
	}
	address.isValid = true
	return address
}

// global makes a package's variable.
func (c *compiler) global(v *ssa.Global) operand {
	address := c.variable(v)
	if address.local == nil {
		c.pin(address.register)
	}
	return address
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
		return operand{register: c.allocateArray(array.Elem(), name, c.constant(uint64(array.Len()))), isValid: true}
	case c.escaped[key] && sizeOf(t) == 0:
		c.learn(&c.needsZeroBase)
		return operand{register: c.zeroBase, isValid: true}
	case c.escaped[key] || len(c.wordsOf(t)) > mostInRegisters:
		address := c.allocate(c.shapeOf(t, name, false), c.constant(1))
		return operand{register: address, isValid: true, selector: fmt.Sprintf("%p", v)}
	}
	l := &local{origin: key, words: map[int64]operand{}, shared: !c.forked, tries: c.tries}
	for _, w := range c.wordsOf(t) {
		l.words[int64(w.Offset)] = operand{register: c.move(0, 0)}
	}
	return operand{local: l}
}

// box returns the address of a copy of v that never changes. With no maker, that is always in memory.
func (c *compiler) box(maker ssa.Value, t types.Type, v value) operand {
	key := origin{c.frame.path, maker}
	if maker == nil || c.escaped[key] {
		return c.quietlyIf(true, func() value {
			address := operand{register: c.allocate(c.shapeOf(t, "", false), c.constant(1)), isValid: true}
			c.store(address, t, v)
			return value{address}
		})[0]
	}
	l := &local{origin: key, words: map[int64]operand{}, frozen: true}
	for i, w := range c.wordsOf(t) {
		l.words[int64(w.Offset)] = v[i]
	}
	return operand{local: l}
}

// loadUnchanging reads what box has stored.
func (c *compiler) loadUnchanging(address operand, t types.Type) value {
	return c.quietlyIf(true, func() value { return c.load(address, t) })
}

func (c *compiler) allocate(shape *interp.Shape, count register) register {
	isInModel := c.frame.facts != nil && c.frame.facts.quiet
	request := interp.Request{Kind: interp.Allocate, Shape: shape, Quiet: isInModel}
	return c.emit(instruction{Opcode: interp.OpAsk, B: count, Request: request})
}

// allocateArray gives all that has no size one address, as Go does.
func (c *compiler) allocateArray(element types.Type, name string, count register) register {
	if sizeOf(element) == 0 || count == 0 {
		c.learn(&c.needsZeroBase)
		return c.zeroBase
	}
	return c.allocate(c.shapeOf(element, name, true), count)
}

func pointee(t types.Type) types.Type { return t.Underlying().(*types.Pointer).Elem() }

func (c *compiler) load(address operand, t types.Type) (v value) {
	for _, w := range c.wordsOf(t) {
		held, inRegister := address.at(w)
		switch {
		case !inRegister:
			v = append(v, operand{register: c.access(interp.Access, mem.PlainLoad, address, w, 0, 0, 0)})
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
		held, inRegister := address.at(w)
		if inRegister && address.local.shared != c.forked && address.local.tries == c.tries {
			c.move(held.register, c.real(v[i]))
		} else {
			c.access(interp.Access, mem.PlainStore, address, w, c.real(v[i]), 0, 0)
		}
	}
}

func (o operand) at(w interp.Word) (held operand, inRegister bool) {
	if o.local != nil {
		held, inRegister = o.local.words[o.offset+int64(w.Offset)]
	}
	return held, inRegister
}

// access touches a word of memory, and returns what it held.
func (c *compiler) access(
	kind interp.Kind, op mem.Op, address operand, w interp.Word, value, second, third register,
) register {
	in := instruction{
		Opcode:  interp.OpAsk,
		A:       c.real(operand{register: address.register, local: address.local}),
		B:       value,
		C:       second,
		D:       third,
		Number:  w.Number,
		Class:   interp.Class{Selector: cmp.Or(w.Selector, address.selector), Size: w.Size, Within: w.Within},
		Request: interp.Request{Kind: kind, Op: op, Size: w.Size, Address: uint64(address.offset) + uint64(w.Offset)},
	}
	in.Request.Quiet = op.Plain() && c.isQuiet()
	if op.Writes() && c.forked {
		c.written[in.Class] = true
	}
	return c.emit(in)
}
