// Package rebuild compiles other programs from the source that this one carries: the worker
// of a user's lock, and the agent for another kind of computer.
package rebuild

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"
)

// Module is the path of this module.
const Module = "github.com/locklab/locklab"

// Source holds package runner and all of ours that it imports. The program's main sets it.
var Source fs.FS

// Files are texts by their paths in a module.
type Files map[string]string

// Carried returns a copy of Source without its tests. It is empty in a program that carries none.
func Carried() Files { return maps.Clone(carried()) }

var carried = sync.OnceValue(func() Files {
	files := Files{}
	if Source == nil {
		return files
	}
	// An embedded file can always be read.
	_ = fs.WalkDir(Source, ".", func(name string, entry fs.DirEntry, _ error) error {
		if !entry.IsDir() && !strings.HasSuffix(name, "_test.go") && !strings.Contains(name, "/testdata/") {
			text, _ := fs.ReadFile(Source, name)
			files[name] = string(text)
		}
		return nil
	})
	return files
})

func (f Files) hash() string {
	sum := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(f)) {
		fmt.Fprintf(sum, "%s %d %s", name, len(f[name]), f[name])
	}
	return hex.EncodeToString(sum.Sum(nil)[:12])
}

// builtFrom is set by the linker in a program that was built from another's Source.
var builtFrom string

// Code stands for all code that takes part in measuring. It is the same on every platform, and
// empty in a program that uses package runner as a library.
var Code = sync.OnceValue(func() string {
	if Source == nil {
		return builtFrom
	}
	return carried().hash()
})
