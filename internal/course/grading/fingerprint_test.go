package grading

import (
	"go/format"
	"strings"
	"testing"
)

const ticket = `package lock

import "sync/atomic"

type Lock struct {
	next, serving atomic.Uint32
}

func (l *Lock) Lock() {
	next := l.next.Add(1) - 1
	for l.serving.Load() != next {
	}
}

func (l *Lock) Unlock() { l.serving.Add(1) }
`

func TestADisguisedCopyHasTheSameFingerprint(t *testing.T) {
	const disguised = `//go:build ignore
package mine
import (
	at "sync/atomic" // all my own work
)
func (shop *Queue) Unlock() {
	shop.called.Add(
		1,
	)
}
type Queue struct{ issued, called at.Uint32 }
func (q *Queue) Lock() { mine := q.issued.Add(1)-1; for q.called.Load() != mine { /* spin */ } }
`
	if fingerprintOf(disguised) != fingerprintOf(ticket) {
		t.Error("the copy differs")
	}
}

func TestAnotherLockHasAnotherFingerprint(t *testing.T) {
	for _, change := range [][]string{
		{"{ l.serving.Add", "{ l.next.Add"}, {"!=", "<"}, {"- 1", "- 2"}, {"l.next.Add", "l.next.Swap"},
		{"Uint32", "Uint64"}, {"(l *Lock) Lock", "(l Lock) Lock"}, {") Lock(", ") Unlock(", ") Unlock(", ") Lock("},
	} {
		if fingerprintOf(strings.NewReplacer(change...).Replace(ticket)) == fingerprintOf(ticket) {
			t.Errorf("%q changes nothing", change)
		}
	}
}

func FuzzFingerprint(f *testing.F) {
	f.Add(ticket)
	f.Add("package lock\nfunc f() { while (true) {} }")
	f.Fuzz(func(t *testing.T, source string) {
		want := fingerprintOf(source)
		if _, err := format.Source([]byte(source)); err != nil || strings.HasPrefix(source, "\ufeff") {
			return
		}
		if fingerprintOf("// A comment.\n\n"+source+"\n/* Another. */") != want {
			t.Error("comments change it")
		}
	})
}
