// Package interp runs a user's Go, one shared access at a time, with no Go toolchain.
//
// Package compile turns the code into one list of instructions. All that a thread knows is then a few numbers,
// which the explorer can copy and compare (thread.go). For the explorer, whatever only passes time is left
// out (prune.go).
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
	Code      []Instruction
	Registers []uint64   // as they are at the start; those that nothing writes are constants
	Pinned    []Register // hold the addresses of package variables, and are the same in all threads
	isTime    []bool     // by register: it may hold something computed from the clock
	isCounted []bool     // likewise from a counter that goes round, and so not be the true number
	Texts     texts
	sites     sites
	// RuntimeError is the number of the type that the language's own panics have.
	RuntimeError uint64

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

// NewProgram returns a program with no code yet.
func NewProgram() *Program {
	return &Program{Registers: []uint64{0}, Texts: newTexts(), sites: sites{joined: map[[2]*Site]*Site{}}}
}

// Register numbers one word of a thread's own. Register 0 is the constant 0.
type Register int32

// Opcode says what an Instruction does.
type Opcode uint8

// The opcodes. Their comments call the fields of an Instruction by their names in lower case.
const (
	OpJump Opcode = iota
	OpMove
	OpChoose  // b if a is true, and else c
	OpBinary  // a and b, by the operator
	OpConvert // a, from one type of number to another
	OpBelow   // a, which must be below b
	OpNotNil  // panics if a is nil
	OpHost    // a pure function of a, b, c and d
	OpLookUp  // entry a of the table
	OpThreads
	OpCPUs
	OpLocal
	OpHeight // of the stack
	OpBranch // go to target if a is false
	OpAsk    // make a Request

	// These are never left out.

	OpLoop // marks a loop that may never end
	OpSetLocal
	OpCall
	OpReturn
	OpTry      // push a frame at which a panic stops, and from which it goes on at target
	OpCaught   // word a of the panic in that frame
	OpEndTry   // pop the frame
	OpThrow    // go to the innermost such frame with the panic a, b, c, d, if there is one
	OpDefer    // note a call of the callee, for the frame at height a
	OpRunDefer // make the last such call, or go to target if there is none
	OpRecover  // take the panic: its type goes into to, and its value into the register after that
)

// Instruction computes register To from the registers A to D, and goes on at Next.
type Instruction struct {
	Opcode
	To, A, B, C, D Register
	Next, Target   int
	Operator       token.Token
	Number, From   Number
	// A counter goes on from limit+1 when it has passed limit+period, if that is set.
	limit, period uint64
	Callee        *Routine
	Host          *HostFunction
	Table         []uint64

	Direct  bool // a call that is all that its caller does, so that recover works through it
	Exposes bool // a move of a time, or a conversion of an address, that the program then sees as a number
	Written bool // a branch that the user wrote
	chancy  bool // a branch that depends on a draw or the clock
	ways    Ways // that threads have gone from it
	// doesMoreThanCount marks the start of a loop whose rounds have been found unfit for skipping.
	doesMoreThanCount bool

	Request Request // all of it that is known beforehand
	Class   Class
	Scope   *Scope     // the user's variables, if a thread can stop or call here
	live    []Register // those that matter from here on, if a thread can stop or push a frame here
}

// Routine is code that is called, and not inlined. Its parameters and results only carry values across the
// call: both sides copy them at once, so no frame has to save them.
type Routine struct {
	Entry               int
	Parameters, Results []Register
	// IsDetached says that its call is deferred, or is made by another thread.
	IsDetached bool
}

func (in *Instruction) mayPanic() bool {
	divides := in.Opcode == OpBinary && !in.Number.Float && (in.Operator == token.QUO || in.Operator == token.REM)
	return in.Opcode == OpBelow || in.Opcode == OpNotNil || in.Request.Kind == Draw || divides
}

func (in *Instruction) sources() [4]Register { return [...]Register{in.A, in.B, in.C, in.D} }

func (in *Instruction) hasTarget() bool {
	return in.Opcode == OpBranch || in.Opcode == OpTry || in.Opcode == OpRunDefer
}

func (in *Instruction) successors() []int {
	switch {
	case in.hasTarget():
		return []int{in.Next, in.Target}
	case in.Opcode == OpReturn, in.Opcode == OpAsk && in.Request.Kind >= Exit:
		return nil
	}
	return []int{in.Next}
}

// Accesses returns the sites of the shared accesses that threads can make.
func (p *Program) Accesses() (sites []*Site) {
	for i := range p.Code {
		r := &p.Code[i].Request
		isShared := r.Kind == Access || r.Kind == Await || r.Kind == Try
		if isShared && r.ByThreads && !r.Fixed && !r.Quiet {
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
	for i := range p.Code {
		if in := &p.Code[i]; in.Written && in.chancy && in.ways != 0 {
			gone[in.Request.Site.Line()] |= in.ways
		}
	}
}

// Purpose says what a program is for.
type Purpose uint8

// The purposes.
const (
	Timing         Purpose = iota
	Running                // to its end, with its output
	Checking               // what only passes time is left out
	CheckingPanics         // likewise, unless it can panic
)

func (p Purpose) Checks() bool { return p >= Checking }

// IsConstant relies on 0 being the only constant whose register holds 0 at the start.
func (p *Program) IsConstant(r Register) bool { return r == 0 || p.Registers[r] != 0 }
