package probe

import (
	"bytes"
	"go/build"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"github.com/locklab/locklab/internal/usercode/program/layout"
)

func TestGosOwnFilesKeepEveryLine(t *testing.T) {
	files, err := Files(build.Default.GOROOT, runtime.Version())
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range files {
		if _, err := parser.ParseFile(token.NewFileSet(), name, text, 0); err != nil {
			t.Error(err)
		}
		original, _ := os.ReadFile(filepath.Join(build.Default.GOROOT, name))
		isPatched, newline := patches[name] != nil, []byte("\n")
		if isPatched && (bytes.Count(text, newline) != bytes.Count(original, newline) || bytes.Equal(text, original)) {
			t.Errorf("%s is unchanged, or its lines have moved", name)
		}
	}
}

func TestAGoThatCannotBeRecordedIsRefusedWithWhatToDo(t *testing.T) {
	changed := t.TempDir()
	for name := range patches {
		path := filepath.Join(changed, name)
		if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte("package p\n"), 0o600) != nil {
			t.Fatal("cannot write", path)
		}
	}
	for _, c := range []struct{ goroot, version, wanted string }{
		{build.Default.GOROOT, "go1.23.12", "GOTOOLCHAIN"},
		{build.Default.GOROOT, "go1.9", "go1.24 to go1.27"},
		{build.Default.GOROOT, "devel go1.28-abcdef", "a newer locklab"},
		{t.TempDir(), "go1.26.0", "install Go with its source"},
		{changed, "go1.26.0 X:boringcrypto", "use an official release"},
	} {
		if _, err := Files(c.goroot, c.version); err == nil || !strings.Contains(err.Error(), c.wanted) {
			t.Errorf("%s: got %v, want %q", c.version, err, c.wanted)
		}
	}
}

func TestTheLayoutFitsItsMemoryAndSharesNoLineBetweenCPUs(t *testing.T) {
	const line, largestOffset = 64, 1 << 31 // of the runtime's mmap
	var header layout.Header
	if unsafe.Sizeof(header) > layout.HeaderBytes || unsafe.Sizeof(layout.Region{}) > layout.RegionBytes ||
		layout.HeaderBytes+layout.Processes*layout.RegionBytes > largestOffset {
		t.Error("a part is larger than its room")
	}
	for name, bytes := range map[string]uintptr{
		"a counter": unsafe.Sizeof(layout.Counter{}), "a goroutine": unsafe.Sizeof(layout.Goroutine{}),
		"the ring's head": unsafe.Offsetof(header.EventRing), "its tail": unsafe.Offsetof(header.EventRing.Tail),
	} {
		if bytes%line != 0 {
			t.Errorf("%s: %d bytes", name, bytes)
		}
	}
}
