package interp

import (
	"go/token"
	"math/bits"
	"slices"
)

// prune makes each instruction lead straight to the next one that is needed, and notes
// which registers matter where a thread can stop.
func (c *compiler) prune(purpose Purpose) {
	c.ask(Panic, 0) // an end for jumps that nothing takes
	writers, readers := make([][]int, len(c.registers)), make([][]int, len(c.registers))
	for i := range c.code {
		in := &c.code[i]
		writers[in.to] = append(writers[in.to], i)
		for _, r := range in.sources() {
			readers[r] = append(readers[r], i)
		}
	}
	c.HeedsPatience = c.flows(Patience, readers, func(*instruction, register) bool { return true })
	c.KeepsTime = c.flows(Now, readers, func(in *instruction, r register) bool {
		return in.request.Kind == Access && in.b == r
	})
	for _, from := range []Kind{Draw, Now} {
		c.flows(from, readers, func(in *instruction, _ register) bool {
			in.chancy = true
			return false
		})
	}

	needed := make([]bool, len(c.code))
	var need func(int)
	need = func(i int) {
		if !needed[i] {
			needed[i] = true
			for _, r := range c.code[i].sources() {
				for _, writer := range writers[r] {
					need(writer)
				}
			}
		}
	}
	for i := range c.code {
		in := &c.code[i]
		takesTime := in.opcode == opBranch || in.opcode == opAsk
		if in.hasEffect() || purpose != Checking && in.mayPanic() || purpose == Timing && takesTime {
			need(i)
		}
	}
	ahead, deciders := c.lookAhead(needed)
	for ; deciders != nil; ahead, deciders = c.lookAhead(needed) {
		for _, i := range deciders {
			need(i)
		}
	}
	for i := range c.code[:len(c.code)-1] {
		c.code[i].next, c.code[i].target = ahead[c.code[i].next], ahead[c.code[i].target]
	}
	for r := range readers {
		readers[r] = slices.DeleteFunc(readers[r], func(i int) bool { return !needed[i] })
	}
	c.markLive(needed, readers)
	if purpose != Timing {
		c.boundCounters(writers, readers)
	}
}

// hasEffect reports whether other threads could tell if the instruction were left out.
func (in *instruction) hasEffect() bool {
	if in.opcode != opAsk {
		return in.opcode == opLoop
	}
	timeless := []Kind{Allocate, Now, Draw, Yield, Pause, Sleep, Patience}
	return !in.request.Fixed && !slices.Contains(timeless, in.request.Kind)
}

// flows reports whether the answer to some request can reach a use of the given sort.
func (c *compiler) flows(from Kind, readers [][]int, is func(*instruction, register) bool) bool {
	var reached []register
	for _, in := range c.code {
		if in.request.Kind == from {
			reached = append(reached, in.to)
		}
	}
	for i := 0; i < len(reached); i++ {
		for _, reader := range readers[reached[i]] {
			switch in := &c.code[reader]; {
			case in.opcode != opMove && is(in, reached[i]):
				return true
			case in.opcode != opAsk && !slices.Contains(reached, in.to):
				reached = append(reached, in.to)
			}
		}
	}
	return false
}

// predecessors lists, for each instruction, the chosen ones that lead to it.
func (c *compiler) predecessors(chosen func(int) bool) [][]int {
	before := make([][]int, len(c.code))
	for i := range c.code {
		for _, next := range c.code[i].successors() {
			if chosen(i) {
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

func (c *compiler) markLive(needed []bool, readers [][]int) {
	before := c.predecessors(func(i int) bool { return needed[i] })
	seen := make([]register, len(c.code))
	for r := range register(len(readers)) {
		if c.isConstant(r) {
			continue
		}
		var reach func(int)
		reach = func(i int) {
			if seen[i] == r {
				return
			}
			seen[i] = r
			if c.code[i].opcode == opAsk || slices.ContainsFunc(before[i], func(from int) bool { return from >= i }) {
				c.code[i].live = append(c.code[i].live, r)
			}
			for _, from := range before[i] {
				if c.code[from].to != r {
					reach(from)
				}
			}
		}
		for _, i := range readers[r] {
			reach(i)
		}
	}
}

// boundCounters finds the variables that only grow, and are only compared with constants or divided
// by them. Past the largest constant, such a counter can go round and act just the same.
func (c *compiler) boundCounters(writers, readers [][]int) {
	for i := range c.code {
		if in := &c.code[i]; c.increments(in) {
			in.limit, in.period = c.boundsOf(in.to, writers, readers)
		}
	}
}

func (c *compiler) isSmall(r register) bool { return c.isConstant(r) && c.registers[r] < 1<<30 }

func (c *compiler) increments(in *instruction) bool {
	isAddition := in.opcode == opBinary && in.operator == token.ADD
	return isAddition && !in.number.float && in.number.spare <= 32 && c.isSmall(in.b)
}

// boundsOf returns a period of 0 for what is no such counter.
func (c *compiler) boundsOf(counter register, writers, readers [][]int) (limit, period uint64) {
	family, period := []register{counter}, uint64(1)
	adopt := func(r register) {
		if !c.isConstant(r) && !slices.Contains(family, r) {
			family = append(family, r)
		}
	}
	for n := 0; n < len(family); n++ { //nolint:intrange // it grows
		for _, i := range slices.Concat(writers[family[n]], readers[family[n]]) {
			in := &c.code[i]
			operand := c.registers[in.b]
			switch {
			case (in.opcode == opMove || c.increments(in)) && (c.isSmall(in.a) || !c.isConstant(in.a)):
				adopt(in.to)
				adopt(in.a)
			case in.opcode != opBinary || in.to == family[n] || !c.isSmall(in.b):
				return 0, 0
			case isComparison(in.operator):
				limit = max(limit, operand)
			case in.operator == token.AND:
				period = commonMultiple(period, 1<<bits.Len64(operand))
			case in.operator == token.REM && operand > 0:
				period = commonMultiple(period, operand)
			default:
				return 0, 0
			}
			if limit+period > 1<<30 {
				return 0, 0
			}
		}
	}
	return limit, period
}

func commonMultiple(a, b uint64) uint64 {
	divisor := a
	for rest := b; rest != 0; {
		divisor, rest = rest, divisor%rest
	}
	return a / divisor * b
}
