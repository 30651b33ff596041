package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"testing"
)

type onlyImport struct{ *types.Package }

func (i onlyImport) Import(string) (*types.Package, error) { return i.Package, nil }

// factsIn returns those of a public package, which may import one internal package as in.
func factsIn(t *testing.T, internalPath, internal, public string) []string {
	t.Helper()
	var imported onlyImport
	for _, p := range [][2]string{{internalPath, "package in\n" + internal}, {"m/p", "package p\n" + public}} {
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, "", p[1], 0)
		if err == nil {
			imported.Package, err = (&types.Config{Importer: imported}).Check(p[0], positions, []*ast.File{file}, nil)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return factsOf([]*types.Package{imported.Package})
}

func TestOnlyWhatBreaksAProgramLosesAFact(t *testing.T) {
	const (
		hidden = "type H struct{ X int }"
		rest   = "; const C = 1; func F(a int) (h in.H) { return }; type I interface{ M() }"
		record = `import "in"; type T struct{ A int }; func (T) M() {}`
	)
	released := factsIn(t, "m/internal/in", hidden, record+rest)
	for name, c := range map[string]struct {
		internal, public string
		breaks           bool
	}{
		"a moved internal type": {hidden, record + rest, false},
		"a type behind an alias": {
			hidden + "; type U struct{ A, B int }; func (U) M() {}", `import "in"; type T = in.U` + rest, false,
		},
		"a lost field of an internal type": {"type H struct{ x int }", record + rest, true},
		"a method that needs a pointer": {
			hidden, `import "in"; type T struct{ A int }; func (*T) M() {}` + rest, true,
		},
		"a struct that cannot be compared": {
			hidden, `import "in"; type T struct{ A int; b []int }; func (T) M() {}` + rest, true,
		},
		"another value": {
			hidden, record + "; const C = 2; func F(int) (h in.H) { return }; type I interface{ M() }", true,
		},
		"one more method to implement": {
			hidden, record + "; const C = 1; func F(int) (h in.H) { return }; type I interface{ M(); N() }", true,
		},
	} {
		now := factsIn(t, "m/internal/room/in", c.internal, c.public)
		lost := slices.DeleteFunc(slices.Clone(released), func(fact string) bool { return slices.Contains(now, fact) })
		if breaks := len(lost) > 0; breaks != c.breaks {
			t.Errorf("%s loses the facts %q", name, lost)
		}
	}
}
