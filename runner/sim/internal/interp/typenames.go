package interp

import (
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// TypeName writes a type as the runtime does.
func TypeName(t types.Type) string { return speller((*types.Package).Name).name(t) }

// speller writes types, with its own way to name a package.
type speller func(*types.Package) string

// inTypeArguments names a package as the runtime does between square brackets.
func inTypeArguments(p *types.Package) string {
	if p.Name() == "main" {
		return "main"
	}
	return p.Path()
}

func (s speller) name(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		if t.Kind() == types.UnsafePointer {
			return "unsafe.Pointer"
		}
		return types.Typ[t.Kind()].Name()
	case *types.Named:
		return s.named(t)
	case *types.Pointer:
		return "*" + s.name(t.Elem())
	case *types.Slice:
		return "[]" + s.name(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), s.name(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", s.name(t.Key()), s.name(t.Elem()))
	case *types.Chan:
		return s.channel(t)
	case *types.Signature:
		return "func" + s.signature(t)
	case *types.Interface:
		return "interface " + inBraces(s.methods(t))
	case *types.Struct:
		return "struct " + inBraces(s.fields(t))
	}
	return t.String()
}

func inBraces(members []string) string {
	if members == nil {
		return "{}"
	}
	return "{ " + strings.Join(members, "; ") + " }"
}

func (s speller) named(t *types.Named) string {
	if t.Obj().Pkg() == nil {
		return t.Obj().Name()
	}
	var arguments []string
	for argument := range t.TypeArgs().Types() {
		arguments = append(arguments, speller(inTypeArguments).name(argument))
	}
	name := s(t.Obj().Pkg()) + "." + t.Obj().Name()
	if arguments == nil {
		return name
	}
	return name + "[" + strings.Join(arguments, ",") + "]"
}

func (s speller) channel(t *types.Chan) string {
	element := s.name(t.Elem())
	switch {
	case t.Dir() == types.SendOnly:
		return "chan<- " + element
	case t.Dir() == types.RecvOnly:
		return "<-chan " + element
	case strings.HasPrefix(element, "<-"):
		return "chan (" + element + ")"
	}
	return "chan " + element
}

func (s speller) signature(t *types.Signature) string {
	list := func(tuple *types.Tuple) (names []string) {
		for v := range tuple.Variables() {
			names = append(names, s.name(v.Type()))
		}
		return names
	}
	parameters, results := list(t.Params()), list(t.Results())
	if last := len(parameters) - 1; t.Variadic() {
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	text := "(" + strings.Join(parameters, ", ") + ")"
	switch len(results) {
	case 0:
		return text
	case 1:
		return text + " " + results[0]
	}
	return text + " (" + strings.Join(results, ", ") + ")"
}

func (s speller) methods(t *types.Interface) (all []string) {
	for method := range t.Methods() {
		name := method.Name()
		if !method.Exported() {
			name = s(method.Pkg()) + "." + name
		}
		all = append(all, name+s.signature(method.Signature()))
	}
	return all
}

func (s speller) fields(t *types.Struct) (all []string) {
	for i, field := range slices.Collect(t.Fields()) {
		text := s.name(field.Type())
		if !field.Embedded() {
			text = field.Name() + " " + text
		}
		if t.Tag(i) != "" {
			text += " " + strconv.Quote(t.Tag(i))
		}
		all = append(all, text)
	}
	return all
}
