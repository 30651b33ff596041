// Package slowtest decides which of the slow tests run.
package slowtest

import (
	"os"
	"testing"
)

// Long skips a test unless LOCKLAB_LONG is 1. Its name must start with TestLong, by which .ci/run finds it.
func Long(t testing.TB) {
	t.Helper()
	if os.Getenv("LOCKLAB_LONG") != "1" {
		t.Skip("set LOCKLAB_LONG=1 to run it")
	}
}

// Serial skips a test under -short, which .ci/run gives along with -race. The race detector would find
// nothing in a test that has no concurrency, and make it ten times as slow.
func Serial(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("it is slow, and has no concurrency")
	}
}
