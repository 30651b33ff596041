package interp

import (
	"cmp"
	"context"
	"slices"
)

// Pruning is what the compiler knows of a program, beside its code.
type Pruning struct {
	Purpose    Purpose
	IsFunction bool
	IsUntimed  bool // a function whose pauses only pass time
	Unwinds    bool // a panic may be recovered
	// Unsaved has the registers that no frame or saved thread needs.
	Unsaved  map[Register]bool
	Routines []*Routine
}

// pruner knows where each register is written and read.
type pruner struct {
	*Program
	Pruning
	ctx              context.Context
	writers, readers [][]int
	needed           []bool
	added            []int // to those, in order
}

// Prune makes each instruction lead straight to the next one that is needed, and notes
// which registers matter where a thread can stop.
func (p *Program) Prune(ctx context.Context, known Pruning) error {
	return (&pruner{Program: p, Pruning: known, ctx: ctx}).run()
}

func (p *pruner) run() error {
	p.writers, p.readers = make([][]int, len(p.Registers)), make([][]int, len(p.Registers))
	p.needed = make([]bool, len(p.Code))
	for i := range p.Code {
		in := &p.Code[i]
		p.writers[in.To] = append(p.writers[in.To], i)
		for _, r := range in.sources() {
			if !p.IsConstant(r) {
				p.readers[r] = append(p.readers[r], i)
			}
		}
	}
	p.noteChances()
	ahead := p.findNeeded()
	for i := range p.Code[:len(p.Code)-1] {
		p.Code[i].Next, p.Code[i].Target = ahead[p.Code[i].Next], ahead[p.Code[i].Target]
	}
	for r := range p.readers {
		p.readers[r] = slices.DeleteFunc(p.readers[r], func(i int) bool { return !p.needed[i] })
	}
	for _, r := range p.Routines {
		r.Entry = ahead[r.Entry]
		r.Parameters = slices.DeleteFunc(r.Parameters, func(r Register) bool { return len(p.readers[r]) == 0 })
	}
	p.noteUses()
	if p.Purpose.Checks() {
		p.boundCounters(p.writers, p.readers)
	}
	p.isCounted = p.flow(func(in *Instruction) bool { return in.period != 0 }, func(*Instruction, Register) {})
	return cmp.Or(p.markLive(), p.ctx.Err())
}

// findNeeded returns the first needed instruction on the way from each one.
func (p *pruner) findNeeded() (ahead []int) {
	keepsPanics := p.Purpose != Checking || p.Unwinds || p.IsFunction
	var checks []int
	for i := range p.Code {
		in := &p.Code[i]
		takesTime := in.Opcode == OpBranch || in.Opcode == OpAsk
		switch {
		case p.IsUntimed && p.Purpose.Checks() && in.Request.Kind == Draw:
		case p.hasEffect(in), !p.Purpose.Checks() && takesTime, keepsPanics && in.mayPanic():
			p.need(i)
		case in.mayPanic() && in.Request.Kind != Draw:
			checks = append(checks, i)
		}
	}
	p.needDeciders()
	p.keepCheap(slices.DeleteFunc(checks, func(i int) bool { return p.needed[i] }))
	return p.needDeciders()
}

func (p *pruner) need(i int) {
	if p.needed[i] {
		return
	}
	p.needed[i], p.added = true, append(p.added, i)
	for _, r := range p.Code[i].sources() {
		for _, writer := range p.writers[r] {
			p.need(writer)
		}
	}
}

// needDeciders adds the branches that decide which needed instruction comes next.
func (p *pruner) needDeciders() (ahead []int) {
	for {
		ahead, deciders := p.lookAhead(p.needed)
		if deciders == nil || p.ctx.Err() != nil {
			return ahead
		}
		for _, i := range deciders {
			p.need(i)
		}
	}
}

// keepCheap keeps each check that can panic, unless it needs a value which only passes time and would multiply
// the states: a count of a loop's rounds, a draw or the clock.
func (p *pruner) keepCheap(checks []int) {
	if len(checks) == 0 || p.ctx.Err() != nil {
		return
	}
	before := len(p.added)
	for _, i := range checks {
		p.need(i)
	}
	p.needDeciders()
	if !p.multiplyStates(p.added[before:]) {
		return
	}
	for _, i := range p.added[before:] {
		p.needed[i] = false
	}
	p.added = p.added[:before]
	if half := len(checks) / 2; half > 0 {
		p.keepCheap(checks[:half])
		p.keepCheap(checks[half:])
	}
}

