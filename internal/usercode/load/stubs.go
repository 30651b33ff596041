package load

import (
	"embed"
	"fmt"
	"go/ast"
	"io/fs"
	"runtime"
	"strings"
)

// Machine is the path of the stub whose functions are the interpreter's own operations.
const Machine = "locklab/machine"

//go:embed all:_stubs
var stubFiles embed.FS

// filesOfStub returns the names of a stub's files. Its folder is named by its import path.
func filesOfStub(path string) []string {
	if strings.ContainsAny(path, `*?[\`) {
		return nil
	}
	names, _ := fs.Glob(stubFiles, "_stubs/"+path+"/*.go") // the pattern is well formed
	return names
}

func hasStub(path string) bool { return filesOfStub(path) != nil || path == "unsafe" }

func parseStub(path string) (files []*ast.File) {
	for _, name := range filesOfStub(path) {
		text, _ := stubFiles.ReadFile(name) // an embedded file can always be read
		switch name {
		case "_stubs/sync/atomic/atomic.go":
			text = forEachInteger(text)
		case "_stubs/runtime/runtime.go":
			text = forThisPlatform(text)
		case assertStub:
			text = forEachAssertion(text, assertForms, "")
		case requireStub:
			text = forEachAssertion(text, requireForms, "assert.")
		}
		file, err := parse(name, string(text))
		if err != nil {
			panic(fmt.Sprintf("a stub is not Go: %v", err))
		}
		files = append(files, file)
	}
	return files
}

// forThisPlatform makes GOOS and GOARCH agree with the build constraints that chose the user's files.
func forThisPlatform(text []byte) []byte {
	platform := strings.NewReplacer("$GOOS", runtime.GOOS, "$GOARCH", runtime.GOARCH)
	return []byte(platform.Replace(string(text)))
}

// forEachInteger repeats the lines about Int32 for the other types.
func forEachInteger(text []byte) []byte {
	for line := range strings.Lines(string(text)) {
		for _, name := range []string{"Int64", "Uint32", "Uint64", "Uintptr"} {
			if strings.Contains(line, "Int32") {
				text = append(text, strings.NewReplacer("Int32", name, "int32", strings.ToLower(name)).Replace(line)...)
			}
		}
	}
	return text
}
