package interp

import (
	"context"
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
)

// Purpose says what a program is for.
type Purpose uint8

// The purposes.
const (
	Timing         Purpose = iota
	Running                // to its end, with its output
	Checking               // what only passes time is left out
	CheckingPanics         // likewise, unless it can panic
)

func (p Purpose) checks() bool { return p >= Checking }

// Compile turns a lock or a function into a program. Most of what cannot be followed is refused only when a
// thread gets there, and the rest gives a [load.Refusal].
func Compile(ctx context.Context, lock *usercode.Lock, purpose Purpose) (p *Program, err error) {
	checked, err := load.Check(ctx, lock, driverOf(lock, purpose))
	if err != nil {
		return nil, err
	}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case load.Refusal:
			err = cause
		case abandoned:
			err = cause.error
		default:
			err = load.Refusal{
				File:    lock.Files[0].Name,
				Line:    1,
				What:    fmt.Sprintf("something here (%v)", cause),
				Instead: insteadOf[otherConstruct],
			}
		}
	}()
	s := newSource(lock, checked)
	for {
		c := newCompiler(ctx, s, purpose)
		c.compile()
		if !c.again {
			c.markFixed()
			c.prune()
			return c.Program, nil
		}
	}
}

// abandoned unwinds a compilation that cannot go on at all.
type abandoned struct{ error }

// compiler makes one pass.
type compiler struct {
	*source
	*Program
	ctx     context.Context
	purpose Purpose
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
	routines  map[routineKey]*routine
	pending   []func() // compile the bodies of routines
	shapes    map[shapeKey]*Shape
	written   map[class]bool // by threads
	casts     casts
}

func newCompiler(ctx context.Context, s *source, purpose Purpose) *compiler {
	return &compiler{
		source:  s,
		ctx:     ctx,
		purpose: purpose,
		Program: &Program{registers: []uint64{0}, texts: newTexts(), sites: sites{joined: map[[2]*Site]*Site{}}},

		constants: map[uint64]register{0: 0},
		unsaved:   map[register]bool{0: true},
		variables: map[*ssa.Global]operand{},
		routines:  map[routineKey]*routine{},
		shapes:    map[shapeKey]*Shape{},
		written:   map[class]bool{},
	}
}

func (c *compiler) compile() {
	c.frame = &frame{path: c.pathTo(nil, nil, nil), isMain: true}
	c.emit(instruction{opcode: opLoop}) // so that there is a first instruction, whatever is pruned
	c.runtimeError = c.registers[c.typeNumber(c.machine.Type("runtimeError").Type())]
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
	c.ask(Exit, 0)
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
	c.registers = append(c.registers, 0)
	return register(len(c.registers) - 1)
}

func (c *compiler) pin(r register) register {
	c.pinned, c.unsaved[r] = append(c.pinned, r), true
	return r
}

func (c *compiler) constant(n uint64) register {
	r, known := c.constants[n]
	if !known {
		r = c.newRegister()
		c.constants[n], c.registers[r], c.unsaved[r] = r, n, true
	}
	return r
}

func (c *compiler) text(s string) register { return c.constant(c.texts.intern(s)) }

func (c *compiler) isConstant(r register) bool { return r == 0 || c.registers[r] != 0 }

// emit adds an instruction, and returns the register of its result.
func (c *compiler) emit(in instruction) register {
	const mostInstructions, checkEvery = 500_000, 1 << 12
	if len(c.code) == mostInstructions {
		panic(abandoned{c.site().Refusal(tooLarge, insteadOf[tooLarge])})
	}
	if len(c.code)%checkEvery == 0 && c.ctx.Err() != nil {
		panic(abandoned{c.ctx.Err()})
	}
	if in.to == 0 {
		in.to = c.newRegister()
	}
	in.next, in.request.Site, in.request.threads = len(c.code)+1, c.site(), c.forked
	if in.opcode != opAsk {
		in.request.Quiet = c.isQuiet()
	}
	c.code = append(c.code, in)
	return in.to
}

func (c *compiler) last() *instruction { return &c.code[len(c.code)-1] }

func (c *compiler) isQuiet() bool { return c.hushed || c.frame.facts != nil && c.frame.facts.quiet }

func (c *compiler) ask(kind Kind, value register) register {
	return c.emit(instruction{opcode: opAsk, b: value, request: Request{Kind: kind}})
}

// askQuietly makes a request that belongs to the same instant as the one before it.
func (c *compiler) askQuietly(kind Kind, value register) register {
	return c.emit(instruction{opcode: opAsk, b: value, request: Request{Kind: kind, Quiet: true}})
}

func (c *compiler) move(to, from register) register {
	return c.emit(instruction{opcode: opMove, to: to, a: from})
}

func (c *compiler) host(f *hostFunction, arguments ...register) register {
	var x [len(operands{})]register
	copy(x[:], arguments)
	return c.emit(instruction{opcode: opHost, host: f, a: x[0], b: x[1], c: x[2], d: x[3]})
}

// jump goes forward to where land is called.
func (c *compiler) jump() (land func()) {
	from := len(c.code)
	c.emit(instruction{opcode: opJump})
	return func() { c.code[from].next = len(c.code) }
}

func (c *compiler) jumpBack(to int) {
	c.emit(instruction{opcode: opJump})
	c.last().next = to
}

// when runs the code of body only if the condition is true.
func (c *compiler) when(condition register, body func()) {
	if c.isConstant(condition) {
		if condition != 0 {
			body()
		}
		return
	}
	from := len(c.code)
	c.emit(instruction{opcode: opBranch, a: condition})
	body()
	c.code[from].target = len(c.code)
}

// site returns where in the user's files the code at hand is.
func (c *compiler) site() *Site { return c.siteOf(c.frame) }

func (c *compiler) siteOf(f *frame) *Site {
	if f == nil {
		return new(Site)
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
		f.site = &Site{Lines: slices.Concat([]Line{{shown, at.Line, at.Column, f.facts.name}}, f.site.Lines)}
	case f.facts.isNamedCall:
		f.site = &Site{Lines: f.site.Lines, Call: f.facts.name}
	}
	return f.site
}

// markFixed finds the words that only the constructor writes. Reading one takes no step.
func (c *compiler) markFixed() {
	reinterprets := c.casts.mayReinterpret()
	fixed := func(of class) bool {
		return of.selector != "" && !reinterprets && !c.written[of] && !c.written[class{"", of.size, of.within}]
	}
	for _, shape := range c.shapes {
		for i, w := range shape.Words {
			shape.Words[i].Fixed = fixed(class{w.selector, w.Size, w.within})
		}
	}
	for i := range c.code {
		r := &c.code[i].request
		if r.Kind == Access && r.Op.Plain() {
			r.Fixed = !r.Op.Writes() && fixed(c.code[i].class)
			c.Races = c.Races || r.threads && !r.Fixed && !r.Quiet
		}
	}
}
