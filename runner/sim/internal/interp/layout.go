package interp

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/usercode/load"
)

// Shape is the layout of a type that the program allocates.
type Shape struct {
	Name   string // of the variable, if it is a package's
	Words  []Word
	Size   uintptr
	Array  bool
	Struct bool
}

// Word is one number within a value.
type Word struct {
	Name   string
	Offset uintptr
	Size   uint8
	Kind   WordKind
	Fixed  bool // no thread writes it

	selector string // the last on the way to it: a field's name, or elements
	number   number
}

// WordKind says how to show a Word.
type WordKind uint8

// The kinds.
const (
	Unsigned WordKind = iota
	Signed
	Flag
	Pointer
	Opaque        // such as a slice's length
	OpaquePointer // such as the value in an interface, which may be a pointer or not
)

// class is a set of words that the compiler can tell from all others. With no selector
// it is any word of the size.
type class struct {
	selector string
	size     uint8
}

const (
	elements  = "[]"
	mostWords = 1 << 14 // of one type
)

// wordsOf leaves out padding, which is a blank field or an array that nothing names.
func (c *compiler) wordsOf(t types.Type) []Word {
	if known, is := c.layouts.At(t).([]Word); is {
		return known
	}
	var all []Word
	add := func(part types.Type, name, selector string, offset int64) {
		for _, w := range c.wordsOf(part) {
			if w.Name != "" && name != "" && !strings.HasPrefix(w.Name, "[") {
				w.Name = "." + w.Name
			}
			w.Name, w.Offset = name+w.Name, w.Offset+uintptr(offset)
			if w.selector == "" {
				w.selector = selector
			}
			all = append(all, w)
		}
		if len(all) > mostWords {
			c.refuse(tooLarge)
		}
	}
	switch under := t.Underlying().(type) {
	case *types.Struct:
		for i, offset := range offsetsOf(under) {
			field := under.Field(i)
			_, isArray := field.Type().Underlying().(*types.Array)
			switch {
			case field.Name() == "_", isArray && !c.named[field.Name()]:
			case field.Pkg() != nil && field.Pkg().Path() == "sync/atomic":
				add(field.Type(), "", field.Name(), 0)
				if strings.HasSuffix(types.Unalias(t).String(), ".Bool") {
					all[0].Kind = Flag
				}
			default:
				add(field.Type(), field.Name(), field.Name(), offset)
				if field.Name() == "gate" && field.Pkg().Path() == "sync" {
					all[len(all)-1].Kind = Opaque
				}
			}
		}
	case *types.Array:
		for i := int64(0); i < under.Len() && c.wordsOf(under.Elem()) != nil; i++ {
			add(under.Elem(), fmt.Sprintf("[%d]", i), elements, i*sizeOf(under.Elem()))
		}
	case *types.Tuple:
		for part := range under.Variables() {
			add(part.Type(), "", "", 0)
		}
	default:
		all = c.wordsOfScalar(under)
	}
	c.layouts.Set(t, all)
	return all
}

func (c *compiler) wordsOfScalar(t types.Type) []Word {
	wide := func(kinds ...WordKind) (all []Word) {
		for i, kind := range kinds {
			all = append(all, Word{Offset: uintptr(8 * i), Size: 8, Kind: kind})
		}
		return all
	}
	switch t := t.(type) {
	case *types.Slice:
		return wide(Pointer, Opaque, Opaque)
	case *types.Interface:
		return wide(Opaque, OpaquePointer)
	case *types.Basic:
		n, kind := numberOf(t), Unsigned
		switch {
		case t.Info()&types.IsComplex != 0:
			c.refuse(otherConstruct)
		case t.Kind() == types.UnsafePointer || t.Kind() == types.UntypedNil:
			kind = Pointer
		case t.Info()&types.IsBoolean != 0:
			kind = Flag
		case t.Info()&types.IsInteger == 0:
			kind = Opaque
		case n.signed:
			kind = Signed
		}
		return []Word{{Size: 8 - n.spare/8, Kind: kind, number: n}}
	}
	return wide(Pointer)
}

func sizeOf(t types.Type) int64 { return load.Sizes.Sizeof(t) }

func offsetsOf(t *types.Struct) []int64 { return load.Sizes.Offsetsof(slices.Collect(t.Fields())) }

func (c *compiler) shapeOf(t types.Type, name string, array bool) *Shape {
	_, isStruct := t.Underlying().(*types.Struct)
	shape := &Shape{
		Name:   name,
		Words:  slices.Clone(c.wordsOf(t)),
		Size:   uintptr(sizeOf(t)),
		Array:  array,
		Struct: isStruct,
	}
	for i := range shape.Words {
		if w := &shape.Words[i]; w.selector == "" && array {
			w.selector = elements
		}
	}
	for _, known := range c.shapes {
		sameShape := known.Size == shape.Size && known.Array == array && slices.Equal(known.Words, shape.Words)
		if known.Name == name && sameShape {
			return known
		}
	}
	c.shapes = append(c.shapes, shape)
	return shape
}
