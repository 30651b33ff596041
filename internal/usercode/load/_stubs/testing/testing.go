// Package testing runs one test. A failed assertion goes straight to the checker, and the log is not kept.
package testing

import (
	"context"
	"fmt"
	"time"

	"locklab/machine"
)

// writer is io.Writer, which a stub cannot import.
type writer = interface {
	Write(p []byte) (n int, err error)
}

type TB interface {
	Error(args ...any)
	Errorf(format string, args ...any)
	Fatal(args ...any)
	Fatalf(format string, args ...any)
	Fail()
	FailNow()
	Failed() bool

	Skip(args ...any)
	Skipf(format string, args ...any)
	SkipNow()
	Skipped() bool

	Log(args ...any)
	Logf(format string, args ...any)
	Output() writer
	Attr(key, value string)
	Helper()

	Name() string
	Cleanup(func())
	Context() context.Context

	ArtifactDir() string
	Chdir(dir string)
	Setenv(key, value string)
	TempDir() string

	private()
}

func Init()         {}
func Short() bool   { return false }
func Verbose() bool { return false }
func Testing() bool { return true }

// common is what tests and benchmarks share. It needs no lock, since no other goroutine runs within a call.
type common struct {
	name              string
	parent            *common
	goroutine         int // that runs it
	failed, skipped   bool
	ended, isComplete bool
	failure           string // the latest message

	cleanups []func()
	context  context.Context
	cancel   func()
}

func (c *common) private()           {}
func (c *common) Helper()            {}
func (c *common) Attr(_, _ string)   {}
func (c *common) Name() string       { return c.name }
func (c *common) Failed() bool       { return c.failed }
func (c *common) Skipped() bool      { return c.skipped }
func (c *common) Output() writer     { return discard{} }
func (c *common) Setenv(_, _ string) { refuse("Setenv") }
func (c *common) Chdir(string)       { refuse("Chdir") }

func (c *common) TempDir() string     { return refuse("TempDir") }
func (c *common) ArtifactDir() string { return refuse("ArtifactDir") }

func refuse(name string) string {
	machine.Refuse("testing's "+name, "keep files and the environment out of the test")
	return ""
}

type discard struct{}

func (discard) Write(p []byte) (int, error) { return len(p), nil }

// Log and Logf format their text although nobody reads it, since a String method may take a lock.
func (c *common) Log(args ...any) {
	_ = fmt.Sprintln(args...)
	c.logged()
}

func (c *common) Logf(format string, args ...any) {
	_ = fmt.Sprintf(format, args...)
	c.logged()
}

// logged panics after the end of the test, as Go does when more tests follow.
func (c *common) logged() {
	if machine.Self() == c.goroutine {
		return
	}
	machine.Turn()
	machine.Note("logs", nil)
	for c.parent != nil {
		c = c.parent
	}
	if c.isComplete {
		machine.Crash("Log in goroutine after " + c.name + " has completed")
	}
}

func (c *common) Fail()                             { c.fail("the test called Fail") }
func (c *common) Error(args ...any)                 { c.fail(line(args)) }
func (c *common) Errorf(format string, args ...any) { c.fail(fmt.Sprintf(format, args...)) }
func (c *common) Fatal(args ...any)                 { machine.Fail(line(args), true) }
func (c *common) Fatalf(format string, args ...any) { machine.Fail(fmt.Sprintf(format, args...), true) }

// FailNow repeats the message of an earlier failure, which says more than its own.
func (c *common) FailNow() {
	if c.failure != "" {
		machine.Fail(c.failure, true)
	}
	machine.Fail("the test called FailNow", true)
}

func line(args []any) string {
	text := fmt.Sprintln(args...)
	return text[:len(text)-len("\n")]
}

func (c *common) fail(text string) {
	machine.Fail(text, false)
	c.failure = text
	for ; c != nil; c = c.parent {
		c.failed = true
	}
}

func (c *common) Skip(args ...any) {
	c.Log(args...)
	c.SkipNow()
}

func (c *common) Skipf(format string, args ...any) {
	c.Logf(format, args...)
	c.SkipNow()
}

func (c *common) SkipNow() {
	c.skipped = true
	machine.Goexit()
}

func (c *common) Cleanup(f func()) {
	c.cleanups = append(c.cleanups, f)
}

func (c *common) Context() context.Context {
	if c.context == nil {
		c.context, c.cancel = context.WithCancel(context.Background())
		if c.ended {
			c.cancel()
		}
	}
	return c.context
}

// end cancels the context, and then calls the cleanups, from the last to the first.
func (c *common) end() {
	c.ended = true
	if c.cancel != nil {
		c.cancel()
	}
	for len(c.cleanups) > 0 {
		last := len(c.cleanups) - 1
		cleanup := c.cleanups[last]
		c.cleanups = c.cleanups[:last]
		cleanup()
	}
}

type T struct {
	common

	// A subtest closes left when its call of Run may return, and done when it has ended.
	left, done chan struct{}
	parallel   bool
	// Its parent closes start when the parent's own function has returned.
	start chan struct{}

	subtests *subtests
}

// LocklabRun runs a test in the calling goroutine.
func LocklabRun(name string, test func(*T)) {
	t := new(T)
	t.name, t.goroutine = name, machine.Self()
	defer t.finish()
	test(t)
}

func (t *T) finish() {
	if t.subtests != nil {
		t.subtests.await()
	}
	t.end()
	t.isComplete = true
}

func (t *T) Deadline() (deadline time.Time, ok bool) { return time.Time{}, false }
