package compile

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// An interface is the number of a type, and a value of one word or the address of a larger one.

func (c *compiler) typeNumber(t types.Type) register {
	n, known := c.numbers.At(t).(uint64)
	if !known {
		c.boxed, c.again = append(c.boxed, t), true
		n = uint64(len(c.boxed))
		c.numbers.Set(t, n)
	}
	return c.constant(n)
}

func (c *compiler) implements(t types.Type, wanted *types.Interface) bool {
	key := implementation{t, wanted}
	does, known := c.implementations[key]
	if !known {
		does = types.Implements(t, wanted)
		c.implementations[key] = does
	}
	return does
}

type implementation struct {
	t      types.Type
	wanted *types.Interface
}

// pack returns a value as one word.
func (c *compiler) pack(maker ssa.Value, t types.Type, v value) operand {
	if len(v) > 1 {
		return c.box(maker, t, v)
	}
	return append(slices.Clip(v), operand{})[0]
}

func (c *compiler) makeInterface(maker ssa.Value, t types.Type, v value) value {
	if types.IsInterface(t) {
		return v
	}
	return value{{register: c.typeNumber(t)}, c.pack(maker, t, v)}
}

func (c *compiler) unbox(v value, t types.Type) value {
	if n := len(c.wordsOf(t)); n <= 1 {
		return v[1:][:n]
	}
	return c.loadUnchanging(v[1], t)
}

// byType looks up what is known of an interface's type. It is 0 for nil.
func (c *compiler) byType(v value, entry func(types.Type) uint64) register {
	table := make([]uint64, len(c.boxed)+2)
	for i, t := range c.boxed {
		table[i+1] = entry(t)
	}
	if typeNumber := v[0].register; c.IsConstant(typeNumber) {
		return c.constant(table[c.Registers[typeNumber]])
	}
	return c.emit(instruction{Opcode: interp.OpLookUp, A: v[0].register, Table: table})
}

func (c *compiler) assertType(in *ssa.TypeAssert) value {
	v, t := c.valueOf(in.X), in.AssertedType
	wanted, toInterface := t.Underlying().(*types.Interface)
	var fits register
	if toInterface {
		fits = c.byType(v, func(t types.Type) uint64 { return interp.Bit(c.implements(t, wanted)) })
	} else if n, isMade := c.numbers.At(t).(uint64); isMade {
		fits = c.binary(token.EQL, number{}, v[0].register, c.constant(n))
	}
	unwrap := func() value {
		if toInterface {
			return v
		}
		return c.unbox(v, t)
	}
	var result value
	switch {
	case fits == 0:
		result = c.zero(t)
	case c.IsConstant(fits):
		result = unwrap()
	default:
		result = c.newValue(t)
		c.assign(result, c.zero(t))
		c.when(fits, func() { c.assign(result, unwrap()) })
	}
	if in.CommaOk {
		return append(slices.Clip(result), operand{register: fits})
	}
	c.when(c.not(fits), func() {
		source, missing := c.text(interp.TypeName(in.X.Type())), register(0)
		if toInterface {
			source = c.text("interface")
			missing = c.byType(v, func(t types.Type) uint64 { return c.Texts.Intern(missingMethod(t, wanted)) })
		}
		c.ofStub("failAssertion", one(source), one(c.text(interp.TypeName(t))), one(missing), value{v[0], {}})
	})
	return result
}

func missingMethod(t types.Type, wanted *types.Interface) string {
	if method, _ := types.MissingMethod(t, wanted, true); method != nil {
		return method.Name()
	}
	return ""
}

// forEachType runs the code for the type of an interface, among those that have some.
func (c *compiler) forEachType(v value, results int, has func(types.Type) bool, code func(types.Type) value) value {
	returned := make(value, results)
	for i := range returned {
		returned[i].register = c.move(0, 0)
	}
	for i, t := range c.boxed {
		if has(t) {
			isThis := c.binary(token.EQL, number{}, v[0].register, c.constant(uint64(i+1)))
			c.when(isThis, func() { c.assign(returned, code(t)) })
		}
	}
	return returned
}

// equalInterfaces compares the words, unless the interface may hold a type for which that is not enough.
func (c *compiler) equalInterfaces(a, b value, static *types.Interface) register {
	isSpecial := func(t types.Type) bool {
		words := c.wordsOf(t)
		return !types.Comparable(t) || len(words) > 1 || len(words) == 1 && words[0].Number.Float
	}
	sameWords := func(a, b value) (sameType, sameValue register) {
		return c.binary(token.EQL, number{}, a[0].register, b[0].register),
			c.binary(token.EQL, number{}, c.real(a[1]), c.real(b[1]))
	}
	mayBeSpecial := func(v value) bool {
		if n := v[0].register; c.IsConstant(n) {
			return n != 0 && isSpecial(c.boxed[c.Registers[n]-1])
		}
		return slices.ContainsFunc(c.boxed, func(t types.Type) bool { return c.implements(t, static) && isSpecial(t) })
	}
	if !mayBeSpecial(a) || !mayBeSpecial(b) {
		sameType, sameValue := sameWords(a, b)
		return c.binary(token.AND, number{}, sameType, sameValue)
	}
	failure := "failComparison"
	if c.frame.facts != nil && c.frame.facts.name == "mustHash" || c.frame.path.routine.name == "failHash" {
		failure = "failHash"
	}
	r := c.routineFor(routineKey{role: roleOfValues, name: failure}, 4, 1, func(given value) value {
		a, b := given[:2], given[2:]
		sameType, sameValue := sameWords(a, b)
		equal := c.move(0, c.binary(token.AND, number{}, sameType, sameValue))
		c.when(sameType, func() {
			c.forEachType(a, 0, isSpecial, func(t types.Type) value {
				if types.Comparable(t) {
					c.move(equal, c.equal(c.unbox(a, t), c.unbox(b, t), t))
				} else {
					c.ofStub(failure, one(c.text(interp.TypeName(t))))
				}
				return nil
			})
		})
		return one(equal)
	})
	return c.callRoutine(r, slices.Concat(a, b))[0].register
}
