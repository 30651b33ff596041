// Package noquery keeps Bubble Tea from asking the terminal for its background
// colour while the program starts. A terminal that never answers would hold up
// every command for five seconds.
//
// The question is not put to a dumb terminal, so TERM says dumb until main runs.
// Go initialises packages in the order of their paths as soon as their imports
// are ready. With syscall as its only import, this one comes before Bubble Tea.
package noquery

import "syscall"

var restoreTerm = override("TERM", "dumb")

// Bubble Tea would cut every line that has a frame in it. Where frames are drawn wide, the
// screens use ASCII instead.
var restoreWidths = override("RUNEWIDTH_EASTASIAN", "0")

// Restore puts the environment back. It must be the first call in main.
func Restore() {
	restoreTerm()
	restoreWidths()
}

func override(name, value string) (restore func()) {
	before, wasSet := syscall.Getenv(name)
	_ = syscall.Setenv(name, value)
	return func() {
		if wasSet {
			_ = syscall.Setenv(name, before)
		} else {
			_ = syscall.Unsetenv(name)
		}
	}
}
