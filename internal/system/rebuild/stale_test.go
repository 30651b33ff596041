package rebuild

import (
	"slices"
	"testing"
	"testing/fstest"
)

func TestEveryChangeSinceGenerateIsFound(t *testing.T) {
	file := func(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text)} }
	for name, c := range map[string]struct {
		path  string
		now   *fstest.MapFile // nil if it was removed
		stale bool
	}{
		"the same":          {"locks/tas.go", file("package locks\n"), false},
		"Windows line ends": {"locks/tas.go", file("package locks\r\n"), false},
		"a test":            {"locks/tas_test.go", file(""), false},
		"an editor's copy":  {"locks/.#tas.go", file(""), false},
		"another package":   {"runner/pace.go", file(""), false},
		"a comment":         {"locks/tas.go", file("// TAS\npackage locks\n"), true},
		"a new lock":        {"locks/mine.go", file("package locks\n"), true},
		"a removed lock":    {"locks/tas.go", nil, true},
		"the loop":          {"internal/loop/count.go", file(""), true},
	} {
		tree := fstest.MapFS{"locks/tas.go": file("package locks\n"), "internal/loop/count.go": file("package loop\n")}
		originals, _ := Originals(tree)
		tree[SumsFile] = file(string(SumsOf(originals)))
		tree[c.path] = c.now
		if c.now == nil {
			delete(tree, c.path)
		}
		var want []string
		if c.stale {
			want = []string{c.path}
		}
		if got := staleIn(tree); !slices.Equal(got, want) {
			t.Errorf("%s: the stale files are %v, want %v", name, got, want)
		}
	}
}
