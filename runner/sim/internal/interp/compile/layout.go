package compile

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

type shapeKey struct {
	t           types.Type
	name, label string
	isArray     bool
}

const (
	elements  = "[]"
	mostWords = 1 << 14 // of one type
)

// wordsOf leaves out padding, which is a blank field or an array that nothing names.
func (c *compiler) wordsOf(t types.Type) []interp.Word {
	if known, is := c.layouts.At(t).([]interp.Word); is {
		return known
	}
	var all []interp.Word
	add := func(part types.Type, name, selector string, offset int64) {
		for _, w := range c.wordsOf(part) {
			if w.Name != "" && name != "" && !strings.HasPrefix(w.Name, "[") {
				w.Name = "." + w.Name
			}
			w.Name, w.Offset = name+w.Name, w.Offset+uintptr(offset)
			if w.Selector == "" {
				w.Selector = selector
			}
			all = append(all, w)
		}
		if len(all) > mostWords {
			c.refuse(interp.TooLarge)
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
					all[0].Kind = interp.Flag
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
				all[i].Within = c.canonical(under)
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
func markInsides(field *types.Var, words []interp.Word) {
	if field.Pkg() == nil || !slices.Contains(quietPackages, field.Pkg().Path()) {
		return
	}
	isMachines := field.Pkg().Path() == load.Machine
	for i := range words {
		switch w := &words[i]; {
		case isMachines && field.Name() == "contents":
			w.Kind = interp.Contents
		case isMachines && field.Name() == "due":
			w.Kind = interp.Countdown
		case isMachines && (field.Name() == "queued" || field.Name() == "closed" || field.Name() == "entries"):
		case isMachines && (w.Kind == interp.Pointer || w.Kind == interp.OpaquePointer || w.Kind == interp.Address):
			w.Kind = interp.OpaquePointer
		case field.Name() == "self":
			w.Kind = interp.OpaquePointer
		case field.Name() == "readers":
			w.Kind = interp.Readers
		case isMachines, field.Name() == "gate", field.Name() == "permits":
			w.Kind = interp.Opaque
		}
	}
}

func (c *compiler) wordsOfScalar(t types.Type) []interp.Word {
	wide := func(kinds ...interp.WordKind) (all []interp.Word) {
		for i, kind := range kinds {
			all = append(all, interp.Word{Offset: uintptr(8 * i), Size: 8, Kind: kind})
		}
		return all
	}
	switch t := t.(type) {
	case *types.Slice:
		return wide(interp.Pointer, interp.Opaque, interp.Opaque)
	case *types.Interface:
		return wide(interp.Opaque, interp.OpaquePointer)
	case *types.Basic:
		n, kind := interp.NumberOf(t), interp.Unsigned
		switch {
		case t.Kind() == types.Invalid: // of a variable that a range loop does not have
			return nil
		case interp.IsComplex(t):
			half := interp.Word{Size: 8 - interp.HalfOf(t).Spare/8, Kind: interp.Opaque, Number: interp.HalfOf(t)}
			second := half
			second.Offset = uintptr(half.Size)
			return []interp.Word{half, second}
		case t.Kind() == types.Uintptr:
			kind = interp.Address
		case t.Kind() == types.UnsafePointer || t.Kind() == types.UntypedNil:
			kind = interp.Pointer
		case t.Info()&types.IsBoolean != 0:
			kind = interp.Flag
		case t.Info()&types.IsInteger == 0:
			kind = interp.Opaque
		case n.Signed:
			kind = interp.Signed
		}
		return []interp.Word{{Size: 8 - n.Spare/8, Kind: kind, Number: n}}
	}
	return wide(interp.Pointer)
}

func sizeOf(t types.Type) int64 {
	mustBeMeasurable(t)
	return load.Sizes.Sizeof(t)
}

// mustBeMeasurable refuses a type whose fields multiply, as those of nested generic types can. Package types
// would visit them all, and cannot be stopped.
func mustBeMeasurable(t types.Type) {
	left := 1 << 16
	var visit func(types.Type)
	visit = func(t types.Type) {
		if left--; left < 0 {
			panic(load.Refusal{What: interp.TooLarge, Instead: interp.InsteadOf[interp.TooLarge]})
		}
		switch t := t.Underlying().(type) {
		case *types.Struct:
			for field := range t.Fields() {
				visit(field.Type())
			}
		case *types.Array:
			visit(t.Elem())
		}
	}
	visit(t)
}

func offsetsOf(t *types.Struct) []int64 {
	mustBeMeasurable(t)
	return load.Sizes.Offsetsof(slices.Collect(t.Fields()))
}

// shapeOf returns the shape of what the instruction at hand allocates.
func (c *compiler) shapeOf(t types.Type, name string, array bool) *interp.Shape {
	key := shapeKey{c.canonical(t), name, cmp.Or(name, c.labelOf(t)), array}
	if known := c.shapes[key]; known != nil {
		return known
	}
	_, isStruct := t.Underlying().(*types.Struct)
	shape := &interp.Shape{
		Name:   name,
		Label:  key.label,
		Words:  slices.Clone(c.wordsOf(t)),
		Size:   uintptr(sizeOf(t)),
		Array:  array,
		Struct: isStruct,
	}
	for i := range shape.Words {
		if w := &shape.Words[i]; w.Selector == "" && array {
			w.Selector = elements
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
		if f.facts == nil {
			continue
		}
		if f.facts.pkg == "testing" {
			return "subtest"
		}
		if name, isKnown := madeByPackage[f.facts.pkg]; isKnown {
			typeName = name
		} else if isMachines && !f.facts.quiet {
			break // a variable further out holds something that contains it
		}
	}
	return strings.ToLower(typeName[:1]) + typeName[1:]
}

// madeByPackage names what a stub makes, if no variable of the user's does.
var madeByPackage = map[string]string{"context": "ctx", "time": "timer"}
