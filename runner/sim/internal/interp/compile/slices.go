package compile

import (
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/interp"
)

const (
	outOfRange = "index out of range [%[1]d] with length %[2]d"
	// mostLength is where Go itself refuses to make a slice of bytes.
	mostLength = 1 << 48
)

// element returns the address of an element, whose index has been checked.
func (c *compiler) element(first operand, t types.Type, index register) operand {
	first.selector, first.isValid = elements, true
	if c.IsConstant(index) {
		first.offset += int64(c.Registers[index]) * sizeOf(t)
		return first
	}
	distance := c.binary(token.MUL, number{}, index, c.constant(uint64(sizeOf(t))))
	return operand{register: c.binary(token.ADD, number{}, c.real(first), distance), selector: elements, isValid: true}
}

// below returns n, and panics unless it is below the limit. See boundsText for the text.
func (c *compiler) below(n, limit register, text string) register {
	if c.IsConstant(n) && c.IsConstant(limit) && c.Registers[n] < c.Registers[limit] {
		return n
	}
	return c.emit(instruction{Opcode: interp.OpBelow, A: n, B: limit, Request: interp.Request{Text: text}})
}

// bounded is below for an index that the program gives.
func (c *compiler) bounded(index ssa.Value, limit register, text string) register {
	if !interp.NumberOf(index.Type()).Signed {
		text = strings.ReplaceAll(text, "%[1]d", "%[4]d")
	}
	return c.below(c.word(index), limit, text)
}

// asSlice returns the first element, length and capacity of a slice or an array's address.
func (c *compiler) asSlice(v ssa.Value) (first operand, length, capacity register, element types.Type) {
	if pointer, is := v.Type().Underlying().(*types.Pointer); is {
		array := pointer.Elem().Underlying().(*types.Array)
		length = c.constant(uint64(array.Len()))
		return c.notNil(v), length, length, array.Elem()
	}
	words := c.valueOf(v)
	return words[0], words[1].register, words[2].register, v.Type().Underlying().(*types.Slice).Elem()
}

func (c *compiler) makeSlice(in *ssa.MakeSlice) value {
	t := in.Type().Underlying().(*types.Slice).Elem()
	limit := c.constant(mostLength / uint64(max(sizeOf(t), 1)))
	if sizeOf(t) == 0 {
		limit = c.constant(1 << 63)
	}
	length := c.below(c.word(in.Len), limit, "makeslice: len out of range")
	capacity := c.below(c.word(in.Cap), limit, "makeslice: cap out of range")
	if c.word(in.Len) != c.word(in.Cap) {
		length = c.below(length, c.successor(capacity), "makeslice: cap out of range")
	}
	return value{{register: c.allocateArray(t, "", capacity)}, {register: length}, {register: capacity}}
}

func (c *compiler) reslice(in *ssa.Slice) value {
	atMost := func(given ssa.Value, usual, limit register, text string) register {
		if given == nil {
			return usual
		}
		return c.bounded(given, c.successor(limit), "slice bounds out of range "+text)
	}
	if interp.IsString(in.X.Type()) {
		text := c.word(in.X)
		length := c.lengthOfText(text)
		high := atMost(in.High, length, length, "[:%[1]d] with length %[3]d")
		return one(c.host(interp.TextSlice, text, atMost(in.Low, 0, high, "[%[1]d:%[3]d]"), high))
	}
	first, high, most, element := c.asSlice(in.X)
	withRoom := " with capacity %[3]d"
	if interp.IsAddress(in.X.Type()) {
		withRoom = " with length %[3]d"
	}
	var low register
	switch array, _ := in.X.(*ssa.Alloc); {
	case array != nil && array.Comment == "makeslice": // as SSA writes a make whose capacity is a constant
		high = c.below(c.word(in.High), c.constant(1<<63), "makeslice: len out of range")
		high = c.below(high, c.successor(most), "makeslice: cap out of range")
	case in.Max != nil:
		most = atMost(in.Max, most, most, "[::%[1]d]"+withRoom)
		high = atMost(in.High, high, most, "[:%[1]d:%[3]d]")
		low = atMost(in.Low, 0, high, "[%[1]d:%[3]d:]")
	default:
		high = atMost(in.High, high, most, "[:%[1]d]"+withRoom)
		low = atMost(in.Low, 0, high, "[%[1]d:%[3]d]")
	}
	return value{
		c.element(first, element, low),
		{register: c.binary(token.SUB, interp.Signed64, high, low)},
		{register: c.binary(token.SUB, interp.Signed64, most, low)},
	}
}

