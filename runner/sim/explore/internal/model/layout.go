package model

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// wordKind is the type of mem that a shared word has.
type wordKind uint8

// The kinds of word.
const (
	wordNumber wordKind = iota
	wordFlag
	WordPointer
	wordLink
	wordEnum
	WordInUse
	WordMemo
	wordAddress   // a number that may be a pointer
	WordContents  // stands for all of a map
	wordReaders   // of a sync.RWMutex in a user's code
	wordCountdown // the time that a timer has left
)

var wordKinds = map[string]wordKind{
	"Uint32": wordNumber, "Uint64": wordNumber, "Plain": wordNumber, "Bool": wordFlag,
	"Pointer": WordPointer, "Link": wordLink, "Enum": wordEnum, "Enum64": wordEnum,
	"Sleepers": wordNumber, "InUse": WordInUse, "Memo": WordMemo,
	"Semaphore": wordEnum, "RuntimeLock": wordFlag,
}

var memPath = reflect.TypeFor[mem.Thread]().PkgPath()

// MemName returns the name of a type of mem without its arguments, or else "".
func MemName(t reflect.Type) string {
	if t.PkgPath() != memPath {
		return ""
	}
	name, _, _ := strings.Cut(t.Name(), "[")
	return name
}

// Field is one shared word in a type.
type Field struct {
	Name   string
	Offset uintptr
	Kind   wordKind
	typ    reflect.Type
	size   uint8
	// Of a user's lock: hidden is what a picture leaves out.
	unsigned, Hidden, isFixed bool
	// IsOpaque says that its value is no number of the program's, as with a string or a slice's length.
	IsOpaque bool
	// Sentinel names the node that the word is part of, if that node lies inside
	// the lock and serves only as an address.
	Sentinel string
}

func (f Field) fit(value uint64) uint64 { return value << (64 - 8*f.size) >> (64 - 8*f.size) }

// Describe tells what a value of an enum stands for. It is empty for any other word.
func (f Field) Describe(word uint64, nodeName string) mem.Description {
	if f.Kind != wordEnum {
		return mem.Description{}
	}
	if f.typ == reflect.TypeFor[mem.Semaphore]() {
		return mem.Description{Text: UnpackSemaphore(uint32(word)).String()}
	}
	return reflect.New(f.typ).Interface().(mem.Describer).Describe(word, nodeName)
}

// FieldsOf lists the shared words in a value of type t.
func FieldsOf(t reflect.Type) []Field {
	// A lock that only wraps another goes by the names of the inner one.
	if t.Kind() == reflect.Struct && t.NumField() == 1 && MemName(t) == "" && MemName(t.Field(0).Type) == "" {
		return FieldsOf(t.Field(0).Type)
	}
	return appendFields(nil, t, "", 0)
}

func appendFields(fields []Field, t reflect.Type, name string, offset uintptr) []Field {
	if kind, isWord := wordKinds[MemName(t)]; isWord {
		return append(fields, Field{Name: name, Offset: offset, Kind: kind, typ: t, size: uint8(t.Size())})
	}
	switch {
	case MemName(t) != "":
	case t.Kind() == reflect.Array:
		for i := range t.Len() {
			fields = appendFields(fields, t.Elem(), fmt.Sprintf("%s[%d]", name, i), offset+uintptr(i)*t.Elem().Size())
		}
	case t.Kind() == reflect.Struct:
		for member := range t.Fields() {
			inner, first := name, len(fields)
			if !member.Anonymous {
				inner = dotted(name, member.Name)
			}
			fields = appendFields(fields, member.Type, inner, offset+member.Offset)
			if pointedAt(member.Type, fields) {
				for i := first; i < len(fields); i++ {
					fields[i].Sentinel = inner
				}
			}
		}
	}
	return fields
}

func pointedAt(t reflect.Type, by []Field) bool {
	for _, f := range by {
		if f.Kind == WordPointer && strings.HasSuffix(f.typ.Name(), "."+t.Name()+"]") {
			return true
		}
	}
	return false
}

func dotted(outer, inner string) string {
	if outer == "" || inner == "" || inner[0] == '[' {
		return outer + inner
	}
	return outer + "." + inner
}
