//go:build unix

package files

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSaveReplacesWholeAndKeepsLinksAndModes(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file.json"), filepath.Join(dir, "link.json")
	if os.WriteFile(file, []byte("old"), 0o600) != nil || os.Symlink("file.json", link) != nil {
		t.Fatal("cannot set up")
	}
	reader := must(os.Open(file))
	defer reader.Close()
	if err := CheckPath(link); err != nil {
		t.Fatal(err)
	}
	if err := Save(link, []byte("newer")); err != nil {
		t.Fatal(err)
	}
	if must(reader.Stat()).Size() != int64(len("old")) {
		t.Error("the old file was written into")
	}
	mode := must(os.Stat(file)).Mode().Perm()
	if string(must(os.ReadFile(file))) != "newer" || mode != 0o600 || len(must(os.ReadDir(dir))) != 2 {
		t.Errorf("the folder holds %v", must(os.ReadDir(dir)))
	}
}

func TestCheckPath(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{
		dir:                "is a folder",
		dir + "/no/a.json": "folder does not exist",
		dir + "/no/":       "folder does not exist",
	} {
		if err := CheckPath(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: want %q, got %v", path, want, err)
		}
	}
	if err := CheckPath(os.DevNull); err != nil {
		t.Error(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
