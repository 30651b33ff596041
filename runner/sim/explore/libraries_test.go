package explore

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/usercode/load"
)

// vendoring writes a module whose test uses testify and goid. Stubs stand for those, so their files hardly matter.
func vendoring(t *testing.T, body string) (path string) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod": "module m\ngo 1.24\nrequire github.com/stretchr/testify v1.9.0\n" +
			"require github.com/petermattis/goid v1.0.0",
		"vendor/github.com/stretchr/testify/assert/a.go":  "package assert",
		"vendor/github.com/stretchr/testify/require/a.go": "package require",
		"vendor/github.com/petermattis/goid/a.go":         "package goid",
		"my_test.go": `package p; import ("errors"; "fmt"; "sync/atomic"; "testing"; "time"; ` +
			`"github.com/petermattis/goid"; "github.com/stretchr/testify/assert"; ` +
			`"github.com/stretchr/testify/require")` + "\n" + test(body, quietTest),
	} {
		name = filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "my_test.go:Test")
}

const quietTest = `type quiet struct{}; func (quiet) Errorf(string, ...any) {}
	type node struct{ n int; next *node; m map[string][]int }`

// assertionsBothWays gives each assertion arguments that pass it, and then some that fail it.
const assertionsBothWays = `yes, no := assert.New(t), assert.New(quiet{})
	check := func(passed, failed bool) { require.True(t, passed); require.False(t, failed) }
	list := func(n int) *node { return &node{next: &node{m: map[string][]int{"a": {n}, "b": nil}}} }
	wrapped, one := fmt.Errorf("in: %w", assert.AnError), list(1)
	check(yes.Equal(list(1), list(1)), no.Equal(list(1), list(2)))
	check(yes.Equal(errors.New("a"), errors.New("a")), no.Equal(1, int64(1)))
	check(yes.Equal([]byte{}, []byte{}), no.Equal([]byte{}, []byte(nil)))
	check(yes.NotEqual([]int{1}, []int{1, 2}), no.NotEqual(struct{}{}, struct{}{}))
	check(yes.EqualValues(1, int32(1)), no.EqualValues(256, int32(0)))
	check(yes.Nil((*node)(nil)), no.Nil(0))
	check(yes.Same(one, one), no.Same(one, list(1)))
	check(yes.Zero(0.0), no.Zero([]int{}))
	check(yes.Empty(map[int]int{}), no.Empty("a"))
	check(yes.Len(one.next.m, 2), no.Len([]int{1}, 2))
	check(yes.Contains("abc", "bc"), no.Contains(one.next.m, "c"))
	check(yes.ElementsMatch([]int{1, 2, 1}, []int{2, 1, 1}), no.ElementsMatch([]int{1, 1, 2}, []int{1, 2, 2}))
	check(yes.Less(-1, 1), no.Less(time.Second, time.Second))
	check(yes.GreaterOrEqual(1.5, 1.5), no.GreaterOrEqual(2, uint(1)))
	check(yes.ErrorIs(wrapped, assert.AnError), no.NoError(wrapped))
	check(yes.ErrorContains(wrapped, "in:"), no.EqualError(nil, ""))
	check(yes.Panics(func() { one.next.next.n++ }), no.Panics(func() {}))
	check(yes.PanicsWithValue("a", func() { panic("a") }), no.NotPanics(func() { panic(1) }))`

func TestTestifyAndGoidAreFollowed(t *testing.T) {
	t.Setenv("GOWORK", "")
	const sets = "var n atomic.Int32; go n.Store(1); "
	for _, c := range []userCase{
		{"each assertion", assertionsBothWays, Holds, ""},
		{"a failure", sets + `assert.Equalf(t, int32(0), n.Load(), "in %d", 7)`, Failed, ":2: got 1, want 0: in 7"},
		{"require ends the test", `require.New(t).NoError(assert.AnError); panic("")`, Failed, "want no error"},
		{"eventually", sets + "require.Eventually(t, func() bool { return n.Load() == 1 }, time.Second, time.Second/4)",
			Holds, ""},
		{"never", sets + "assert.Never(t, func() bool { return n.Load() == 1 }, time.Second, time.Second/4)",
			Failed, "came true"},
		{"what cannot be seen", "assert.Equal(t, new(int), new(int))", Unchecked, "comparison of *int"},
		{"the numbers of goroutines", `c := make(chan int64); go func() { c <- goid.Get() }()
			assert.NotEqual(t, goid.Get(), <-c); assert.Equal(t, goid.Get(), goid.Get())
			assert.EqualValues(t, 42, goid.ExtractGID([]byte("goroutine 42 [running]:")))`, Holds, ""},
	} {
		function := must(load.ReadChoice(t.Context(), vendoring(t, c.code), load.Options{}, false))
		r := must(Verify(t.Context(), function, Options{}))
		if r.Verdict != c.want || !strings.Contains(r.Detail, c.says) {
			t.Errorf("%s: got %s: %s\nwant %s and %q", c.name, r.Verdict, r.Detail, c.want, c.says)
		}
	}
}
