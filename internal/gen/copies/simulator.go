package copies

import (
	"bytes"
	"fmt"
	"go/format"
	"go/parser"
	"go/token"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/system/rebuild"
)

const module = rebuild.Module + "/"

// simulatorDirs gives the folder of the copy for each folder of originals.
var simulatorDirs = map[string]string{
	"locks":           "runner/sim/internal/generated/locks",
	"runner/workload": "runner/sim/internal/generated/workload",
	"internal/loop":   "runner/sim/internal/generated/loop",
	"internal/mem":    "runner/sim/internal/mem", // beside the primitives that the simulator has its own version of
}

// A file that starts with one of these lines is for one side alone. No build sets the tag: the
// simulator's copy of a file leaves out all that comes before its package clause.
const (
	realOnly      = "//go:build !simulated"
	simulatedOnly = "//go:build simulated"
)

// addSimulatorCopies adds the simulator's copy of each original.
func addSimulatorCopies(made, originals Files) (err error) {
	for name, source := range originals {
		dir := path.Dir(name)
		if path.Base(name) == "doc.go" || bytes.HasPrefix(source, []byte(realOnly)) {
			continue
		}
		if made[path.Join(simulatorDirs[dir], path.Base(name))], err = copyOf(name, source); err != nil {
			return err
		}
	}
	return nil
}

// copyOf swaps the imports and keeps every line where it was, so that a line
// directive can point positions back at the original.
func copyOf(name string, source []byte) ([]byte, error) {
	file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
	if err != nil {
		return nil, err
	}
	for _, spec := range slices.Backward(file.Imports) {
		imported, _ := strconv.Unquote(spec.Path.Value)
		if imported == "sync/atomic" && path.Dir(name) == "locks" {
			return nil, fmt.Errorf("%s imports sync/atomic, which the simulator cannot see; use the words of mem, "+
				"or keep the lock in a file of your own and give locklab its path", name)
		}
		if dir, ours := strings.CutPrefix(imported, module); ours && simulatorDirs[dir] != "" {
			before, after := source[:spec.Path.Pos()-file.FileStart], source[spec.Path.End()-file.FileStart:]
			source = slices.Concat(before, []byte(strconv.Quote(module+simulatorDirs[dir])), after)
		}
	}
	formatted, err := format.Source(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if bytes.Count(formatted, []byte("\n")) != bytes.Count(source, []byte("\n")) {
		return nil, fmt.Errorf("%s is not formatted; run gofmt -w %[1]s", name)
	}
	// The package's comment stays behind, since it describes the original.
	comment := int(file.Package - file.FileStart)
	line := 1 + bytes.Count(source[:comment], []byte("\n"))
	toRoot := strings.Repeat("../", 1+strings.Count(simulatorDirs[path.Dir(name)], "/"))
	return fmt.Appendf(nil, "%s//line %s%s:%d\n%s", header, toRoot, name, line, formatted[comment:]), nil
}
