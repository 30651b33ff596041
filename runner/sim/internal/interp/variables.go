package interp

import "slices"

// Variable is a local variable of the user's, and where its value is at one instruction. Variables only serve
// pictures: they keep no register alive, and so change neither a program nor its states.
type Variable struct {
	Word     // with the variable's name. Its offset is added to the register
	Register Register
}

// Scope has the variables of one call, and leads to those of its caller.
type Scope struct {
	Variables []Variable
	Outer     *Scope
}

// Locals calls visit with each local variable whose value the thread still has, the outermost first. It has
// dropped those that it will not use again. Of several with one name, only the innermost counts.
func (t *Thread) Locals(visit func(w Word, value uint64)) {
	type local struct {
		Word
		value   uint64
		isKnown bool
	}
	var found []local
	collect := func(in *Instruction, saved func(i int) uint64) {
		for scope := in.Scope; scope != nil; scope = scope.Outer {
			for _, v := range slices.Backward(scope.Variables) {
				if slices.ContainsFunc(found, func(l local) bool { return l.Name == v.Name }) {
					continue
				}
				l, p := local{Word: v.Word}, t.program
				if i := slices.Index(in.live, v.Register); i >= 0 {
					l.value, l.isKnown = saved(i), !p.isTime[v.Register] && !p.isCounted[v.Register]
				} else if p.IsConstant(v.Register) {
					l.value, l.isKnown = p.Registers[v.Register], true
				}
				found = append(found, l)
			}
		}
	}
	here := &t.program.Code[t.at]
	collect(here, func(i int) uint64 { return t.Registers[here.live[i]] })
	for top := len(t.stack); top > 0; {
		var pusher *Instruction
		if pusher, top = t.frameBelow(top); pusher.Opcode == OpCall {
			collect(pusher, func(i int) uint64 { return t.stack[top+i] })
		}
	}
	for _, l := range slices.Backward(found) {
		if l.isKnown {
			visit(l.Word, l.value+uint64(l.Offset))
		}
	}
}
