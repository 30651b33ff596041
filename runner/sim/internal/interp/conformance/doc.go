// Package conformance has only tests. They hold the interpreter and the stubs to what Go's compiler and library do,
// with Go's own test programs, with generated programs, and with small programs that keep what those have found.
package conformance
