package rewrite

import (
	"strings"
	"testing"
)

// A loop whose parameter, label and variables have other names than the real one's.
const smallLoop = `package loop

func Count(th *Thread) {
	for {
		switch tries := th.Mode; {
		case th.Optimistic != nil && tries != Reads:
			th.Optimistic.BeginRead()
			goto rest
		case th.Shared != nil:
			th.Shared.RLock()
		default:
			th.Begin(Writer)
			th.Lock.Lock()
		}
	rest:
		th.Lock.Unlock()
	}
}`

func fileFor(t *testing.T, source string) (string, error) {
	t.Helper()
	loop, err := Parse(smallLoop)
	if err != nil {
		t.Fatal(err)
	}
	files := map[string][]byte{"spin.go": []byte("package locks\n" + source)}
	file, err := loop.FileFor(Package{Files: files, Marker: "Lock", Omitted: []string{"check"}})
	return strings.Join(strings.Fields(string(file)), " "), err
}

func TestACopyHasTheMethodsWrittenOut(t *testing.T) {
	got, err := fileFor(t, `
		import ("os"; "time")

		func (s *spin) Lock() {
			s.check() // h.check() in a comment means nothing
			defer s.check()
			s.TryLockFor(time.Hour)
			s.inner.Lock()
			s.inner.check()
			println("th.Lock.Lock()")
		}
		func (x *spin) TryLockFor(time.Duration) bool { x.Lock(); return true }
		func (*spin) Unlock() {}
		func (*spin) Close() { os.Exit(1) }
		func (*other) Unlock() {}`)
	want := `package locks import ( "github.com/locklab/locklab/internal/loop" "time" ) ` +
		`func (handle *spin) Inlined() func(*loop.Thread) { return handle.inlined } ` +
		`func (handle *spin) inlined(th *loop.Thread) { for { switch tries := th.Mode; { ` +
		`case th.Shared != nil: th.Shared.RLock() ` +
		`default: th.Begin(loop.Writer) func(s *spin) { ` +
		`func(x *spin, _ time.Duration) bool { x.Lock() return true }(s, time.Hour) ` +
		`s.inner.Lock() s.inner.check() println("th.Lock.Lock()") }(handle) } ` +
		`rest: func(_ *spin) { }(handle) } }`
	if err != nil || got != want {
		t.Errorf("got  %s, %v\nwant %s", got, err, want)
	}
}

func TestARareCaseStaysForAHandleThatHasItsMethod(t *testing.T) {
	loop, err := Parse(smallLoop)
	if err != nil {
		t.Fatal(err)
	}
	got := loop.CopyFor(Handle{Type: "seq", Methods: map[string]Method{"BeginRead": {}, "Lock": {}}})
	for _, want := range []string{"tries != loop.Reads:", "handle.BeginRead()", "handle.Lock()", "th.Lock.Unlock()"} {
		if !strings.Contains(got, want) {
			t.Errorf("the copy lacks %s:\n%s", want, got)
		}
	}
}

func TestANameThatTheLoopWouldHideIsRefused(t *testing.T) {
	for _, declaration := range []string{"const tries = 3", "type th int", "func handle() {}"} {
		_, err := fileFor(t, declaration)
		if err == nil || !strings.Contains(err.Error(), "spin.go declares") {
			t.Errorf("%s gave %v", declaration, err)
		}
	}
}
