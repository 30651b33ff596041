package interp

import (
	"go/token"
	"math/bits"
	"slices"
)

// boundCounters finds the variables that only grow, and are only compared with constants or divided
// by them. Past the largest constant, such a counter can go round and act just the same.
func (p *pruner) boundCounters(writers, readers [][]int) {
	for i := range p.Code {
		if in := &p.Code[i]; p.increments(in) {
			in.limit, in.period = p.boundsOf(in.To, writers, readers)
		}
	}
}

func (p *pruner) isSmall(r Register) bool { return p.IsConstant(r) && p.Registers[r] < 1<<30 }

func (p *pruner) increments(in *Instruction) bool {
	isAddition := in.Opcode == OpBinary && in.Operator == token.ADD
	return isAddition && !in.Number.Float && in.Number.Spare <= 32 && p.isSmall(in.B)
}

// boundsOf returns a period of 0 for what is no such counter.
func (p *pruner) boundsOf(counter Register, writers, readers [][]int) (limit, period uint64) {
	family, period := []Register{counter}, uint64(1)
	adopt := func(r Register) {
		if !p.IsConstant(r) && !slices.Contains(family, r) {
			family = append(family, r)
		}
	}
	for n := 0; n < len(family); n++ { //nolint:intrange // it grows
		for _, i := range slices.Concat(writers[family[n]], readers[family[n]]) {
			in := &p.Code[i]
			operand := p.Registers[in.B]
			switch {
			case (in.Opcode == OpMove || p.increments(in)) && (p.isSmall(in.A) || !p.IsConstant(in.A)):
				adopt(in.To)
				adopt(in.A)
			case in.Opcode != OpBinary || in.To == family[n] || !p.isSmall(in.B):
				return 0, 0
			case (in.Operator == token.LSS || in.Operator == token.GEQ) && operand == 0 && in.Number.Spare > 0:
				return 0, 0 // it waits for the counter to overflow
			case IsComparison(in.Operator):
				limit = max(limit, operand)
			case in.Operator == token.AND:
				period = commonMultiple(period, 1<<bits.Len64(operand))
			case in.Operator == token.REM && operand > 0:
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
