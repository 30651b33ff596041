package conformance

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// class is a set of types that have the same operations.
type class uint

const (
	signed class = 1 << iota
	unsigned
	float
	complexNumber
	boolean
	text
	structure // one that can be compared
	array
	nest // a struct with a slice in it
	slice
	mapping
	boxed

	integer = signed | unsigned
	ordered = integer | float | text
	scalar  = ordered | complexNumber | boolean
)

var classesNamed = map[string]class{
	"signed":     signed,
	"unsigned":   unsigned,
	"integer":    integer,
	"float":      float,
	"complex":    complexNumber,
	"number":     integer | float | complexNumber,
	"ordered":    ordered,
	"scalar":     scalar,
	"comparable": scalar | structure | array,
	"composite":  structure | array | nest,
	"slice":      slice,
	"map":        mapping,
	"all":        ^class(0),
}

// sampleType is a type of a generated program.
type sampleType struct {
	name         string
	class        class
	bits         int
	element, key *sampleType
	fields       []variable
}

func (g *generator) named(name string) *sampleType {
	return g.types[slices.IndexFunc(g.types, func(t *sampleType) bool { return t.name == name })]
}

// anyType chooses a class first, so that the many integer types do not crowd out the others.
func (g *generator) anyType(classes class) *sampleType {
	for {
		chosen := classes & (1 << g.random.IntN(12))
		if t := pick(g, g.types); t.class&chosen != 0 {
			return t
		}
	}
}

func (g *generator) add(t sampleType) *sampleType {
	for _, known := range g.types {
		if known.name == t.name {
			return known
		}
	}
	g.types = append(g.types, &t)
	return &t
}

// declareTypes chooses the program's types. Those with names are the same in every program, but for their parts.
func (g *generator) declareTypes() string {
	for _, bits := range []int{8, 16, 32, 64} {
		g.add(sampleType{name: fmt.Sprint("int", bits), class: signed, bits: bits})
		g.add(sampleType{name: fmt.Sprint("uint", bits), class: unsigned, bits: bits})
	}
	g.add(sampleType{name: "int", class: signed, bits: 64})
	g.add(sampleType{name: "uint", class: unsigned, bits: 64})
	g.add(sampleType{name: "uintptr", class: unsigned, bits: 64})
	for _, bits := range []int{32, 64} {
		half := g.add(sampleType{name: fmt.Sprint("float", bits), class: float})
		g.add(sampleType{name: fmt.Sprint("complex", 2*bits), class: complexNumber, element: half})
	}
	g.add(sampleType{name: "bool", class: boolean})
	g.add(sampleType{name: "string", class: text})
	anything := g.add(sampleType{name: "any", class: boxed})

	underlying := g.anyType(integer)
	g.add(sampleType{name: "Num", class: underlying.class, bits: underlying.bits})
	first, second, third := g.anyType(integer), g.anyType(scalar), g.anyType(integer|text|boolean)
	pair := g.add(sampleType{name: "Pair", class: structure})
	pair.fields = []variable{{"A", first}, {"B", second}, {"c", third}}
	row := g.add(sampleType{name: "Row", class: array, element: g.anyType(scalar | structure)})

	for _, element := range []*sampleType{g.named("uint8"), pair, g.anyType(scalar), g.anyType(array | boxed | text)} {
		g.add(sampleType{name: "[]" + element.name, class: slice, element: element})
	}
	list := g.anyType(slice)
	nested := g.add(sampleType{name: "Nest", class: nest})
	nested.fields = []variable{{"Pair", pair}, {"R", row}, {"S", list}, {"I", anything}}
	for range 3 {
		key, element := g.anyType(integer|text|boolean), g.anyType(^mapping)
		g.add(sampleType{name: "map[" + key.name + "]" + element.name, class: mapping, key: key, element: element})
	}
	return fmt.Sprintf(declarations, underlying.name, first.name, second.name, third.name, row.element.name, list.name)
}

// literal returns a value without variables. For a scalar it is a constant, which is never zero.
func (g *generator) literal(t *sampleType) string {
	var parts []string
	switch t.class {
	case signed, unsigned:
		return t.name + "(" + g.integer(t) + ")"
	case float:
		return t.name + "(" + pick(g, floats) + ")"
	case complexNumber:
		return t.name + "(complex(" + pick(g, floats) + ", " + pick(g, floats) + "))"
	case boolean:
		return strconv.FormatBool(g.random.IntN(2) == 0)
	case text:
		return strconv.Quote(pick(g, texts))
	case boxed:
		return "any(" + g.literal(g.anyType(scalar|structure)) + ")"
	case structure, nest:
		for _, field := range t.fields {
			parts = append(parts, g.literal(field.of))
		}
	case array, slice:
		for range 1 + g.random.IntN(3) {
			parts = append(parts, g.literal(t.element))
		}
	case mapping:
		parts = append(parts, g.literal(t.key)+": "+g.literal(t.element))
	}
	return "(" + t.name + "{" + strings.Join(parts, ", ") + "})"
}

var (
	floats = []string{"1", "-1", "0.1", "2.5", "-3.75", "1e-40", "16777217", "3e38", "1e10", "255.9", "-0.5"}
	texts  = []string{"", "a", "b", "ab", "lock", "héllo", "世界", "\xff", "a\xe4\xb8", "x y", "\U0001F512"}
)

// integer favours small numbers, and those at the ends of the range.
func (g *generator) integer(t *sampleType) string {
	const all = ^uint64(0)
	raw := pick(g, []uint64{1, 2, 3, 5, 7, 8, 31, 64, all, all - 1, all >> (65 - t.bits), 1 << (t.bits - 1)})
	if g.random.IntN(4) == 0 {
		raw = g.random.Uint64() | 1
	}
	unused := 64 - t.bits
	if t.class == signed {
		return fmt.Sprint(int64(raw<<unused) >> unused)
	}
	return fmt.Sprint(raw << unused >> unused)
}
