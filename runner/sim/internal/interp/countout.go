package interp

import (
	"go/token"
	"slices"
)

// SkipRounds takes a thread that has just gone round a loop through at most that many more rounds, and returns
// how many. It does so only if the loop merely counts toward a limit, as a pause often does. The last rounds
// are always left to be run, so that they set the loop's other registers.
func (t *Thread) SkipRounds(most uint64) (skipped uint64) {
	const roundsLeft = 2
	head := &t.program.Code[t.at]
	if head.doesMoreThanCount {
		return 0
	}
	c, counts := t.counting()
	if !counts {
		head.doesMoreThanCount = c.isRuledOut
		return 0
	}
	// While the counter stays on one side of the limit, every comparison of the two comes out the same.
	compared := c.number.fit(t.Registers[c.counter] + c.offset)
	distance, stride, toward := c.limit-compared, c.step, token.LSS
	if int64(c.step) < 0 {
		distance, stride, toward = -distance, -stride, token.GTR
	}
	if c.number.Binary(toward, compared, c.limit) == 0 || distance/stride <= roundsLeft {
		return 0
	}
	skipped = min(distance/stride-roundsLeft, most)
	t.Registers[c.counter] = c.number.fit(t.Registers[c.counter] + skipped*c.step)
	return skipped
}

// count is a loop that adds step to one register, and goes on while that plus offset is short of limit.
type count struct {
	counter             Register
	step, offset, limit uint64
	number              Number
	// isRuledOut says that the loop has some other instruction, whatever its registers hold.
	isRuledOut bool
}

// sum says that within a round, a register holds what another held at the start, plus a constant.
type sum struct {
	register, base Register
	offset         uint64
}

type sums []sum

// of returns the latest sum for a register.
func (all sums) of(r Register) sum {
	for _, s := range slices.Backward(all) {
		if s.register == r {
			return s
		}
	}
	return sum{r, r, 0}
}

func (all sums) writes(r Register) bool {
	return slices.ContainsFunc(all, func(s sum) bool { return s.register == r })
}

// counting follows one round of the loop that the thread is in, without running it.
func (t *Thread) counting() (c count, counts bool) {
	const longestRound = 12
	var room [longestRound]sum
	var comparison *Instruction
	var left, right sum
	written, code, at := sums(room[:0]), t.program.Code, t.at
	valueOf := func(s sum) uint64 { return c.number.fit(t.Registers[s.base] + s.offset) }
	hasNumber := false
	for range longestRound {
		in := &code[at]
		next := in.Next
		if in.Opcode == OpBinary && !hasNumber {
			c.number, hasNumber = in.Number, true
		}
		isWhole := in.Opcode == OpBinary && in.Number == c.number && !in.Number.Float && in.period == 0
		switch a := written.of(in.A); {
		case in.Opcode == OpLoop || in.Opcode == OpJump:
		case comparison != nil && in.To == comparison.To:
			return count{isRuledOut: true}, false
		case in.Opcode == OpMove && (comparison == nil || in.A != comparison.To):
			written = append(written, sum{in.To, a.base, a.offset})
		case isWhole && in.Operator == token.ADD && t.program.IsConstant(in.B):
			written = append(written, sum{in.To, a.base, a.offset + t.Registers[in.B]})
		case isWhole && in.Operator == token.SUB && t.program.IsConstant(in.B):
			written = append(written, sum{in.To, a.base, a.offset - t.Registers[in.B]})
		case isWhole && IsComparison(in.Operator) && comparison == nil:
			comparison, left, right = in, a, written.of(in.B)
		case in.Opcode == OpBranch && comparison != nil && in.A == comparison.To:
			if c.number.Binary(comparison.Operator, valueOf(left), valueOf(right)) == 0 {
				next = in.Target
			}
		default:
			// After the comparison, this may be what follows the loop's last round.
			return count{isRuledOut: comparison == nil}, false
		}
		if next <= at {
			if next != t.at || comparison == nil {
				return c, false
			}
			if written.writes(right.base) {
				left, right = right, left
			}
			c.counter, c.offset, c.limit = left.base, left.offset, valueOf(right)
			c.step = written.of(c.counter).offset
			return c, c.step != 0 && !written.writes(right.base) && written.dependOnlyOn(c.counter)
		}
		at = next
	}
	return c, false
}

// dependOnlyOn reports whether nothing is carried from one round to the next but the counter.
func (all sums) dependOnlyOn(counter Register) bool {
	return all.of(counter).base == counter &&
		!slices.ContainsFunc(all, func(s sum) bool { return s.base != counter && all.writes(s.base) })
}
