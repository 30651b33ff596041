// Package probe makes the files that compile the recorder into a program.
//
// The recorder is in the folder _runtime. Four files of the user's own Go get calls of it, in copies that
// keep every line where it was, so that stack traces do not change. None of Go's source is kept here.
package probe

import (
	"embed"
	"fmt"
	"go/ast"
	"go/types"
	"go/version"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/program/layout"
)

// The releases of Go that the recorder has been tried with. It leans on the insides of sync and the
// runtime, which each release may change.
const (
	Oldest = "go1.24"
	Newest = "go1.27"
)

//go:embed _runtime/*.go
var recorder embed.FS

var release = regexp.MustCompile(`go1\.\d+`)

// Files returns the text of the files that replace or join those of a Go installation, by their paths
// below its GOROOT. goVersion is that Go's, as in go1.26.8. An error says why this Go cannot be recorded.
func Files(goroot, goVersion string) (map[string][]byte, error) {
	switch used := release.FindString(goVersion); {
	case version.Compare(used, Oldest) < 0:
		return nil, fmt.Errorf("recording needs a Go from %s to %s, and this is %s; "+
			"choose one with the variable GOTOOLCHAIN, as in GOTOOLCHAIN=go1.26.0",
			Oldest, Newest, words.Line(goVersion))
	case version.Compare(used, Newest) > 0:
		return nil, fmt.Errorf("recording needs a Go from %s to %s, and this is %s; "+
			"use a newer locklab, or an older Go, as with GOTOOLCHAIN=%[2]s.0", Oldest, Newest, words.Line(goVersion))
	}
	files := recorderFiles()
	for name, patch := range patches {
		text, err := os.ReadFile(filepath.Join(goroot, name))
		if err != nil {
			return nil, fmt.Errorf("cannot read the source of this Go: %w; install Go with its source", err)
		}
		if files[name], err = patched(text, patch); err != nil {
			return nil, fmt.Errorf("%s of this Go is not as in the official %s (%w); use an official release",
				name, words.Line(goVersion), err)
		}
	}
	return files, nil
}

// prefix keeps the names of package layout apart from the runtime's own, once they are in one package.
const prefix = "locklabLayout"

var ofLayout = regexp.MustCompile(`\blayout\.([A-Z])`)

func recorderFiles() map[string][]byte {
	files := map[string][]byte{"src/runtime/locklab_layout.go": layoutInRuntime()}
	names, _ := fs.Glob(recorder, "_runtime/*.go") // the pattern is valid
	for _, name := range names {
		text, _ := recorder.ReadFile(name) // it is embedded
		folder := "src/runtime/"
		if path.Base(name) == "sync.go" {
			folder = "src/sync/"
		}
		files[folder+"locklab_"+path.Base(name)] = ofLayout.ReplaceAll(text, []byte(prefix+"$1"))
	}
	return files
}

func layoutInRuntime() []byte {
	text, _ := patched([]byte(layout.Source), func(f *file) error { // our own source parses and has no errors
		names := types.Info{Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}
		checked, err := new(types.Config).Check("layout", f.positions, []*ast.File{f.syntax}, &names)
		for name := range ast.Preorder(f.syntax) {
			if name, is := name.(*ast.Ident); is {
				if object := names.ObjectOf(name); object != nil && object.Parent() == checked.Scope() {
					f.insert(name.Pos(), prefix)
				}
			}
		}
		f.replace(f.syntax.Name, "runtime")
		return err
	})
	return text
}
