package interp

import (
	"context"
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
)

// Purpose says what a program is for.
type Purpose uint8

// The purposes.
const (
	Timing         Purpose = iota
	Checking               // what only passes time is left out
	CheckingPanics         // likewise, unless it can panic
)

// Compile turns a lock into a program. What it cannot simulate gives a [load.Refusal].
func Compile(lock *usercode.Lock, purpose Purpose) (p *Program, err error) {
	checked, err := load.Check(context.TODO(), lock, driverOf(lock))
	if err != nil {
		return nil, err
	}
	defer func() {
		cause := recover()
		if refusal, is := cause.(load.Refusal); is {
			err = refusal
		} else if cause != nil {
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
		c := &compiler{source: s, purpose: purpose, Program: &Program{registers: []uint64{0}, texts: []string{""}}}
		c.compile()
		if !c.again {
			c.markFixed()
			c.prune(purpose)
			return c.Program, nil
		}
	}
}

// driverOf writes the threads' own loop.
func driverOf(lock *usercode.Lock) string {
	const attempt = "case %d:\nif t.%s {\nlocklabMachine.Inside()\nt.Unlock()\n} else {\nlocklabMachine.GaveUp()\n}\n"
	cases, imports := "", ""
	if lock.Timed {
		cases += fmt.Sprintf(attempt, CallTryLockFor, "TryLockFor(locklabTime.Duration(locklabMachine.Patience()))")
		imports = `locklabTime "time"`
	}
	if lock.Tries {
		cases += fmt.Sprintf(attempt, CallTryLock, "TryLock()")
	}
	if lock.Reads {
		cases += fmt.Sprintf("case %d:\nt.RLock()\nlocklabMachine.Inside()\nt.RUnlock()\n", CallRLock)
	}
	return fmt.Sprintf(`package %s

import (
	locklabMachine %q
	locklabUnsafe "unsafe"
	%s
)

func locklabMain() {
	lock := LocklabNew(locklabMachine.Threads(), 1)
	me := locklabMachine.Fork(locklabUnsafe.Pointer(lock))
	t := LocklabJoin(lock, me)
	for {
		switch locklabMachine.Begin() {
		%s
		default:
			t.Lock()
			locklabMachine.Inside()
			t.Unlock()
		}
	}
}`, usercode.Package, load.Machine, imports, cases)
}

// source is a lock in SSA form, with what earlier passes over it have learnt.
type source struct {
	lock          *usercode.Lock
	main, machine *ssa.Package
	named         map[string]bool // the fields that some code names
	layouts       typeutil.Map
	unfollowed    map[*types.Func]load.Refusal

	// A pass takes these to be complete. If it has to add to one, another pass follows.
	escaped map[origin]bool
	boxed   []types.Type // that are put into interfaces
	funcs   []*ssa.Function
	globals []*ssa.Global
}

func newSource(lock *usercode.Lock, checked *load.Checked) *source {
	s := &source{lock: lock, named: map[string]bool{}, escaped: map[origin]bool{}}
	s.unfollowed = checked.Unfollowed
	program := ssa.NewProgram(checked.Positions, ssa.InstantiateGenerics|ssa.BuildSerially)
	program.CreatePackage(types.Unsafe, nil, nil, true)
	for _, p := range append(slices.Clip(checked.Imports), checked.Package) {
		s.main = program.CreatePackage(p.Types, p.Files, p.Info, true)
		for _, object := range p.Info.Uses {
			s.named[object.Name()] = true
		}
	}
	program.Build()
	s.machine = program.ImportedPackage(load.Machine)
	return s
}

// compiler makes one pass.
type compiler struct {
	*source
	*Program
	purpose Purpose
	again   bool

	frame     *frame
	forked    bool // the constructor is over
	constants map[uint64]register
	variables map[*ssa.Global]operand
	shapes    []*Shape
	written   map[class]bool // by threads
}

func (c *compiler) compile() {
	c.constants, c.variables, c.written = map[uint64]register{0: 0}, map[*ssa.Global]operand{}, map[class]bool{}
	c.frame = &frame{function: c.main.Func("locklabMain")}
	c.emit(instruction{opcode: opLoop}) // so that there is a first instruction, whatever is pruned
	for _, global := range c.globals {
		c.variables[global] = c.variable(global)
	}
	c.inline(c.main.Func("init"), nil, nil)
	c.inline(c.frame.function, nil, nil)
}

// learn returns the number, from 1, of an item of one of the lists that passes share.
func learn[T any](c *compiler, list *[]T, item T, same func(a, b T) bool) uint64 {
	i := slices.IndexFunc(*list, func(known T) bool { return same(known, item) })
	if i < 0 {
		i, *list, c.again = len(*list), append(*list, item), true
	}
	return uint64(i + 1)
}

func equal[T comparable](a, b T) bool { return a == b }

func (c *compiler) newRegister() register {
	c.registers = append(c.registers, 0)
	return register(len(c.registers) - 1)
}

func (c *compiler) constant(n uint64) register {
	if _, known := c.constants[n]; !known {
		c.constants[n] = c.newRegister()
		c.registers[c.constants[n]] = n
	}
	return c.constants[n]
}

func (c *compiler) isConstant(r register) bool { return c.constants[c.registers[r]] == r }

// emit adds an instruction, and returns the register of its result.
func (c *compiler) emit(in instruction) register {
	const mostInstructions = 100_000
	if len(c.code) == mostInstructions {
		c.refuse(tooLarge)
	}
	if in.to == 0 {
		in.to = c.newRegister()
	}
	in.next, in.request.Site = len(c.code)+1, c.site()
	c.code = append(c.code, in)
	return in.to
}

func (c *compiler) ask(kind Kind, value register) register {
	return c.emit(instruction{opcode: opAsk, b: value, request: Request{Kind: kind}})
}

func (c *compiler) move(to, from register) register {
	return c.emit(instruction{opcode: opMove, to: to, a: from})
}

// jump goes forward to where land is called.
func (c *compiler) jump() (land func()) {
	from := len(c.code)
	c.emit(instruction{opcode: opJump})
	return func() { c.code[from].next = len(c.code) }
}

func (c *compiler) jumpBack(to int) {
	c.emit(instruction{opcode: opJump})
	c.code[len(c.code)-1].next = to
}

// when runs the code of body only if the condition is true.
func (c *compiler) when(condition register, body func()) {
	from := len(c.code)
	c.emit(instruction{opcode: opBranch, a: condition})
	body()
	c.code[from].target = len(c.code)
}

// site returns where in the user's files the code at hand is.
func (c *compiler) site() *Site {
	if c.frame.site != nil {
		return c.frame.site
	}
	s := new(Site)
	for f := c.frame; f != nil; f = f.caller {
		at := c.main.Prog.Fset.PositionFor(f.at, false)
		i := slices.IndexFunc(c.lock.Files, func(file usercode.File) bool { return file.Name == at.Filename })
		if i >= 0 {
			s.Lines = append(s.Lines, Line{&c.lock.Files[i], at.Line, at.Column, f.function.Name()})
		} else if f == c.frame && f.function.Pkg != c.main {
			s.Call = f.function.Name()
		}
	}
	c.frame.site = s
	return s
}

// markFixed finds the words that only the constructor writes. Reading one takes no step.
func (c *compiler) markFixed() {
	fixed := func(of class) bool { return of.selector != "" && !c.written[of] && !c.written[class{size: of.size}] }
	for _, shape := range c.shapes {
		for i := range shape.Words {
			shape.Words[i].Fixed = fixed(class{shape.Words[i].selector, shape.Words[i].Size})
		}
	}
	forked := false
	for i := range c.code {
		r := &c.code[i].request
		forked = forked || r.Kind == Begin
		if r.Kind == Access && r.Op.Plain() {
			r.Fixed = !r.Op.Writes() && fixed(c.code[i].class)
			c.Races = c.Races || forked && !r.Fixed && !r.Quiet
		}
	}
}
