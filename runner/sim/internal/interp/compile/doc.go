// Package compile turns the SSA form of a user's code into a program for the interpreter.
//
// Most calls are inlined, and a variable whose address goes nowhere lives in registers. That keeps what a thread
// knows small, and lets the explorer leave out what only passes time. The compiler makes passes until one has
// learnt nothing new about the program (source.go). Channels, maps and timers are written in Go, in the stub
// load.Machine, and are compiled with the user's code.
package compile

import "github.com/locklab/locklab/runner/sim/internal/interp"

// These are on nearly every line.
type (
	instruction = interp.Instruction
	register    = interp.Register
	number      = interp.Number
)
