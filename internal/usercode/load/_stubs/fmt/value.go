package fmt

import "locklab/machine"

// place says where in an operand a value is.
type place uint8

const (
	nested   place = 1 << iota // it is not the operand itself, so a pointer is not followed
	hidden                     // it is in an unexported field, so none of its methods is called
	embedded                   // it is an unexported embedded field, whose own exported fields are not hidden
)

// operand formats one operand.
func (d directive) operand(value any) string {
	switch {
	case value == nil && d.isAny("vT"):
		return d.pad("<nil>")
	case value == nil:
		return d.bad(value, 0)
	case d.verb == 'T':
		return machine.FormatString(d.withVerb('s').text(), machine.TypeName(value))
	case d.verb == 'p':
		return d.address(value, 0)
	}
	if _, is := value.([]byte); is {
		return d.list(value, 0)
	}
	return d.value(value, 0)
}

// bad says that the verb does not suit a value.
func (d directive) bad(value any, where place) string {
	inner := directive{d.flags | complained, d.width, d.precision, 'v'}
	if value == nil {
		return "%!" + string(d.verb) + "(<nil>)"
	}
	return "%!" + string(d.verb) + "(" + machine.TypeName(value) + "=" + inner.value(value, where&^nested) + ")"
}

func (d directive) withType(value any) string {
	if value == nil {
		return "<nil>"
	}
	return machine.TypeName(value) + "=" + d.value(value, 0)
}

// value formats anything but nil.
func (d directive) value(value any, where place) string {
	if where&(hidden|embedded) == 0 && !d.has(complained) {
		if d.verb == 'w' {
			if _, is := value.(error); !is || !d.has(wrapping) {
				return d.bad(value, where)
			}
			d.verb = 'v'
		}
		if d.hasMethod(value) {
			return d.byMethod(value)
		}
	}
	switch kind := machine.KindOf(value); kind {
	case machine.StructKind:
		return d.structure(value, where)
	case machine.ArrayKind, machine.SliceKind:
		return d.list(value, where)
	case machine.MapKind:
		return d.mapping(value, where)
	case machine.PointerKind:
		if where&nested == 0 && machine.Bits(value) != 0 && isComposite(machine.ElementKind(value)) {
			return "&" + d.part(value, 0, where)
		}
		return d.address(value, where)
	case machine.ChanKind, machine.FuncKind, machine.UnsafePointerKind:
		return d.address(value, where)
	default:
		return d.scalar(value, kind, where)
	}
}

func isComposite(kind machine.Kind) bool {
	switch kind {
	case machine.StructKind, machine.ArrayKind, machine.SliceKind, machine.MapKind:
		return true
	}
	return false
}

func (d directive) scalar(value any, kind machine.Kind, where place) string {
	const integerVerbs, floatVerbs = "vdxXboOcqU", "vfgeFGExXb"
	if d.has(complained) && d.verb == 'v' { // the flags were written for another verb, and keep that meaning
		d.verb = usualVerb(kind)
	}
	switch {
	case kind == machine.StringKind && d.isAny("vsqxX"):
		return machine.FormatString(d.text(), machine.Text(value))
	case kind == machine.BoolKind && d.isAny("vt"):
		if machine.Bits(value) != 0 {
			return d.pad("true")
		}
		return d.pad("false")
	case machine.IntKind <= kind && kind <= machine.Int64Kind && d.isAny(integerVerbs):
		return machine.FormatInt(d.text(), int64(machine.Bits(value)))
	case machine.UintKind <= kind && kind <= machine.UintptrKind && d.isAny(integerVerbs):
		return machine.FormatUint(d.text(), machine.Bits(value))
	case kind == machine.Float32Kind && d.isAny(floatVerbs):
		return machine.FormatFloat(d.text(), floatOf(value), 32)
	case kind == machine.Float64Kind && d.isAny(floatVerbs):
		return machine.FormatFloat(d.text(), floatOf(value), 64)
	case (kind == machine.Complex64Kind || kind == machine.Complex128Kind) && d.isAny(floatVerbs):
		return "(" + d.part(value, 0, hidden) + d.signed().part(value, 1, hidden) + "i)"
	}
	return d.bad(value, where)
}

