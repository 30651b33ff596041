package interp

import (
	"go/types"
	"slices"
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

// IsContext reports whether the shape is that of a context's Done channel, which goes by the name ctx.
func (s *Shape) IsContext() bool {
	return s.Label == "ctx" && slices.ContainsFunc(s.Words, func(w Word) bool { return w.Name == "closed" })
}

// Word is one number within a value.
type Word struct {
	Name   string
	Offset uintptr
	Size   uint8
	Kind   WordKind
	Fixed  bool // no thread writes it

	Selector string // the last on the way to it: a field's name, or elements
	Number   Number
	Within   types.Type // the pointer, slice or the like that it is a word of; nil for a basic type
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

// Class is a set of words that the compiler can tell from all others. With no selector
// it is any word of the size and type.
type Class struct {
	Selector string
	Size     uint8
	Within   types.Type
}
