// Command api prints what an outside program can rely on in the module of the current folder, a fact to a
// line. A release keeps its list in .ci/release/api.txt, and each of those facts must stay true.
//
// A type goes by its public name, wherever it is declared, so that moving it behind an alias changes nothing.
// An internal type that a public name leads to goes by its bare name, since a program can use its fields
// and methods but cannot import it. The usual tool, apidiff, takes both kinds of move for a break.
package main

import (
	"fmt"
	"go/types"
	"log"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	log.SetFlags(0)
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, "./...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		log.Fatal("the packages do not load: ", err)
	}
	var public []*types.Package
	for _, p := range loaded {
		if p.Name != "main" && !isInternal(p.Types) {
			public = append(public, p.Types)
		}
	}
	fmt.Println(strings.Join(factsOf(public), "\n"))
}

func isInternal(p *types.Package) bool {
	return p != nil && strings.Contains(p.Path()+"/", "/internal/")
}

// surface gathers the facts.
type surface struct {
	facts     map[string]bool
	names     map[*types.TypeName]string // of the types that are described, or waiting to be
	undefined []*types.Named
}

func factsOf(public []*types.Package) []string {
	s := surface{facts: map[string]bool{}, names: map[*types.TypeName]string{}}
	var exported []types.Object
	for _, p := range public {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				exported = append(exported, object)
				s.notePublicName(object)
			}
		}
	}
	for _, object := range exported {
		s.addObject(object)
	}
	for len(s.undefined) > 0 {
		next := s.undefined[0]
		s.undefined = s.undefined[1:]
		s.addMembers(next)
	}
	return slices.Sorted(maps.Keys(s.facts))
}

func nameOf(object types.Object) string { return object.Pkg().Name() + "." + object.Name() }

func (s *surface) add(parts ...string) { s.facts[strings.Join(parts, " ")] = true }

func (s *surface) notePublicName(object types.Object) {
	named, isNamed := types.Unalias(object.Type()).(*types.Named)
	_, isType := object.(*types.TypeName)
	if isType && isNamed && (named.Obj() == object || isInternal(named.Obj().Pkg())) {
		s.names[named.Obj()], s.undefined = nameOf(object), append(s.undefined, named)
	}
}

func (s *surface) addObject(object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		s.add(nameOf(object), "const", s.text(object.Type()), "=", object.Val().ExactString())
	case *types.Var:
		s.add(nameOf(object), "var", s.text(object.Type()))
	case *types.TypeName:
		s.add(nameOf(object), "type", s.text(object.Type()))
	default:
		s.add(nameOf(object), s.text(object.Type()))
	}
}

func (s *surface) addMembers(named *types.Named) {
	name := s.names[named.Obj()]
	if types.Comparable(named) {
		s.add(name, "is comparable")
	}
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		s.addFields(name, underlying)
	case *types.Interface:
		// Unless a method is hidden, a program may implement it, and one more method would break that.
		isPrivate := func(m *types.Func) bool { return !m.Exported() }
		if !slices.ContainsFunc(slices.Collect(underlying.Methods()), isPrivate) {
			s.add(name, "has methods:", fmt.Sprint(underlying.NumMethods()))
		}
	default:
		s.add(name, "is", s.text(underlying))
	}
	for receiver, t := range map[string]types.Type{name: named, "*" + name: types.NewPointer(named)} {
		for method := range types.NewMethodSet(t).Methods() {
			if method.Obj().Exported() {
				s.add(receiver, "method", method.Obj().Name(), s.text(method.Type()))
			}
		}
	}
}

// addFields takes in the fields of embedded structs too.
func (s *surface) addFields(name string, fields *types.Struct) {
	for field := range fields.Fields() {
		if field.Exported() {
			s.add(name, "field", field.Name(), s.text(field.Type()))
		}
		if inner, isStruct := field.Type().Underlying().(*types.Struct); isStruct && field.Embedded() {
			s.addFields(name, inner)
		}
	}
}

// text writes a type without the names of parameters, which a caller cannot rely on.
func (s *surface) text(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return s.nameOfType(t)
	case *types.Pointer:
		return "*" + s.text(t.Elem())
	case *types.Slice:
		return "[]" + s.text(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), s.text(t.Elem()))
	case *types.Map:
		return "map[" + s.text(t.Key()) + "]" + s.text(t.Elem())
	case *types.Signature:
		kind := "func"
		if t.Variadic() {
			kind = "variadic func"
		}
		return kind + s.text(t.Params()) + s.text(t.Results())
	case *types.Tuple:
		var parts []string
		for variable := range t.Variables() {
			parts = append(parts, s.text(variable.Type()))
		}
		return "(" + strings.Join(parts, ", ") + ")"
	default:
		return types.TypeString(t, (*types.Package).Name)
	}
}

func (s *surface) nameOfType(t *types.Named) string {
	if s.names[t.Obj()] == "" && isInternal(t.Obj().Pkg()) {
		s.names[t.Obj()], s.undefined = "internal."+t.Obj().Name(), append(s.undefined, t)
	}
	if name := s.names[t.Obj()]; name != "" {
		return name
	}
	return types.TypeString(t, (*types.Package).Name)
}