// repeat runs body for each index below count.
func (c *compiler) repeat(count register, body func(index register)) {
	const mostUnrolled = 8
	if c.IsConstant(count) && c.Registers[count] <= mostUnrolled {
		for i := range c.Registers[count] {
			body(c.constant(i))
		}
		return
	}
	index, top := c.move(0, 0), len(c.Code)
	c.when(c.binary(token.LSS, interp.Signed64, index, count), func() {
		body(index)
		c.move(index, c.successor(index))
		c.jumpBack(top)
		c.last().Request.Quiet = true // nobody waits in such a loop
	})
}

// copyFrom copies the first elements of a slice or a string, as if through a buffer.
func (c *compiler) copyFrom(source ssa.Value, target operand, count register) {
	if interp.IsString(source.Type()) {
		t := types.Typ[types.Byte]
		c.repeat(count, func(i register) {
			c.store(c.element(target, t, i), t, one(c.host(interp.TextByte, c.word(source), i)))
		})
		return
	}
	first, _, _, t := c.asSlice(source)
	if first.local != nil && first.local != target.local {
		c.copyForward(target, first, t, count)
		return
	}
	distance := c.binary(token.SUB, number{}, c.real(target), c.real(first))
	bytes := c.binary(token.MUL, number{}, count, c.constant(uint64(sizeOf(t))))
	overlaps := c.binary(token.LSS, number{}, distance, bytes)
	last := c.binary(token.SUB, interp.Signed64, count, c.constant(1))
	c.repeat(c.unlessEmpty(t, count), func(i register) {
		index := c.choose(overlaps, c.binary(token.SUB, interp.Signed64, last, i), i)
		c.store(c.element(target, t, index), t, c.load(c.element(first, t, index), t))
	})
}

// unlessEmpty returns the count, or 0 for elements that have nothing to copy.
func (c *compiler) unlessEmpty(t types.Type, count register) register {
	if len(c.wordsOf(t)) == 0 {
		return 0
	}
	return count
}

func (c *compiler) copyForward(to, from operand, t types.Type, count register) {
	c.repeat(c.unlessEmpty(t, count), func(i register) {
		c.store(c.element(to, t, i), t, c.load(c.element(from, t, i), t))
	})
}

func (c *compiler) copySlice(to, from ssa.Value) value {
	target, room, _, _ := c.asSlice(to)
	length := c.measure("len", from)[0].register
	count := c.choose(c.binary(token.LSS, interp.Signed64, room, length), room, length)
	c.copyFrom(from, target, count)
	return one(count)
}

func (c *compiler) appendSlice(to, more ssa.Value) value {
	old, length, capacity, t := c.asSlice(to)
	added := c.measure("len", more)[0].register
	sum := c.binary(token.ADD, interp.Signed64, length, added)
	total := c.below(sum, c.constant(1<<63), "growslice: len out of range")
	first, room := operand{register: c.move(0, c.real(old))}, c.move(0, capacity)
	c.when(c.binary(token.GTR, interp.Signed64, total, capacity), func() {
		c.move(room, c.host(interp.GrownCapacity, capacity, total, c.constant(uint64(sizeOf(t)))))
		c.move(first.register, c.allocateArray(t, "", room))
		c.copyForward(first, old, t, length)
	})
	c.copyFrom(more, c.element(first, t, length), added)
	return value{first, {register: total}, {register: room}}
}
