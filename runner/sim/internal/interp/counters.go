package interp

import (
	"go/token"
	"math/bits"
	"slices"
)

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
			case (in.operator == token.LSS || in.operator == token.GEQ) && operand == 0 && in.number.spare > 0:
				return 0, 0 // it waits for the counter to overflow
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
