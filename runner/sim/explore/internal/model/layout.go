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
	wordPointer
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
	"Pointer": wordPointer, "Link": wordLink, "Enum": wordEnum, "Enum64": wordEnum,
	"Sleepers": wordNumber, "InUse": WordInUse, "Memo": WordMemo,
	"Semaphore": wordEnum, "RuntimeLock": wordFlag,
}

var memPath = reflect.TypeFor[mem.Thread]().PkgPath()

// memName returns the name of a type of mem without its arguments, or else "".
func memName(t reflect.Type) string {
	if t.PkgPath() != memPath {
		return ""
	}
	name, _, _ := strings.Cut(t.Name(), "[")
	return name
}

// field is one shared word in a type.
type field struct {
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

func (f field) fit(value uint64) uint64 { return value << (64 - 8*f.size) >> (64 - 8*f.size) }

// Describe tells what a value of an enum stands for. It is empty for any other word.
func (f field) Describe(word uint64, nodeName string) mem.Description {
	if f.Kind != wordEnum {
		return mem.Description{}
	}
	if f.typ == reflect.TypeFor[mem.Semaphore]() {
		return mem.Description{Text: unpackSemaphore(uint32(word)).String()}
	}
	return reflect.New(f.typ).Interface().(mem.Describer).Describe(word, nodeName)
}

// fieldsOf lists the shared words in a value of type t.
func fieldsOf(t reflect.Type) []field {
	// A lock that only wraps another goes by the names of the inner one.
	if t.Kind() == reflect.Struct && t.NumField() == 1 && memName(t) == "" && memName(t.Field(0).Type) == "" {
		return fieldsOf(t.Field(0).Type)
	}
	return appendFields(nil, t, "", 0)
}

func appendFields(fields []field, t reflect.Type, name string, offset uintptr) []field {
	if kind, isWord := wordKinds[memName(t)]; isWord {
		return append(fields, field{Name: name, Offset: offset, Kind: kind, typ: t, size: uint8(t.Size())})
	}
	switch {
	case memName(t) != "":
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

func pointedAt(t reflect.Type, by []field) bool {
	for _, f := range by {
		if f.Kind == wordPointer && strings.HasSuffix(f.typ.Name(), "."+t.Name()+"]") {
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
