package interp

import "slices"

// pruner knows where each register is written and read.
type pruner struct {
	*compiler
	writers, readers [][]int
	needed           []bool
	added            []int // to those, in order
}

// prune makes each instruction lead straight to the next one that is needed, and notes
// which registers matter where a thread can stop.
func (c *compiler) prune() {
	c.ask(Panic, 0) // an end for jumps that nothing takes
	p := &pruner{
		compiler: c,
		writers:  make([][]int, len(c.registers)),
		readers:  make([][]int, len(c.registers)),
		needed:   make([]bool, len(c.code)),
	}
	for i := range c.code {
		in := &c.code[i]
		p.writers[in.to] = append(p.writers[in.to], i)
		for _, r := range in.sources() {
			if !c.isConstant(r) {
				p.readers[r] = append(p.readers[r], i)
			}
		}
	}
	p.noteChances()
	ahead := p.findNeeded()
	for i := range c.code[:len(c.code)-1] {
		c.code[i].next, c.code[i].target = ahead[c.code[i].next], ahead[c.code[i].target]
	}
	for r := range p.readers {
		p.readers[r] = slices.DeleteFunc(p.readers[r], func(i int) bool { return !p.needed[i] })
	}
	for _, r := range c.routines {
		r.entry = ahead[r.entry]
		r.parameters = slices.DeleteFunc(r.parameters, func(r register) bool { return len(p.readers[r]) == 0 })
	}
	p.noteUses()
	p.markLive()
	if c.purpose.checks() {
		c.boundCounters(p.writers, p.readers)
	}
}

// findNeeded returns the first needed instruction on the way from each one.
func (p *pruner) findNeeded() (ahead []int) {
	keepsPanics := p.purpose != Checking || p.unwinds || p.lock.Function != ""
	var checks []int
	for i := range p.code {
		in := &p.code[i]
		takesTime := in.opcode == opBranch || in.opcode == opAsk
		switch {
		case p.hasEffect(in), !p.purpose.checks() && takesTime, keepsPanics && in.mayPanic():
			p.need(i)
		case in.mayPanic() && in.request.Kind != Draw:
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
	for _, r := range p.code[i].sources() {
		for _, writer := range p.writers[r] {
			p.need(writer)
		}
	}
}

// needDeciders adds the branches that decide which needed instruction comes next.
func (p *pruner) needDeciders() (ahead []int) {
	for {
		if err := p.ctx.Err(); err != nil {
			panic(abandoned{err})
		}
		ahead, deciders := p.lookAhead(p.needed)
		if deciders == nil {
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
	if len(checks) == 0 {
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
		in := &p.code[i]
		for _, r := range in.sources() {
			if slices.ContainsFunc(p.writers[r], multiplies) {
				return true
			}
		}
		states[i] = closed
		return in.request.Kind == Draw || in.request.Kind == Now
	}
	return slices.ContainsFunc(instructions, multiplies)
}

// hasEffect reports whether other threads could tell if the instruction were left out.
func (p *pruner) hasEffect(in *instruction) bool {
	if in.opcode != opAsk {
		return in.opcode >= opLoop
	}
	switch r := &in.request; r.Kind {
	case Access:
		return !r.Fixed && (r.Op.Writes() || !r.Quiet)
	case Sleep:
		return p.lock.Function != "" // it makes timers due
	case Allocate, Now, Draw, Choose, Yield, Pause, Patience, Print, Self:
		return false
	}
	return true
}

// predecessors lists, for each instruction, the chosen ones that lead to it.
func (c *compiler) predecessors(chosen func(int) bool) [][]int {
	before := make([][]int, len(c.code))
	for i := range c.code {
		if chosen(i) {
			for _, next := range c.code[i].successors() {
				before[next] = append(before[next], i)
			}
		}
	}
	return before
}

// lookAhead returns the first needed instruction on the way from each one, and the branches
// that are needed too, since they decide which that is.
func (c *compiler) lookAhead(needed []bool) (ahead, deciders []int) {
	before, found := c.predecessors(func(i int) bool { return !needed[i] }), slices.Clone(needed)
	var queue []int
	ahead = make([]int, len(c.code))
	for i := range c.code {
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

func (p *pruner) markLive() {
	before := p.predecessors(func(i int) bool { return p.needed[i] })
	keepsRegisters := make([]bool, len(p.code))
	for i := range p.code {
		op := p.code[i].opcode
		isLoopHead := slices.ContainsFunc(before[i], func(from int) bool { return from >= i })
		keepsRegisters[i] = op == opAsk || op == opCall || op == opTry || op == opRunDefer || isLoopHead
	}
	const mostLive = 1 << 24 // in all; a large array that is passed by value has the square of its length
	seen, live := make([]register, len(p.code)), 0
	for r := range register(len(p.readers)) {
		if len(p.readers[r]) == 0 || p.unsaved[r] {
			continue
		}
		if err := p.ctx.Err(); err != nil {
			panic(abandoned{err})
		}
		for pending := slices.Clone(p.readers[r]); len(pending) > 0; {
			i := pending[len(pending)-1]
			pending = pending[:len(pending)-1]
			if seen[i] == r {
				continue
			}
			seen[i] = r
			if keepsRegisters[i] {
				p.code[i].live = append(p.code[i].live, r)
				live++
			}
			if live > mostLive {
				panic(p.code[i].request.Site.Refusal(tooLarge, insteadOf[tooLarge]))
			}
			for _, from := range before[i] {
				if p.code[from].to != r {
					pending = append(pending, from)
				}
			}
		}
	}
	for i := range p.code {
		if in := &p.code[i]; in.opcode == opAsk && in.callee != nil { // a thread stops with a goroutine's arguments
			in.live = append(in.live, in.callee.parameters...)
		}
	}
}
