package compile

import (
	"cmp"
	"context"
	"fmt"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/interp/driver"
)

// Program turns a lock or a function into a program. Most of what cannot be followed is refused only when a
// thread gets there, and the rest gives a [load.Refusal].
func Program(ctx context.Context, lock *usercode.Lock, purpose interp.Purpose) (p *interp.Program, err error) {
	checked, err := load.Check(ctx, lock, driver.For(lock, purpose))
	if err != nil {
		return nil, err
	}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case load.Refusal:
			cause.File = cmp.Or(cause.File, lock.Files[0].Name)
			err = cause
		case abandoned:
			err = cause.error
		default:
			err = load.Refusal{
				File:    lock.Files[0].Name,
				Line:    1,
				What:    fmt.Sprintf("something here (%v)", cause),
				Instead: interp.InsteadOf[interp.OtherConstruct],
			}
		}
	}()
	s := newSource(lock, checked)
	for {
		c := newCompiler(ctx, s, purpose)
		c.compile()
		if !c.again {
			c.markFixed()
			c.ask(interp.Panic, 0) // an end for jumps that nothing takes
			return c.Program, c.Prune(ctx, interp.Pruning{
				Purpose:    purpose,
				IsFunction: lock.Function != "",
				IsUntimed:  lock.Untimed,
				Unwinds:    c.unwinds,
				Unsaved:    c.unsaved,
				Routines:   slices.Collect(maps.Values(c.routines)),
			})
		}
	}
}

// abandoned unwinds a compilation that cannot go on at all.
type abandoned struct{ error }

// compiler makes one pass.
type compiler struct {
	*source
	*interp.Program
	ctx     context.Context
	purpose interp.Purpose
	again   bool

	frame  *frame
	forked bool // the constructor is over
	hushed bool // accesses take no step, since they cannot race
	tries  int  // the frames of opTry that the routine at hand has pushed

	constants map[uint64]register
	// unsaved has the registers that no frame or saved thread needs: constants, pinned ones, and those of routines.
	unsaved   map[register]bool
	variables map[*ssa.Global]operand
	zeroBase  register // the address of all that has no size
	routines  map[routineKey]*interp.Routine
	pending   []func() // compile the bodies of routines
	shapes    map[shapeKey]*interp.Shape
	written   map[interp.Class]bool // by threads
	casts     casts
}

func newCompiler(ctx context.Context, s *source, purpose interp.Purpose) *compiler {
	return &compiler{
		source:  s,
		ctx:     ctx,
		purpose: purpose,
		Program: interp.NewProgram(),

		constants: map[uint64]register{0: 0},
		unsaved:   map[register]bool{0: true},
		variables: map[*ssa.Global]operand{},
		routines:  map[routineKey]*interp.Routine{},
		shapes:    map[shapeKey]*interp.Shape{},
		written:   map[interp.Class]bool{},
	}
}

func (c *compiler) compile() {
	c.frame = &frame{path: c.pathTo(nil, nil, nil), isMain: true}
	c.emit(instruction{Opcode: interp.OpLoop}) // so that there is a first instruction, whatever is pruned
	c.RuntimeError = c.Registers[c.typeNumber(c.machine.Type("runtimeError").Type())]
	if c.needsZeroBase {
		c.zeroBase = c.pin(c.allocate(c.shapeOf(types.NewStruct(nil, nil), "empty", false), c.constant(1)))
	}
	for _, global := range c.globals.all {
		c.variables[global] = c.global(global)
	}
	for _, p := range c.packages {
		c.inline(p.Func("init"), nil, nil)
	}
	c.inline(c.main.Func("locklabMain"), nil, nil)
	c.ask(interp.Exit, 0)
	for i := 0; i < len(c.pending); i++ { //nolint:intrange // it grows
		c.pending[i]()
	}
}

// learn records a fact that the pass did not start with, so that another pass follows.
func (c *compiler) learn(fact *bool) {
	if !*fact {
		*fact, c.again = true, true
	}
}

func (c *compiler) newRegister() register {
	c.Registers = append(c.Registers, 0)
	return register(len(c.Registers) - 1)
}

func (c *compiler) pin(r register) register {
	c.Pinned, c.unsaved[r] = append(c.Pinned, r), true
	return r
}

func (c *compiler) constant(n uint64) register {
	r, known := c.constants[n]
	if !known {
		r = c.newRegister()
		c.constants[n], c.Registers[r], c.unsaved[r] = r, n, true
	}
	return r
}

func (c *compiler) text(s string) register { return c.constant(c.Texts.Intern(s)) }

