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

func TestTheOrderOfFieldsHidesNoCopy(t *testing.T) {
	const usual = "next, serving atomic.Uint32"
	with := func(fields string) fingerprint { return fingerprintOf(strings.Replace(ticket, usual, fields, 1)) }
	if with("serving atomic.Uint32; next atomic.Uint32") != with(usual) ||
		with("next atomic.Uint64; serving atomic.Uint32") != with("serving atomic.Uint32; next atomic.Uint64") {
		t.Error("the copy differs")
	}
	if with("next atomic.Uint64; serving atomic.Uint32") == with("next atomic.Uint32; serving atomic.Uint64") {
		t.Error("the types of the fields change nothing")
	}
}

func TestNamesHideNoCopyThatDoesNotParse(t *testing.T) {
	broken := strings.Replace(ticket, "for l.", "while l.", 1)
	if fingerprintOf(strings.NewReplacer("serving", "now", "next", "n").Replace(broken)) != fingerprintOf(broken) {
		t.Error("the copy differs")
	}
	for _, change := range [][]string{{"next.Add", "next.Swap"}, {"Uint32", "Uint64"}, {"!= next", "!= nil"}} {
		if fingerprintOf(strings.NewReplacer(change...).Replace(broken)) == fingerprintOf(broken) {
			t.Errorf("%q changes nothing", change)
		}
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
