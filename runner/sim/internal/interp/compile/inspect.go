package compile

import (
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// inspect compiles the machine's functions that look into a value of any type.
func (c *compiler) inspect(name string, arguments value) value {
	v := arguments[:2]
	switch name {
	case "KindOf":
		return one(c.byType(v, func(t types.Type) uint64 { return uint64(kindOf(t)) }))
	case "ElementKind":
		return one(c.byType(v, func(t types.Type) uint64 { return uint64(kindOf(elementType(t))) }))
	case "TypeName":
		name := c.byType(v, func(t types.Type) uint64 { return c.Texts.Intern(interp.TypeName(t)) })
		return one(c.choose(c.binary(token.EQL, number{}, v[0].register, 0), c.text("nil"), name))
	case "SameType":
		return one(c.binary(token.EQL, number{}, v[0].register, arguments[2].register))
	case "Comparable":
		return one(c.byType(v, func(t types.Type) uint64 { return interp.Bit(types.Comparable(t)) }))
	case "PointsAtError":
		return one(c.byType(v, func(t types.Type) uint64 { return interp.Bit(c.pointsAtError(t)) }))
	case "Text":
		return v[1:]
	}
	return c.inspectByType(name, arguments)
}

// inspectByType compiles those of them that have code for each type, which all their calls share.
func (c *compiler) inspectByType(name string, arguments value) value {
	has, results := c.hasParts, len(c.wordsOf(c.machine.Func(name).Signature.Results()))
	switch name {
	case "Bits":
		has = func(t types.Type) bool { return kindOf(t) == reflect.Float32 || kindOf(t) == reflect.Slice }
	case "Assign":
		has = c.pointsAtError
	case "Swap":
		has = func(t types.Type) bool { return kindOf(t) == reflect.Slice }
	}
	r := c.routineFor(routineKey{role: roleOfValues, name: name}, len(arguments), results, func(given value) value {
		return c.forEachType(given, results, has, func(t types.Type) value {
			return c.inspectType(name, t, given[:2], given[2:])
		})
	})
	if name != "Bits" {
		return c.callRoutine(r, arguments)
	}
	bits := c.move(0, c.real(arguments[1]))
	needsCode := c.byType(arguments, func(t types.Type) uint64 { return interp.Bit(has(t)) })
	c.when(needsCode, func() { c.move(bits, c.callRoutine(r, arguments)[0].register) })
	return one(bits)
}

func (c *compiler) inspectType(name string, t types.Type, v, rest value) value {
	byField := func(fact func(*types.Var) uint64) operand {
		return operand{register: c.byField(t, rest[0].register, fact)}
	}
	switch name {
	case "Bits":
		if kindOf(t) == reflect.Slice {
			return c.unbox(v, t)[:1]
		}
		return one(c.convertNumber(v[1].register, interp.Float32Number, interp.Float64Number))
	case "Len":
		return one(c.countParts(v, t))
	case "Part":
		return c.partOf(v, t, rest[0].register)
	case "PartType":
		if kindOf(t) != reflect.Struct {
			return one(c.text(interp.TypeName(elementType(t))))
		}
		return value{byField(func(field *types.Var) uint64 { return c.Texts.Intern(interp.TypeName(field.Type())) })}
	case "FieldName":
		return value{byField(func(field *types.Var) uint64 { return c.Texts.Intern(field.Name()) })}
	case "Field":
		return value{
			byField(func(field *types.Var) uint64 { return interp.Bit(field.Exported()) }),
			byField(func(field *types.Var) uint64 { return interp.Bit(field.Embedded()) }),
		}
	case "Assign":
		return one(c.assignThrough(v[1], pointee(t), rest))
	}
	c.swapElements(c.unbox(v, t), elementType(t), rest[0].register, rest[1].register)
	return nil
}

// hasParts leaves out the insides of stubs, which are not those of Go. Errors are the exception.
func (c *compiler) hasParts(t types.Type) bool {
	if pointer, is := t.Underlying().(*types.Pointer); is {
		t = pointer.Elem()
	}
	if !slices.Contains(kindsWithParts, kindOf(t)) {
		return false
	}
	named, is := types.Unalias(t).(*types.Named)
	if !is || c.origins[named.Obj().Pkg()] < load.Stub {
		return true
	}
	return slices.Contains([]string{"pair", "errorString", "joinError", "wrapError", "wrapErrors"}, named.Obj().Name())
}

var kindsWithParts = []reflect.Kind{
	reflect.Complex64, reflect.Complex128, reflect.Array, reflect.Map, reflect.Slice, reflect.Struct,
}

// fitsOrRefuse reports whether a value is small enough to be copied word by word, and else leaves a refusal.
func (c *compiler) fitsOrRefuse(t types.Type) bool {
	const mostInspected = 256 // words
	fits := sizeOf(t) <= mostWords && len(c.wordsOf(t)) <= mostInspected
	if !fits {
		c.refuseIfReached("printing or sorting values this large", "use their fields, or pointers to them")
	}
	return fits
}

// elementType returns the type that an array, a slice, a map or a pointer holds, and else an empty struct.
func elementType(t types.Type) types.Type {
	if holder, is := t.Underlying().(interface{ Elem() types.Type }); is {
		return holder.Elem()
	}
	return types.NewStruct(nil, nil)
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

// byField looks up what is known of a struct's field. It is 0 for any other type.
func (c *compiler) byField(t types.Type, index register, fact func(*types.Var) uint64) register {
	fields, is := t.Underlying().(*types.Struct)
	if !is {
		return 0
	}
	table := make([]uint64, fields.NumFields()+1)
	for i := range fields.NumFields() {
		table[i] = fact(fields.Field(i))
	}
	return c.emit(instruction{Opcode: interp.OpLookUp, A: index, Table: table})
}

func (c *compiler) partOf(v value, t types.Type, index register) value {
	if !c.fitsOrRefuse(t) || !c.fitsOrRefuse(elementType(t)) {
		return value{{}, {}}
	}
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
		c.when(c.binary(token.EQL, number{}, index, c.constant(uint64(i))), func() {
			if part := fields.Field(i).Type(); c.fitsOrRefuse(part) {
				c.assign(result, wrap(part, c.fieldOfValue(whole, fields, i)))
			}
		})
	}
	return result
}

var errorInterface = types.Universe.Lookup("error").Type().Underlying().(*types.Interface)

// pointsAtError reports whether errors.As takes a target of this type.
func (c *compiler) pointsAtError(t types.Type) bool {
	pointer, is := t.Underlying().(*types.Pointer)
	return is && (types.IsInterface(pointer.Elem()) || c.implements(pointer.Elem(), errorInterface))
}

// assignThrough stores what an interface holds, and reports whether that has a type that fits.
func (c *compiler) assignThrough(address operand, t types.Type, v value) register {
	fits := c.byType(v, func(held types.Type) uint64 { return interp.Bit(types.AssignableTo(held, t)) })
	c.when(fits, func() {
		if types.IsInterface(t) {
			c.store(address, t, v)
		} else if c.fitsOrRefuse(t) {
			c.store(address, t, c.unbox(v, t))
		}
	})
	return fits
}

func (c *compiler) swapElements(slice value, t types.Type, i, j register) {
	if !c.fitsOrRefuse(t) {
		return
	}
	first := c.element(slice[0], t, c.below(i, slice[1].register, outOfRange))
	second := c.element(slice[0], t, c.below(j, slice[1].register, outOfRange))
	ofFirst, ofSecond := c.load(first, t), c.load(second, t)
	c.store(first, t, ofSecond)
	c.store(second, t, ofFirst)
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