func usualVerb(kind machine.Kind) rune {
	switch {
	case kind == machine.BoolKind:
		return 't'
	case kind == machine.StringKind:
		return 's'
	case kind <= machine.UintptrKind:
		return 'd'
	}
	return 'g'
}

// signed returns the directive that writes a float in the same way, but always with a sign.
func (d directive) signed() directive {
	if d.verb == 'v' {
		return directive{d.flags&^sharp | plus, d.width, d.precision, 'g'}
	}
	return d.withFlags(d.flags | plus)
}

func (d directive) address(value any, where place) string {
	kind := machine.KindOf(value)
	hasAddress := machine.ChanKind <= kind && kind <= machine.SliceKind || kind == machine.UnsafePointerKind
	if !hasAddress || !d.isAny("vpdxXbo") {
		return d.bad(value, where)
	}
	address := machine.Bits(value)
	switch {
	case d.goSyntax() && address == 0:
		return "(" + machine.TypeName(value) + ")(nil)"
	case d.goSyntax():
		return "(" + machine.TypeName(value) + ")(" + machine.FormatUint(d.text(), address) + ")"
	case d.verb == 'v' && address == 0:
		return d.pad("<nil>")
	case d.verb == 'v':
		d = directive{d.flags&^plus | sharp, d.width, d.precision, 'x'}
	case d.verb == 'p':
		d = directive{d.flags ^ sharp, d.width, d.precision, 'x'}
	}
	return machine.FormatUint(d.text(), address)
}

// part formats a field or an element.
func (d directive) part(whole any, i int, where place) string {
	part := machine.Part(whole, i)
	switch {
	case part != nil:
		return d.value(part, where|nested)
	case d.goSyntax():
		return machine.PartType(whole, i) + "(nil)"
	}
	return "<nil>"
}

// separator returns what comes before part number i.
func (d directive) separator(i int) string {
	switch {
	case i == 0:
		return ""
	case d.goSyntax():
		return ", "
	}
	return " "
}

func (d directive) structure(value any, where place) string {
	text := "{"
	if d.goSyntax() {
		text = machine.TypeName(value) + "{"
	}
	for i := range machine.Len(value) {
		text += d.separator(i)
		if d.verb == 'v' && d.has(plus|sharp) && !d.has(complained) {
			text += machine.FieldName(value, i) + ":"
		}
		inner := where &^ embedded
		switch isExported, isEmbedded := machine.Field(value, i); {
		case !isExported && isEmbedded:
			inner |= embedded
		case !isExported:
			inner |= hidden
		}
		text += d.part(value, i, inner)
	}
	return text + "}"
}

func (d directive) list(value any, where place) string {
	if d.isAny("sqxX") && machine.ElementKind(value) == machine.Uint8Kind {
		return machine.FormatString(d.text(), bytesOf(value))
	}
	text, end := "[", "]"
	if d.goSyntax() {
		name := machine.TypeName(value)
		if name == "[]uint8" && where&nested == 0 {
			name = "[]byte"
		}
		if machine.KindOf(value) == machine.SliceKind && machine.Bits(value) == 0 {
			return name + "(nil)"
		}
		text, end = name+"{", "}"
	}
	for i := range machine.Len(value) {
		text += d.separator(i) + d.part(value, i, where)
	}
	return text + end
}

func bytesOf(value any) string {
	if bytes, is := value.([]byte); is {
		return string(bytes)
	}
	bytes := make([]byte, machine.Len(value))
	for i := range bytes {
		bytes[i] = byte(machine.Bits(machine.Part(value, i)))
	}
	return string(bytes)
}

func (d directive) mapping(value any, where place) string {
	text, end := "map[", "]"
	if d.goSyntax() {
		if machine.Bits(value) == 0 {
			return machine.TypeName(value) + "(nil)"
		}
		text, end = machine.TypeName(value)+"{", "}"
	}
	for i, entry := range sortedEntries(value) {
		text += d.separator(i) + d.part(entry, 0, where) + ":" + d.part(entry, 1, where)
	}
	return text + end
}
