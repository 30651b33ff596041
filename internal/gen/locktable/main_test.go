package main

import (
	"os"
	"strings"
	"testing"

	"github.com/locklab/locklab/locks"
)

func TestTableIsCurrent(t *testing.T) {
	want, err := page(locks.Catalog())
	if err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile("../../../docs/locks.md")
	if err != nil {
		t.Fatal(err)
	}
	if string(got) != string(want) {
		t.Error("docs/locks.md is stale; run go generate ./...")
	}
}

func TestRowShowsTheEntry(t *testing.T) {
	text, err := page([]locks.Entry{{
		Name: "mine", Family: locks.FamilyBroken, Summary: "a | b", Space: "O(L)", Origin: "Me",
		FIFO: true, Flaw: locks.FlawDeadlock,
	}})
	want := "| `mine` | a \\| b | **broken: deadlock**, FIFO | O(L) | Me |\n"
	if err != nil || !strings.Contains(string(text), want) {
		t.Errorf("no row %q in:\n%s(error: %v)", want, text, err)
	}
}
