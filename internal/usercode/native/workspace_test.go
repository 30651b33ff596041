//go:build !stdonly

package native

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/locklab/locklab/internal/loop/rewrite"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode/load"
)

func TestMain(m *testing.M) {
	loop, err := os.ReadFile("../../../" + rewrite.LoopFile)
	if err != nil {
		panic(err)
	}
	rebuild.Source = fstest.MapFS{rewrite.LoopFile: {Data: loop}}
	m.Run()
}

func writeFiles(t *testing.T, folder string, files rebuild.Files) {
	t.Helper()
	for name, text := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// copiedAfter reads a lock, changes its folder, and returns the text of all that goes into its worker.
func copiedAfter(t *testing.T, changes rebuild.Files, platform rebuild.Platform) string {
	t.Helper()
	folder := t.TempDir()
	writeFiles(t, folder, rebuild.Files{
		"go.mod": "module example.com/shop\n\ngo 1.26\n",
		"lock.go": `package shop
			import "example.com/shop/lib"
			type Lock struct{}
			func (*Lock) Lock()   { lib.Wait("lock as read") }
			func (*Lock) Unlock() {}`,
		"sibling.go":       "package shop // sibling as read",
		"sibling_plan9.go": "package shop // sibling for the target",
		"lib/lib.go":       "package lib\nfunc Wait(string) {} // library as read",
		"lib/lib_plan9.go": "package lib // library for the target",
	})
	lock, err := load.Read(t.Context(), filepath.Join(folder, "lock.go"), load.Options{})
	if err != nil {
		t.Fatal(err)
	}
	writeFiles(t, folder, changes)
	toolchain, err := rebuild.FindToolchain()
	if err != nil {
		t.Skip(err)
	}
	_, files, err := workspaceFor(t.Context(), lock, target{toolchain, platform.Usual()})
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(slices.Collect(maps.Values(files)), "\n")
}

func TestAWorkerHasTheTextThatWasRead(t *testing.T) {
	copied := copiedAfter(t, rebuild.Files{
		"lock.go":    "package shop // saved later",
		"sibling.go": "package shop // saved later",
		"newer.go":   "package shop // saved later",
		"lib/lib.go": "package lib // saved later",
	}, rebuild.Here)
	for text, want := range map[string]bool{
		"lock as read": true, "sibling as read": true, "library as read": true,
		"saved later": false, "for the target": false,
	} {
		if got := strings.Contains(copied, text); got != want {
			t.Errorf("the worker has %q: %v, want %v", text, got, want)
		}
	}
}

func TestAWorkerForAnotherPlatformHasThatPlatformsFiles(t *testing.T) {
	copied := copiedAfter(t, nil, rebuild.Platform{OS: "plan9", Arch: "amd64"})
	for _, text := range []string{"sibling for the target", "library for the target"} {
		if !strings.Contains(copied, text) {
			t.Errorf("the worker lacks %q", text)
		}
	}
}
