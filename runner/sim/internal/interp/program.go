// Package interp runs a user's lock, one shared access at a time, with no Go toolchain.
//
// It turns the SSA form of the lock into one flat program, with every call inlined
// (compile.go). A variable whose address goes nowhere lives in registers. So all that a
// thread knows is a position and a few numbers, which the explorer can copy and compare
// (thread.go). For the explorer, whatever only passes time is left out (prune.go).
package interp

import (
	"go/token"
	"slices"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Program is a lock, compiled to one flat list of instructions.
//
// It is flat, with every call inlined, so that a thread needs no stack. A [Thread] is then a position and
// its registers, and two threads with the same of both will act the same. The explorer relies on that to
// know a state again. So an instruction must keep nothing outside the registers, and all that a thread
// shares with others, or learns of the clock or of chance, must go through a [Request].
//
// Only one goroutine may use a Program at a time.
type Program struct {
	code      []instruction
	registers []uint64 // as they are at the start; those that nothing writes are constants
	texts     []string // a string is its index here

	// Races says that threads make plain accesses to words that can change.
	Races bool
	// KeepsTime says that a reading of the clock may be stored in shared memory.
	KeepsTime bool
	// HeedsPatience says that TryLockFor makes some use of its argument.
	HeedsPatience bool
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
	opPower
	opLength
	opConcatenate
	opThreads
	opBranch // go to target if a is false
	opLoop   // marks a loop that may never end
	opAsk    // make a Request
)

type instruction struct {
	opcode
	to, a, b, c, d register
	next, target   int
	operator       token.Token
	number, from   number
	// A counter goes on from limit+1 when it has passed limit+period, if that is set.
	limit, period uint64

	written bool // a branch that the user wrote
	chancy  bool // a branch that depends on a draw or the clock
	ways    Ways // that threads have gone from it

	request Request // all of it that is known beforehand
	class   class
	live    []register // those that matter from here on, if a thread can stop here
}

func (in *instruction) mayPanic() bool {
	return in.opcode == opBelow || in.request.Kind == Draw || in.operator == token.QUO || in.operator == token.REM
}

func (in *instruction) sources() []register { return []register{in.a, in.b, in.c, in.d} }

func (in *instruction) successors() []int {
	switch {
	case in.opcode == opBranch:
		return []int{in.next, in.target}
	case in.opcode == opAsk && in.request.Kind >= Panic:
		return nil
	}
	return []int{in.next}
}

// Kind is what a thread wants next.
type Kind uint8

// The kinds, each with its answer.
const (
	Loop     Kind = iota // none; it has gone round a loop
	Access               // the word's old value
	Await                // none; wait until the Request admits the word, and add Value to it
	Try                  // whether it did that without waiting
	Sync                 // whether the SyncCall in Value succeeded; only in a timed run
	Allocate             // the address of Value zero values of the Shape
	Now                  // a time
	Draw                 // a number below Value
	Yield
	Pause
	Sleep    // none; for Value nanoseconds
	Fork     // the thread's number; Value is the address of the lock
	Begin    // a Call
	Patience // that of the present call
	Inside   // none, when it is time to leave
	GaveUp
	Panic  // none, ever
	Refuse // likewise; it does what cannot be simulated
)

// Call is a way to ask for the lock.
type Call uint64

// The calls.
const (
	CallLock Call = iota
	CallTryLockFor
	CallTryLock
	CallRLock
)

// Epoch is the time at which every run starts. It is far from any other number.
const Epoch = 1 << 60

// Request is one thing that a thread asks of the machine.
type Request struct {
	Kind Kind
	Op   mem.Op
	Size uint8 // of the word, in bytes
	// Fixed marks a load of a word that no thread ever writes. Quiet marks an access inside
	// the model of sync, which belongs to the same instant as the request before it.
	Fixed, Quiet bool

	Address         uint64 // a block's number above an offset in it
	Value, Expected uint64
	Low, High       int32
	Shape           *Shape
	Text            string
	Site            *Site
}

// Admits reports whether an Await or a Try can go on at this value.
func (r Request) Admits(word uint64) bool { return r.Low <= int32(word) && int32(word) <= r.High }

// Site is a point in the user's code, with the calls that led there.
type Site struct {
	Lines []Line // innermost first
	Call  string // the function of a stub that it is in, such as Lock
}

// Line is a point in a file.
type Line struct {
	File           *usercode.File
	Number, Column int
	Function       string
}

// Line returns the innermost line, or else the zero Line.
func (s *Site) Line() Line {
	if len(s.Lines) == 0 {
		return Line{}
	}
	return s.Lines[0]
}

// Accesses returns the sites of the shared accesses that threads can make.
func (p *Program) Accesses() (sites []*Site) {
	begins := slices.IndexFunc(p.code, func(in instruction) bool { return in.request.Kind == Begin })
	for _, in := range p.code[begins:] {
		if r := in.request; (r.Kind == Access || r.Kind == Await || r.Kind == Try) && !r.Fixed && !r.Quiet {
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
	for _, in := range p.code {
		if in.written && in.chancy && in.ways != 0 {
			gone[in.request.Site.Line()] |= in.ways
		}
	}
}

func (p *Program) intern(text string) uint64 {
	if !slices.Contains(p.texts, text) {
		p.texts = append(p.texts, text)
	}
	return uint64(slices.Index(p.texts, text))
}
