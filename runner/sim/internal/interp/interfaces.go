package interp

import (
	"fmt"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/internal/usercode/load"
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
	if typeNumber := v[0].register; c.isConstant(typeNumber) {
		return c.constant(table[c.registers[typeNumber]])
	}
	return c.emit(instruction{opcode: opLookUp, a: v[0].register, table: table})
}

func (c *compiler) assertType(in *ssa.TypeAssert) value {
	v, t := c.valueOf(in.X), in.AssertedType
	wanted, toInterface := t.Underlying().(*types.Interface)
	var fits register
	if toInterface {
		fits = c.byType(v, func(t types.Type) uint64 { return bit(c.implements(t, wanted)) })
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
	case c.isConstant(fits):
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
		c.ofStub("failAssertion", one(c.text(typeName(in.X.Type()))), one(c.text(typeName(t))), value{v[0], {}})
	})
	return result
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
		return !types.Comparable(t) || len(words) > 1 || len(words) == 1 && words[0].number.float
	}
	sameWords := func(a, b value) (sameType, sameValue register) {
		return c.binary(token.EQL, number{}, a[0].register, b[0].register),
			c.binary(token.EQL, number{}, c.real(a[1]), c.real(b[1]))
	}
	mayBeSpecial := func(v value) bool {
		if n := v[0].register; c.isConstant(n) {
			return n != 0 && isSpecial(c.boxed[c.registers[n]-1])
		}
		return slices.ContainsFunc(c.boxed, func(t types.Type) bool { return c.implements(t, static) && isSpecial(t) })
	}
	if !mayBeSpecial(a) || !mayBeSpecial(b) {
		sameType, sameValue := sameWords(a, b)
		return c.binary(token.AND, number{}, sameType, sameValue)
	}
	r := c.routineFor(routineKey{role: roleOfValues, name: "=="}, 4, 1, func(given value) value {
		a, b := given[:2], given[2:]
		sameType, sameValue := sameWords(a, b)
		equal := c.move(0, c.binary(token.AND, number{}, sameType, sameValue))
		c.when(sameType, func() {
			c.forEachType(a, 0, isSpecial, func(t types.Type) value {
				if types.Comparable(t) {
					c.move(equal, c.equal(c.unbox(a, t), c.unbox(b, t), t))
				} else {
					c.ofStub("failComparison", one(c.text(typeName(t))))
				}
				return nil
			})
		})
		return one(equal)
	})
	return c.callRoutine(r, slices.Concat(a, b))[0].register
}

// inspect compiles the machine's functions that look into a value of any type.
func (c *compiler) inspect(name string, arguments value) value {
	v := arguments[:2]
	switch name {
	case "KindOf":
		return one(c.byType(v, func(t types.Type) uint64 { return uint64(kindOf(t)) }))
	case "TypeName":
		name := c.byType(v, func(t types.Type) uint64 { return c.texts.intern(typeName(t)) })
		return one(c.choose(c.binary(token.EQL, number{}, v[0].register, 0), c.text("nil"), name))
	case "Text":
		return v[1:]
	case "Bits":
		isNarrow := c.byType(v, func(t types.Type) uint64 { return bit(kindOf(t) == reflect.Float32) })
		return one(c.choose(isNarrow, c.convertNumber(c.real(v[1]), float32Number, float64Number), c.real(v[1])))
	}
	results := 1
	if name == "Part" {
		results = 2
	}
	r := c.routineFor(routineKey{role: roleOfValues, name: name}, len(arguments), results, func(given value) value {
		return c.forEachType(given, results, c.hasParts, func(t types.Type) value {
			switch name {
			case "Len":
				return one(c.countParts(given, t))
			case "FieldName":
				return one(c.fieldName(t, given[2].register))
			}
			return c.partOf(given, t, given[2].register)
		})
	})
	return c.callRoutine(r, arguments)
}

// hasParts leaves out the insides of stubs, which are not those of Go.
func (c *compiler) hasParts(t types.Type) bool {
	if pointer, is := t.Underlying().(*types.Pointer); is {
		t = pointer.Elem()
	} else if kindOf(t) <= reflect.Float64 || !slices.Contains(kindsWithParts, kindOf(t)) {
		return false
	}
	named, is := types.Unalias(t).(*types.Named)
	isModel := is && named.Obj().Pkg() != nil && named.Obj().Name() != "pair" &&
		c.origins[named.Obj().Pkg()] >= load.Stub
	return !isModel && sizeOf(t) <= mostInspected
}

