package rebuild

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
)

const (
	// SumsFile records the originals as they were when go generate last ran.
	SumsFile = "internal/gen/originals.sum"
	// InlinedFile is the name of the generated file that has a package's copies of the measuring loop.
	InlinedFile = "inlined.go"
)

// originalPatterns match the files that go generate copies. Those of mem are the ones that are
// written in terms of its primitives.
var originalPatterns = []string{
	"locks/*.go", "runner/workload/*.go", "internal/loop/*.go",
	"internal/mem/deadline.go", "internal/mem/derived.go", "internal/mem/futex.go",
	"internal/mem/nodes.go", "internal/mem/table.go", "internal/mem/thread.go",
}

// Originals returns the files that go generate copies, by their paths in the module at root.
func Originals(root fs.FS) (map[string][]byte, error) {
	originals := map[string][]byte{}
	for _, pattern := range originalPatterns {
		names, _ := fs.Glob(root, pattern) // the patterns are well formed
		for _, name := range names {
			base := path.Base(name)
			// Go ignores a name that starts with a dot or an underscore, as an editor's spare copies do.
			if base == InlinedFile || strings.HasSuffix(base, "_test.go") || base[0] == '.' || base[0] == '_' {
				continue
			}
			content, err := fs.ReadFile(root, name)
			if err != nil {
				return nil, err
			}
			// Git may check out Windows line ends, which change nothing.
			originals[name] = bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))
		}
	}
	return originals, nil
}

// SumsOf returns the text of SumsFile: a line for each file, with its checksum and its path.
func SumsOf(originals map[string][]byte) (text []byte) {
	for _, name := range slices.Sorted(maps.Keys(originals)) {
		text = fmt.Appendf(text, "%s %s\n", sumOf(originals[name]), name)
	}
	return text
}

func sumOf(content []byte) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE(content)) }

// Stale returns the originals that were edited, added or removed between go generate and this build.
// It is empty in a program that carries no Source, since that cannot tell.
var Stale = sync.OnceValue(func() []string {
	if Source == nil {
		return nil
	}
	return staleIn(Source)
})

func staleIn(root fs.FS) (stale []string) {
	// An embedded file can always be read.
	originals, _ := Originals(root)
	recorded, _ := fs.ReadFile(root, SumsFile)
	for line := range strings.Lines(string(recorded)) {
		sum, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		if content, exists := originals[name]; !exists || sumOf(content) != sum {
			stale = append(stale, name)
		}
		delete(originals, name)
	}
	return slices.Sorted(slices.Values(slices.AppendSeq(stale, maps.Keys(originals))))
}
