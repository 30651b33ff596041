package interp

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/internal/usercode/load"
)

// Shape is the layout of a type that the program allocates.
type Shape struct {
	Name   string // of the variable, if it is a package's
	Words  []Word
	Size   uintptr
	Array  bool
	Struct bool
	// Label is what to call such a value: its variable, or else its type. It is "" for a part of locklab's
	// own runtime, such as a channel's queue, and for the copy of a value in an interface.
	Label string
}

type shapeKey struct {
	t           types.Type
	name, label string
	isArray     bool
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
	within   types.Type // the pointer, slice or the like that it is a word of; nil for a basic type
}

// WordKind says how to show a Word.
type WordKind uint8

// The kinds.
const (
	Unsigned WordKind = iota
	Signed
	Flag
	Readers // of a sync.RWMutex, which a writer makes negative
	Pointer
	Address       // a uintptr, which may hold one
	Opaque        // such as a slice's length
	OpaquePointer // such as the value in an interface, which may be a pointer or not
	Contents      // stands for all of a map
	Countdown     // the time that a timer has left
)

// class is a set of words that the compiler can tell from all others. With no selector
// it is any word of the size and type.
type class struct {
	selector string
	size     uint8
	within   types.Type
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
			first := len(all)
			switch {
			case !c.isLaidOut(field):
			case field.Pkg() != nil && field.Pkg().Path() == "sync/atomic":
				add(field.Type(), "", field.Id(), offset)
				if strings.HasSuffix(types.Unalias(t).String(), ".Bool") {
					all[0].Kind = Flag
				}
			default:
				add(field.Type(), field.Name(), field.Id(), offset)
			}
			markInsides(field, all[first:])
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
		if _, isBasic := under.(*types.Basic); !isBasic {
			for i := range all {
				all[i].within = c.canonical(under)
			}
		}
	}
	c.layouts.Set(t, all)
	return all
}

func (c *compiler) isLaidOut(field *types.Var) bool {
	_, isArray := field.Type().Underlying().(*types.Array)
	if !isArray || field.Pkg() == nil { // the latter is a part of a closure
		return field.Name() != "_"
	}
	// A promoted method reaches an embedded array without its name.
	named, is := types.Unalias(field.Type()).(*types.Named)
	return field.Name() != "_" && c.named[field.Name()] || field.Embedded() && is && named.NumMethods() > 0
}

// markInsides gives their kinds to the words of a stub that mean nothing to a viewer, or something special.
func markInsides(field *types.Var, words []Word) {
	if field.Pkg() == nil || !slices.Contains(quietPackages, field.Pkg().Path()) {
		return
	}
	isMachines := field.Pkg().Path() == load.Machine
	for i := range words {
		switch w := &words[i]; {
		case isMachines && field.Name() == "contents":
			w.Kind = Contents
		case isMachines && field.Name() == "due":
			w.Kind = Countdown
		case isMachines && (field.Name() == "queued" || field.Name() == "closed" || field.Name() == "entries"):
		case isMachines && (w.Kind == Pointer || w.Kind == OpaquePointer || w.Kind == Address):
			w.Kind = OpaquePointer
		case field.Name() == "readers":
			w.Kind = Readers
		case isMachines, field.Name() == "gate", field.Name() == "permits":
			w.Kind = Opaque
		}
	}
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
		case t.Kind() == types.Invalid: // of a variable that a range loop does not have
			return nil
		case isComplex(t):
			half := Word{Size: 8 - halfOf(t).spare/8, Kind: Opaque, number: halfOf(t)}
			second := half
			second.Offset = uintptr(half.Size)
			return []Word{half, second}
		case t.Kind() == types.Uintptr:
			kind = Address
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

// shapeOf returns the shape of what the instruction at hand allocates.
func (c *compiler) shapeOf(t types.Type, name string, array bool) *Shape {
	key := shapeKey{c.canonical(t), name, cmp.Or(name, c.labelOf(t)), array}
	if known := c.shapes[key]; known != nil {
		return known
	}
	_, isStruct := t.Underlying().(*types.Struct)
	shape := &Shape{
		Name:   name,
		Label:  key.label,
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
	c.shapes[key] = shape
	return shape
}

// unnamedAllocations are what SSA says of an allocation that is no variable.
var unnamedAllocations = []string{"", "new", "complit", "slicelit", "makeslice", "varargs"}

func (c *compiler) labelOf(t types.Type) string {
	typeName, isMachines := "values", false
	if named, is := types.Unalias(t).(*types.Named); is {
		typeName, isMachines = named.Obj().Name(), named.Obj().Pkg() == c.machine.Pkg
	}
	isVisible := slices.Contains([]string{"Channel", "Map", "Cond"}, typeName)
	isModel := c.frame.facts != nil && c.frame.facts.quiet
	if c.hushed || (isModel || isMachines) && !isVisible {
		return ""
	}
	for f := c.frame; f != nil && f.current != nil; f = f.caller {
		variable, is := f.current.(*ssa.Alloc)
		if is && !f.facts.quiet && !slices.Contains(unnamedAllocations, variable.Comment) {
			return variable.Comment
		}
		if name := c.variableAt[f.current.Pos()]; name != "" {
			return name
		}
		if f.facts != nil && f.facts.pkg == "context" {
			typeName = "ctx"
		} else if f.facts != nil && f.facts.pkg == "time" {
			typeName = "timer"
		}
	}
	return strings.ToLower(typeName[:1]) + typeName[1:]
}
