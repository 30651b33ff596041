package conformance

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/system/slowtest"
)

func programsIn(t *testing.T, folder string) (paths, sources []string) {
	paths, err := filepath.Glob(filepath.Join("testdata", folder, "*.go"))
	if err != nil || paths == nil {
		t.Fatalf("no programs in %s: %v", folder, err)
	}
	for _, path := range paths {
		sources = append(sources, read(t, path))
	}
	return paths, sources
}

// statedOutput returns the output that a program gives in its last comment, as an example does.
func statedOutput(source string) string {
	_, comment, _ := strings.Cut(source, "// Output:")
	return strings.TrimPrefix(strings.ReplaceAll(comment, "\n// ", "\n"), "\n")
}

func TestKeptPrograms(t *testing.T) {
	slowtest.Serial(t)
	paths, sources := programsIn(t, "kept")
	for i, source := range sources {
		t.Run(filepath.Base(paths[i]), func(t *testing.T) { expect(t, source, statedOutput(source)) })
	}
}

func TestLongKeptProgramsStateWhatGoPrints(t *testing.T) {
	slowtest.Long(t)
	paths, sources := programsIn(t, "kept")
	for i, output := range compiled(t, sources) {
		if stated := statedOutput(sources[i]); stated != output {
			t.Errorf("%s: %s", paths[i], difference(stated, output))
		}
	}
}

// The programs in testdata/library call the stubs, and the packages that lean on them, with many arguments.
func TestLongLibraryAgreesWithGo(t *testing.T) {
	slowtest.Long(t)
	paths, sources := programsIn(t, "library")
	for i, output := range compiled(t, sources) {
		t.Run(filepath.Base(paths[i]), func(t *testing.T) { expect(t, sources[i], output) })
	}
}
