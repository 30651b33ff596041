package interp

import (
	"go/token"
	"slices"

	"github.com/locklab/locklab/internal/usercode/load"
)

// flow calls use with each instruction that reads something computed from the results of some others, and
// returns the registers that hold such values. It does not follow them through memory.
func (p *pruner) flow(isSource func(*Instruction) bool, use func(*Instruction, Register)) (reached []bool) {
	var pending []Register
	reached = make([]bool, len(p.Registers))
	reach := func(r Register) {
		if !reached[r] {
			reached[r], pending = true, append(pending, r)
		}
	}
	for i := range p.Code {
		if isSource(&p.Code[i]) {
			reach(p.Code[i].To)
		}
	}
	for i := 0; i < len(pending); i++ { //nolint:intrange // it grows
		for _, reader := range p.readers[pending[i]] {
			in := &p.Code[reader]
			use(in, pending[i])
			if in.Opcode != OpAsk {
				reach(in.To)
			}
		}
	}
	return reached
}

func asksFor(kinds ...Kind) func(*Instruction) bool {
	return func(in *Instruction) bool { return in.Opcode == OpAsk && slices.Contains(kinds, in.Request.Kind) }
}

// noteChances looks at the code as it was written.
func (p *pruner) noteChances() {
	p.flow(asksFor(Patience), func(in *Instruction, _ Register) {
		p.HeedsPatience = p.HeedsPatience || in.Opcode != OpMove
	})
	chances := asksFor(Draw, Now)
	if p.IsFunction { // which may well assert that time has passed
		chances = asksFor(Draw)
	}
	p.flow(chances, func(in *Instruction, _ Register) { in.chancy = true })
}

// noteUses looks at the code that is left.
func (p *pruner) noteUses() {
	for i := range p.Code {
		in := &p.Code[i]
		if !p.needed[i] {
			continue
		}
		p.CountsCPUs = p.CountsCPUs || in.Opcode == OpCPUs
		p.ReadsClock = p.ReadsClock || in.Request.Kind == Now
		p.KeepsTime = p.KeepsTime || in.Request.Kind == Now && !in.Request.ByThreads
		if in.Request.Kind == Draw && p.IsFunction {
			p.flow(func(other *Instruction) bool { return other == in }, func(user *Instruction, _ Register) {
				in.Request.Kept = in.Request.Kept || user.Opcode == OpAsk && user.Request.Kind != Sleep
			})
		}
	}
	p.isTime = p.flow(asksFor(Now), func(in *Instruction, r Register) {
		isStored := in.Request.Kind == Access && in.B == r && !p.isCountdown(in)
		p.KeepsTime = p.KeepsTime || isStored || in.Exposes && in.Opcode == OpMove
	})
	for _, r := range p.Routines {
		if r.IsDetached && slices.ContainsFunc(r.Parameters, func(r Register) bool { return p.isTime[r] }) {
			p.KeepsTime = true
		}
	}
	scramblers := []token.Token{token.MUL, token.QUO, token.REM, token.SHR, token.XOR}
	isAddress := func(in *Instruction) bool { return in.Exposes && in.Opcode == OpConvert }
	p.flow(isAddress, func(in *Instruction, _ Register) {
		scrambles := in.Opcode == OpBinary && slices.Contains(scramblers, in.Operator) && in.B != 0
		p.HashesAddresses = p.HashesAddresses || scrambles
	})
}

// isCountdown reports whether a store sets a timer, which takes a length of time and not a reading.
func (p *pruner) isCountdown(in *Instruction) bool {
	return in.Request.Quiet && (in.Class.Selector == load.Machine+".due" || in.Class.Selector == load.Machine+".period")
}
