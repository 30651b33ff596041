package load

import (
	"context"
	"os"
	"path/filepath"
	"strings"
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

const plain = "type L struct{}; func (*L) Lock() {}; func (*L) Unlock() {}\n"

// shapes has what each file is taken as, or a part of the error that refuses it.
var shapes = []struct{ code, want string }{
	{plain, "new(L) Lock() Unlock()"},
	{plain + "func MakeIt(size int64) sync.Locker { return new(L) }", "MakeIt(threads) Lock() Unlock()"},
	{plain + "func newL() (L, error) { return L{}, nil }", "newL() Lock() Unlock()"},
	{plain + "func (*L) TryLock(time.Duration) bool { return true }", "new(L) Lock() Unlock() TryLock(patience)"},
	{"type L uint32; func (L) lock(id int32) {}; func (L) UnLock(id uint) {}", "new(L) lock(me) UnLock(me)"},
	{
		"type N struct{}; type L struct{}; func (*L) Lock(*N) {}; func (*L) Unlock(*N) {}",
		"new(L) Lock(node) Unlock(node)",
	},
	{
		"type L struct{}; func (*L) Lock() uint8 { return 0 }; func (*L) Unlock(uint8) {}",
		"new(L) ticket = Lock() Unlock(ticket)",
	},
	{"type L struct{}; func (*L) Lock() { inSibling() }; func (*L) Unlock() {}", "new(L) Lock() Unlock()"},
	{
		plain + "func (*L) RLock() {}; func (*L) RUnlock() {}; type R L; " +
			"func (r *R) Lock() { (*L)(r).RLock() }; func (*R) Unlock() {}",
		"new(L) Lock() Unlock() RLock() RUnlock()",
	},

	{"func lock() {}; func unlock() {}", "func (l *MyLock) Lock()   { lock() }"},
	{plain + "type M struct{}; func (M) Lock() {}; func (M) Unlock() {}", "my.go:L or"},
	{plain + "func New(name string) *L { return nil }", "my.go:3: New takes more"},
	{"type L struct{}; func (*L) Lock(me int) {}; func (*L) Unlock() {}", "take different arguments"},
	{"type L struct{}; func (*L) Lock() error { return nil }; func (*L) Unlock() {}", "type Wrapper"},
	{"type L struct{}; func (*L) Lock() { nope() }; func (*L) Unlock() {}", "my.go:2:37: undefined: nope"},
	{"type L struct{; \x1b[2J", "my.go:2:"},
}

const head = `package p; import ("sync"; "time"; "github.com/stretchr/testify/assert")` + "\n"

func TestEachShapeIsTakenOrRefusedWithAWayOut(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "other.go", "package p\nfunc inSibling() {}")
	for _, shape := range shapes {
		code, want := shape.code, shape.want
		lock, err := Lock(write(t, dir, "my.go", head+code))
		if err == nil && strings.Join(lock.Inferred, " ") != want {
			t.Errorf("%s\nis taken as %q, want %q", code, lock.Inferred, want)
		}
		if err != nil && (!strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\x1b")) {
			t.Errorf("%s\ngives %q, want %q", code, err, want)
		}
	}
}

func TestASaveOfASiblingIsSeenAndChangesTheHash(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "other.go", "package p\nconst n = 1")
	path := write(t, dir, "my.go", "package p\ntype L [n]int; func (*L) Lock() {}; func (*L) Unlock() {}")
	before, err := Lock(path)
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
	if after, _ := Lock(path); !texts.AwaitSave(t.Context()) || after.SHA256 == before.SHA256 {
		t.Error("the edit made no difference")
	}
}

func FuzzLock(f *testing.F) {
	for _, shape := range shapes {
		code := shape.code
		f.Add(code)
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, code string) {
		if lock, err := Lock(write(t, dir, "my.go", head+code)); (lock == nil) == (err == nil) {
			t.Errorf("got %v and %v", lock, err)
		}
	})
}
