package load

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func write(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestASaveOfASiblingIsSeenAndChangesTheHash(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "other.go", "package p\nconst n = 1")
	path := write(t, dir, "my.go", "package p\ntype L [n]int; func (*L) Lock() {}; func (*L) Unlock() {}")
	before, err := Read(t.Context(), path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	texts := Texts{}
	texts.Add(before)
	briefly, cancel := context.WithTimeout(t.Context(), 350*time.Millisecond)
	defer cancel()
	if texts.AwaitSave(briefly) {
		t.Error("it saw a save where there was none")
	}
	write(t, dir, "other.go", "package p\nconst n = 2")
	after, _ := Read(t.Context(), path, Options{})
	if !texts.AwaitSave(t.Context()) || after.SHA256 == before.SHA256 {
		t.Error("the edit made no difference")
	}
}
