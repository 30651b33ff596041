// Package programs holds small programs that are no locks, but show a trap of
// shared memory. They run only in the simulator.
package programs

import (
	"embed"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Source holds the text of the programs.
//
//go:embed stack.go stamped.go linked.go stacknodes.go doublechecked.go lockedset.go naivetimeout.go
var Source embed.FS

// Observer hears what a program has to say.
type Observer interface {
	Outcome(text string)
	// Fail reports a wrong result, and does not return.
	Fail(text string)
}

// Program is a fixed number of threads, each with its own part.
type Program struct {
	Name    string
	Scene   string // the one that shows it
	Threads int
	Build   func() Run
}

// Run is a program with its memory in place.
type Run struct {
	Threads []func(*mem.Thread, Observer)
	Audit   func(Observer) // if set, the first thread calls it when all are done
}

// Lookup finds a program by its name.
func Lookup(name string) (Program, bool) {
	for _, program := range []Program{
		{"cas-stack", "aba", 2, runStack},
		{"stamped-stack", "aba-cured", 2, runStampedStack},
		{"linked-stack", "aba-linked", 2, runLinkedStack},
		{"publish-then-fill", "double-checked", 2, func() Run { return newLazy().run((*lazy).publishThenFill) }},
		{"fill-then-publish", "double-checked-cured", 2, func() Run { return newLazy().run((*lazy).fillThenPublish) }},
		{"locked-set", "check-then-act", 2, func() Run { return mem.New[lockedSet]().run() }},
		{"naive-timeout", "waiter-walks-away", 3, func() Run { return mem.New[naiveTimeout]().run() }},
	} {
		if program.Name == name {
			return program, true
		}
	}
	return Program{}, false
}