// emit adds an instruction, and returns the register of its result.
func (c *compiler) emit(in instruction) register {
	const mostInstructions, checkEvery = 500_000, 1 << 12
	if len(c.Code) == mostInstructions {
		panic(abandoned{c.site().Refusal(interp.TooLarge, interp.InsteadOf[interp.TooLarge])})
	}
	if len(c.Code)%checkEvery == 0 && c.ctx.Err() != nil {
		panic(abandoned{c.ctx.Err()})
	}
	if in.To == 0 {
		in.To = c.newRegister()
	}
	in.Next, in.Request.Site, in.Request.ByThreads = len(c.Code)+1, c.site(), c.forked
	if in.Opcode != interp.OpAsk {
		in.Request.Quiet = c.isQuiet()
	}
	if (in.Opcode == interp.OpAsk || in.Opcode == interp.OpCall) && c.purpose.Checks() {
		in.Scope = c.scopeOf(c.frame)
	}
	c.Code = append(c.Code, in)
	return in.To
}

func (c *compiler) last() *instruction { return &c.Code[len(c.Code)-1] }

func (c *compiler) isQuiet() bool { return c.hushed || c.frame.facts != nil && c.frame.facts.quiet }

func (c *compiler) ask(kind interp.Kind, value register) register {
	return c.emit(instruction{Opcode: interp.OpAsk, B: value, Request: interp.Request{Kind: kind}})
}

// askQuietly makes a request that belongs to the same instant as the one before it.
func (c *compiler) askQuietly(kind interp.Kind, value register) register {
	return c.emit(instruction{Opcode: interp.OpAsk, B: value, Request: interp.Request{Kind: kind, Quiet: true}})
}

func (c *compiler) move(to, from register) register {
	return c.emit(instruction{Opcode: interp.OpMove, To: to, A: from})
}

func (c *compiler) host(f *interp.HostFunction, arguments ...register) register {
	var x [len(interp.Operands{})]register
	copy(x[:], arguments)
	return c.emit(instruction{Opcode: interp.OpHost, Host: f, A: x[0], B: x[1], C: x[2], D: x[3]})
}

// jump goes forward to where land is called.
func (c *compiler) jump() (land func()) {
	from := len(c.Code)
	c.emit(instruction{Opcode: interp.OpJump})
	return func() { c.Code[from].Next = len(c.Code) }
}

func (c *compiler) jumpBack(to int) {
	c.emit(instruction{Opcode: interp.OpJump})
	c.last().Next = to
}

// when runs the code of body only if the condition is true.
func (c *compiler) when(condition register, body func()) {
	if c.IsConstant(condition) {
		if condition != 0 {
			body()
		}
		return
	}
	from := len(c.Code)
	c.emit(instruction{Opcode: interp.OpBranch, A: condition})
	body()
	c.Code[from].Target = len(c.Code)
}

// site returns where in the user's files the code at hand is.
func (c *compiler) site() *interp.Site { return c.siteOf(c.frame) }

func (c *compiler) siteOf(f *frame) *interp.Site {
	if f == nil {
		return new(interp.Site)
	}
	if f.site != nil {
		return f.site
	}
	f.site = c.siteOf(f.caller)
	if f.facts == nil {
		return f.site
	}
	file := c.positions.File(f.at)
	switch shown := c.files[file]; {
	case shown != nil:
		at := file.PositionFor(f.at, false)
		line := interp.Line{File: shown, Number: at.Line, Column: at.Column, Function: f.facts.name}
		f.site = &interp.Site{Lines: append([]interp.Line{line}, f.site.Lines...)}
	case f.facts.isNamedCall:
		f.site = &interp.Site{Lines: f.site.Lines, Call: f.facts.name, Library: f.site.Library}
	}
	isStandard := f.facts.origin == load.Standard || f.facts.origin == load.Stub
	if isStandard && !slices.Contains(quietPackages, f.facts.pkg) {
		f.site = f.site.Within(f.facts.pkg)
	}
	return f.site
}

// markFixed finds the words that only the constructor writes. Reading one takes no step.
func (c *compiler) markFixed() {
	reinterprets := c.casts.mayReinterpret()
	fixed := func(of interp.Class) bool {
		unnamed := interp.Class{Size: of.Size, Within: of.Within}
		return of.Selector != "" && !reinterprets && !c.written[of] && !c.written[unnamed]
	}
	for _, shape := range c.shapes {
		for i, w := range shape.Words {
			shape.Words[i].Fixed = fixed(interp.Class{Selector: w.Selector, Size: w.Size, Within: w.Within})
		}
	}
	for i := range c.Code {
		r := &c.Code[i].Request
		if r.Kind == interp.Access && r.Op.Plain() {
			r.Fixed = !r.Op.Writes() && fixed(c.Code[i].Class)
			c.Races = c.Races || r.ByThreads && !r.Fixed && !r.Quiet
		}
	}
}