// multiplyStates reports whether some of the instructions ask for chance or time, or feed themselves.
func (p *pruner) multiplyStates(instructions []int) bool {
	const unseen, open, closed = 1, 2, 3
	states := map[int]uint8{}
	for _, i := range instructions {
		states[i] = unseen
	}
	var multiplies func(int) bool
	multiplies = func(i int) bool {
		if states[i] != unseen {
			return states[i] == open
		}
		states[i] = open
		in := &p.Code[i]
		for _, r := range in.sources() {
			if slices.ContainsFunc(p.writers[r], multiplies) {
				return true
			}
		}
		states[i] = closed
		return in.Request.Kind == Draw || in.Request.Kind == Now
	}
	return slices.ContainsFunc(instructions, multiplies)
}

// hasEffect reports whether other threads could tell if the instruction were left out.
func (p *pruner) hasEffect(in *Instruction) bool {
	if in.Opcode != OpAsk {
		return in.Opcode >= OpLoop
	}
	switch r := &in.Request; r.Kind {
	case Access:
		return !r.Fixed && (r.Op.Writes() || !r.Quiet)
	case Sleep:
		return p.IsFunction && !p.IsUntimed // it makes timers due
	case Allocate, Now, Draw, Choose, Yield, Pause, Patience, Print, Self:
		return false
	}
	return true
}

// predecessors lists, for each instruction, the chosen ones that lead to it.
func (p *pruner) predecessors(chosen func(int) bool) [][]int {
	before := make([][]int, len(p.Code))
	for i := range p.Code {
		if chosen(i) {
			for _, next := range p.Code[i].successors() {
				before[next] = append(before[next], i)
			}
		}
	}
	return before
}

// lookAhead returns the first needed instruction on the way from each one, and the branches
// that are needed too, since they decide which that is.
func (p *pruner) lookAhead(needed []bool) (ahead, deciders []int) {
	before, found := p.predecessors(func(i int) bool { return !needed[i] }), slices.Clone(needed)
	var queue []int
	ahead = make([]int, len(p.Code))
	for i := range p.Code {
		if needed[i] {
			ahead[i], queue = i, append(queue, i)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, i := range before[queue[0]] {
			if !found[i] {
				found[i], ahead[i], queue = true, ahead[queue[0]], append(queue, i)
			} else if ahead[i] != ahead[queue[0]] {
				deciders = append(deciders, i)
			}
		}
	}
	return ahead, deciders
}

func (p *pruner) markLive() error {
	before := p.predecessors(func(i int) bool { return p.needed[i] })
	keepsRegisters := make([]bool, len(p.Code))
	for i := range p.Code {
		op := p.Code[i].Opcode
		isLoopHead := slices.ContainsFunc(before[i], func(from int) bool { return from >= i })
		keepsRegisters[i] = op == OpAsk || op == OpCall || op == OpTry || op == OpRunDefer || isLoopHead
	}
	const mostLive = 1 << 24 // in all; a large array that is passed by value has the square of its length
	seen, live := make([]Register, len(p.Code)), 0
	for r := range Register(len(p.readers)) {
		if len(p.readers[r]) == 0 || p.Unsaved[r] {
			continue
		}
		if err := p.ctx.Err(); err != nil {
			return err
		}
		for pending := slices.Clone(p.readers[r]); len(pending) > 0; {
			i := pending[len(pending)-1]
			pending = pending[:len(pending)-1]
			if seen[i] == r {
				continue
			}
			seen[i] = r
			if keepsRegisters[i] {
				p.Code[i].live = append(p.Code[i].live, r)
				live++
			}
			if live > mostLive {
				return p.Code[i].Request.Site.Refusal(TooLarge, InsteadOf[TooLarge])
			}
			for _, from := range before[i] {
				if p.Code[from].To != r {
					pending = append(pending, from)
				}
			}
		}
	}
	for i := range p.Code {
		if in := &p.Code[i]; in.Opcode == OpAsk && in.Callee != nil { // a thread stops with a goroutine's arguments
			in.live = append(in.live, in.Callee.Parameters...)
		}
	}
	return nil
}
