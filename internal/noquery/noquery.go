// Package noquery keeps Bubble Tea from asking the terminal for its background
// colour while the program starts. A terminal that never answers would hold up
// every command for five seconds.
//
// The question is not put to a dumb terminal, so TERM says dumb until main runs.
// Go initialises packages in the order of their paths as soon as their imports
// are ready. With syscall as its only import, this one comes before Bubble Tea.
package noquery

import "syscall"

var realTerm, hasTerm = syscall.Getenv("TERM")

func init() { setTerm("dumb") }

// Restore puts TERM back. It must be the first call in main.
func Restore() { setTerm(realTerm) }

func setTerm(name string) {
	if hasTerm {
		_ = syscall.Setenv("TERM", name)
	}
}
