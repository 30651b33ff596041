// Package interp runs a user's Go, one shared access at a time, with no Go toolchain.
//
// It turns the SSA form of the code into one list of instructions (compile.go). Most calls are inlined, and
// a variable whose address goes nowhere lives in registers. So all that a thread knows is a few numbers,
// which the explorer can copy and compare (thread.go). For the explorer, whatever only passes time is left
// out (prune.go). Channels, maps and timers are written in Go, in the stub load.Machine.
package interp

import (
	"go/token"
)

// Program is a lock or a function, compiled to one list of instructions.
//
// A [Thread] is a position, the registers that still matter there, and a stack of the same for each call
// that was not inlined. Two threads that agree in those will act the same, and the explorer relies on that
// to know a state again. So an instruction must keep nothing elsewhere, and all that a thread shares with
// others, or learns of the clock or of chance, must go through a [Request].
//
// Only one goroutine may use a Program at a time.
type Program struct {
	code      []instruction
	registers []uint64   // as they are at the start; those that nothing writes are constants
	pinned    []register // hold the addresses of package variables, and are the same in all threads
	isTime    []bool     // by register: it may hold something computed from the clock
	texts     texts
	sites     sites
	// runtimeError is the number of the type that the language's own panics have.
	runtimeError uint64

	// Races says that threads make plain accesses to words that can change.
	Races bool
	// KeepsTime says that a reading of the clock may be stored in memory, or be seen as a number. Otherwise
	// each reading stays in a time.Time in its thread's registers.
	KeepsTime bool
	// ReadsClock says that some reading of the clock matters.
	ReadsClock bool
	// HeedsPatience says that a call that may give up makes some use of its patience.
	HeedsPatience bool
	// HasTimers says that a thread may wait for a timer.
	HasTimers bool
	// CountsCPUs says that the number of CPUs matters.
	CountsCPUs bool
	// HashesAddresses says that an address is turned into a number and scrambled, as to choose a shard.
	HashesAddresses bool
}

// register numbers one word of a thread's own. Register 0 is the constant 0.
type register int32

type opcode uint8

const (
	opJump opcode = iota
	opMove
	opChoose  // b if a is true, and else c
	opBinary  // a and b, by the operator
	opConvert // a, from one type of number to another
	opBelow   // a, which must be below b
	opNotNil  // panics if a is nil
	opHost    // a pure function of a, b, c and d
	opLookUp  // entry a of the table
	opThreads
	opCPUs
	opLocal
	opHeight // of the stack
	opBranch // go to target if a is false
	opAsk    // make a Request

	// These are never left out.

	opLoop // marks a loop that may never end
	opSetLocal
	opCall
	opReturn
	opTry      // push a frame at which a panic stops, and from which it goes on at target
	opCaught   // word a of the panic in that frame
	opEndTry   // pop the frame
	opThrow    // go to the innermost such frame with the panic a, b, c, d, if there is one
	opDefer    // note a call of the callee, for the frame at height a
	opRunDefer // make the last such call, or go to target if there is none
	opRecover  // take the panic: its type goes into to, and its value into the register after that
)

type instruction struct {
	opcode
	to, a, b, c, d register
	next, target   int
	operator       token.Token
	number, from   number
	// A counter goes on from limit+1 when it has passed limit+period, if that is set.
	limit, period uint64
	callee        *routine
	host          *hostFunction
	table         []uint64

	direct  bool // a call that is all that its caller does, so that recover works through it
	exposes bool // a move of a time, or a conversion of an address, that the program then sees as a number
	written bool // a branch that the user wrote
	chancy  bool // a branch that depends on a draw or the clock
	ways    Ways // that threads have gone from it

	request Request // all of it that is known beforehand
	class   class
	live    []register // those that matter from here on, if a thread can stop or push a frame here
}

// routine is code that is called, and not inlined. Its parameters and results only carry values across the
// call: both sides copy them at once, so no frame has to save them.
type routine struct {
	entry               int
	parameters, results []register
}

func (in *instruction) mayPanic() bool {
	divides := in.opcode == opBinary && !in.number.float && (in.operator == token.QUO || in.operator == token.REM)
	return in.opcode == opBelow || in.opcode == opNotNil || in.request.Kind == Draw || divides
}

func (in *instruction) sources() [4]register { return [...]register{in.a, in.b, in.c, in.d} }

func (in *instruction) hasTarget() bool {
	return in.opcode == opBranch || in.opcode == opTry || in.opcode == opRunDefer
}

func (in *instruction) successors() []int {
	switch {
	case in.hasTarget():
		return []int{in.next, in.target}
	case in.opcode == opReturn, in.opcode == opAsk && in.request.Kind >= Exit:
		return nil
	}
	return []int{in.next}
}

// Accesses returns the sites of the shared accesses that threads can make.
func (p *Program) Accesses() (sites []*Site) {
	for i := range p.code {
		r := &p.code[i].request
		isShared := r.Kind == Access || r.Kind == Await || r.Kind == Try
		if isShared && r.threads && !r.Fixed && !r.Quiet {
			sites = append(sites, r.Site)
		}
	}
	return sites
}

// Ways is a set of the two ways from a branch.
type Ways uint8

// BothWays is the full set.
const BothWays Ways = 3

// NoteChances adds the ways that threads have gone where chance or the clock decides.
func (p *Program) NoteChances(gone map[Line]Ways) {
	for i := range p.code {
		if in := &p.code[i]; in.written && in.chancy && in.ways != 0 {
			gone[in.request.Site.Line()] |= in.ways
		}
	}
}