// mostInspected bounds the bytes of a value that fmt looks into.
const mostInspected = 1 << 10

var kindsWithParts = []reflect.Kind{
	reflect.Complex64, reflect.Complex128, reflect.Array, reflect.Map, reflect.Slice, reflect.Struct,
}

func (c *compiler) countParts(v value, t types.Type) register {
	switch under := t.Underlying().(type) {
	case *types.Struct:
		return c.constant(uint64(under.NumFields()))
	case *types.Array:
		return c.constant(uint64(under.Len()))
	case *types.Slice:
		return c.unbox(v, t)[1].register
	case *types.Basic:
		return c.constant(2)
	}
	return 0
}

func (c *compiler) fieldName(t types.Type, index register) register {
	table := []uint64{0}
	if fields, is := t.Underlying().(*types.Struct); is {
		for field := range fields.Fields() {
			table = slices.Insert(table, len(table)-1, c.texts.intern(field.Name()))
		}
	}
	return c.emit(instruction{opcode: opLookUp, a: index, table: table})
}

func (c *compiler) partOf(v value, t types.Type, index register) value {
	whole := c.unbox(v, t)
	wrap := func(t types.Type, part value) value { return c.makeInterface(nil, t, part) }
	switch under := t.Underlying().(type) {
	case *types.Pointer:
		return wrap(under.Elem(), c.load(whole[0], under.Elem()))
	case *types.Slice:
		return wrap(under.Elem(), c.load(c.element(whole[0], under.Elem(), index), under.Elem()))
	case *types.Array:
		return wrap(under.Elem(), c.elementOfValue(whole, under, index))
	case *types.Map:
		return c.ofStubMethod(c.mapType(t), "pairs", whole)
	case *types.Basic:
		half := types.Typ[types.Float64]
		if under.Kind() == types.Complex64 {
			half = types.Typ[types.Float32]
		}
		return wrap(half, one(c.choose(c.not(index), whole[0].register, whole[1].register)))
	}
	fields, result := t.Underlying().(*types.Struct), value{{register: c.move(0, 0)}, {register: c.move(0, 0)}}
	for i := range fields.NumFields() {
		if field := fields.Field(i); sizeOf(field.Type()) <= mostInspected {
			c.when(c.binary(token.EQL, number{}, index, c.constant(uint64(i))), func() {
				c.assign(result, wrap(field.Type(), c.fieldOfValue(whole, fields, i)))
			})
		}
	}
	return result
}

var kindOfBasic = map[types.BasicKind]reflect.Kind{
	types.String: reflect.String, types.UnsafePointer: reflect.UnsafePointer,
}

func kindOf(t types.Type) reflect.Kind {
	switch t := t.Underlying().(type) {
	case *types.Basic:
		if kind, differs := kindOfBasic[t.Kind()]; differs {
			return kind
		}
		return reflect.Kind(t.Kind()) // the two packages number booleans and numbers alike
	case *types.Array:
		return reflect.Array
	case *types.Chan:
		return reflect.Chan
	case *types.Signature:
		return reflect.Func
	case *types.Map:
		return reflect.Map
	case *types.Pointer:
		return reflect.Pointer
	case *types.Slice:
		return reflect.Slice
	case *types.Struct:
		return reflect.Struct
	}
	return reflect.Interface
}

// typeName writes a type as the runtime does.
func typeName(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return types.Typ[t.Kind()].Name()
	case *types.Pointer:
		return "*" + typeName(t.Elem())
	case *types.Slice:
		return "[]" + typeName(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), typeName(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", typeName(t.Key()), typeName(t.Elem()))
	case *types.Interface:
		if t.Empty() {
			return "interface {}"
		}
	case *types.Struct:
		var fields []string
		for field := range t.Fields() {
			fields = append(fields, field.Name()+" "+typeName(field.Type()))
		}
		return strings.Replace("struct { "+strings.Join(fields, "; ")+" }", "{  }", "{}", 1)
	}
	return types.TypeString(t, (*types.Package).Name)
}
