package main

import (
	"os"
	"strings"
	"testing"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

func TestPagesAreCurrent(t *testing.T) {
	for _, name := range pageNames {
		want, err := page(name, experiment.Entries())
		got, _ := os.ReadFile("../../../docs/reference/" + name)
		if err != nil || string(got) != string(want) {
			t.Errorf("%s is stale; run go generate ./... (error: %v)", name, err)
		}
	}
}

func TestRowShowsTheEntry(t *testing.T) {
	text, err := page("locks.md", []locks.Entry{{
		Name: "mine", Family: locks.FamilyBroken, Summary: "a | b", Space: "O(L)", Origin: "Me",
		FIFO: true, Flaw: locks.FlawDeadlock,
	}})
	want := "| `mine` | a \\| b | **broken: deadlock**, FIFO | O(L) | Me |\n"
	if err != nil || !strings.Contains(string(text), want) {
		t.Errorf("no row %q in:\n%s(error: %v)", want, text, err)
	}
}
