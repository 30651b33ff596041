// Package tomlfile reads the TOML files that users write. It hands over values
// as text with their line, so that the caller's own parsers judge them and a
// number means the same with or without quotes.
package tomlfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// Kind is the type that a value has in the file.
type Kind uint8

// The kinds. A date or a time of day counts as a String.
const (
	String Kind = iota
	Number
	Bool
	List
	Table
)

// Value is a part of a file; the whole file is a Table.
type Value struct {
	Kind Kind
	// Key is in lower case. The items of a List have the key of the List.
	Key  string
	Line int
	// Text is a String as it stands, control codes included, a Number in decimal,
	// or true or false.
	Text string
	// Items are those of a List or the entries of a Table, in the file's order.
	Items []*Value

	file    string
	byKey   map[string]*Value
	defined bool // by a header or a value of its own, not only as part of a dotted key
}

// fold makes keys equal that differ only in letter case, or in _ against -.
func fold(key string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(key)), "_", "-")
}

// Get returns an entry of a Table. It returns nil if there is none, or v is nil.
func (v *Value) Get(key string) *Value {
	if v == nil {
		return nil
	}
	return v.byKey[fold(key)]
}

// Errorf returns an error that starts with the file and the line of v.
func (v *Value) Errorf(format string, args ...any) error {
	if v.Line == 0 {
		return fmt.Errorf("%s: %w", v.file, fmt.Errorf(format, args...))
	}
	return fmt.Errorf("%s:%d: %w", v.file, v.Line, fmt.Errorf(format, args...))
}

func (v *Value) name() string { return words.Line(v.Key) }

// Only checks that v is a Table, and has no keys but the given ones. It then
// spells each Key as it is given here. A nil Value passes.
func (v *Value) Only(keys ...string) error {
	if v == nil {
		return nil
	}
	if v.Kind != Table {
		return v.Errorf("%s must be a table; put its keys under a line [%[1]s]", v.name())
	}
	for _, entry := range v.Items {
		i := slices.IndexFunc(keys, func(key string) bool { return fold(key) == fold(entry.Key) })
		if i < 0 {
			return entry.Errorf("there is no key %s%s%s; the keys here are %s",
				words.Quote(entry.Key), v.section(), nearest(entry.Key, keys), words.And(keys))
		}
		entry.Key = keys[i]
	}
	return nil
}

func (v *Value) section() string {
	if v.Key == "" {
		return ""
	}
	return " in [" + v.name() + "]"
}

func nearest(typed string, choices []string) string {
	choice, isClose := words.Nearest(typed, choices)
	if isClose || choice == "" {
		return words.DidYouMean(typed, choices)
	}
	return " (the nearest is " + choice + ")"
}

// Scalar returns the Text of a value that is neither a List nor a Table.
func (v *Value) Scalar() (string, error) {
	if v.Kind == List || v.Kind == Table {
		return "", v.Errorf("%s takes a single value, not a list or a table", v.name())
	}
	return v.Text, nil
}

// List returns the items of a List. Any other value counts as a list of one,
// and nil as an empty one.
func (v *Value) List() []*Value {
	switch {
	case v == nil:
		return nil
	case v.Kind == List:
		return v.Items
	}
	return []*Value{v}
}

// Choice returns the one of the choices that v names, in any letter case.
func (v *Value) Choice(choices ...string) (string, error) {
	text, err := v.Scalar()
	if err != nil {
		return "", err
	}
	for _, choice := range choices {
		if fold(choice) == fold(text) {
			return choice, nil
		}
	}
	return "", v.Errorf("%s: there is no choice %s%s; it takes %s",
		v.name(), words.Quote(text), nearest(text, choices), words.Or(choices))
}

// Bool reads true or false, with or without quotes.
func (v *Value) Bool() (bool, error) {
	choice, err := v.Choice("true", "false")
	return choice == "true", err
}
