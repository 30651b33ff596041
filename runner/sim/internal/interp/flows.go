package interp

import (
	"go/token"
	"slices"

	"github.com/locklab/locklab/internal/usercode/load"
)

// flow calls use with each instruction that reads something computed from the results of some others, and
// returns the registers that hold such values. It does not follow them through memory.
func (p *pruner) flow(isSource func(*instruction) bool, use func(*instruction, register)) (reached []bool) {
	var pending []register
	reached = make([]bool, len(p.registers))
	reach := func(r register) {
		if !reached[r] {
			reached[r], pending = true, append(pending, r)
		}
	}
	for i := range p.code {
		if isSource(&p.code[i]) {
			reach(p.code[i].to)
		}
	}
	for i := 0; i < len(pending); i++ { //nolint:intrange // it grows
		for _, reader := range p.readers[pending[i]] {
			in := &p.code[reader]
			use(in, pending[i])
			if in.opcode != opAsk {
				reach(in.to)
			}
		}
	}
	return reached
}

func asksFor(kinds ...Kind) func(*instruction) bool {
	return func(in *instruction) bool { return in.opcode == opAsk && slices.Contains(kinds, in.request.Kind) }
}

// noteChances looks at the code as it was written.
func (p *pruner) noteChances() {
	p.flow(asksFor(Patience), func(in *instruction, _ register) {
		p.HeedsPatience = p.HeedsPatience || in.opcode != opMove
	})
	chances := asksFor(Draw, Now)
	if p.lock.Function != "" { // which may well assert that time has passed
		chances = asksFor(Draw)
	}
	p.flow(chances, func(in *instruction, _ register) { in.chancy = true })
}

// noteUses looks at the code that is left.
func (p *pruner) noteUses() {
	for i := range p.code {
		in := &p.code[i]
		if !p.needed[i] {
			continue
		}
		p.CountsCPUs = p.CountsCPUs || in.opcode == opCPUs
		p.ReadsClock = p.ReadsClock || in.request.Kind == Now
		p.KeepsTime = p.KeepsTime || in.request.Kind == Now && !in.request.threads
		if in.request.Kind == Draw && p.lock.Function != "" {
			p.flow(func(other *instruction) bool { return other == in }, func(user *instruction, _ register) {
				in.request.Kept = in.request.Kept || user.opcode == opAsk && user.request.Kind != Sleep
			})
		}
	}
	p.isTime = p.flow(asksFor(Now), func(in *instruction, r register) {
		isStored := in.request.Kind == Access && in.b == r && !p.isCountdown(in)
		p.KeepsTime = p.KeepsTime || isStored || in.exposes && in.opcode == opMove
	})
	for key, r := range p.routines {
		outlivesRegisters := key.role == roleDeferred || key.role == roleGoroutine
		if outlivesRegisters && slices.ContainsFunc(r.parameters, func(r register) bool { return p.isTime[r] }) {
			p.KeepsTime = true
		}
	}
	scramblers := []token.Token{token.MUL, token.QUO, token.REM, token.SHR, token.XOR}
	isAddress := func(in *instruction) bool { return in.exposes && in.opcode == opConvert }
	p.flow(isAddress, func(in *instruction, _ register) {
		scrambles := in.opcode == opBinary && slices.Contains(scramblers, in.operator) && in.b != 0
		p.HashesAddresses = p.HashesAddresses || scrambles
	})
}

// isCountdown reports whether a store sets a timer, which takes a length of time and not a reading.
func (p *pruner) isCountdown(in *instruction) bool {
	return in.request.Quiet && (in.class.selector == load.Machine+".due" || in.class.selector == load.Machine+".period")
}
