package interp

import "slices"

// A frame is the registers that were live at the instruction that pushed it, and then the place of that
// instruction. The frame of an opTry has the words of a panic between the two.

// mostStack bounds a thread's stack, in words.
const mostStack = 1 << 22

// thrown is a panic, or a call of Goexit, on its way up the stack.
type thrown [4]uint64

// The words of a thrown.
const (
	thrownCause = iota // a set of the causes below
	thrownType
	thrownValue
	thrownSite
)

const (
	byPanic = 1 << iota
	byGoexit
)

// frameBelow returns the instruction that pushed the frame which ends at top, and the frame's start.
func (t *Thread) frameBelow(top int) (pusher *instruction, start int) {
	pusher = &t.program.code[t.stack[top-1]]
	start = top - 1 - len(pusher.live)
	if pusher.opcode == opTry {
		start -= len(thrown{})
	}
	return pusher, start
}

// caught returns the panic in the frame of an opTry.
func (t *Thread) caught(top int) *thrown { return (*thrown)(t.stack[top-1-len(thrown{}):]) }

func (t *Thread) push(in *instruction) {
	for _, r := range in.live {
		t.stack = append(t.stack, t.registers[r])
	}
	if in.opcode == opTry {
		t.stack = append(t.stack, make([]uint64, len(thrown{}))...)
	}
	t.stack = append(t.stack, uint64(t.at))
}

func (t *Thread) reload(pusher *instruction, start int) {
	for i, r := range pusher.live {
		t.registers[r] = t.stack[start+i]
	}
}

// enter makes a call. It reports false if that was to be a deferred one, and there is none.
func (t *Thread) enter(in *instruction) bool {
	callee := in.callee
	if in.opcode == opRunDefer {
		if callee = t.takeDeferred(t.registers[in.a]); callee == nil {
			return false
		}
	}
	t.push(in)
	t.at = callee.entry
	return true
}

// leave goes back to the call, which it returns.
func (t *Thread) leave() *instruction {
	call, start := t.frameBelow(len(t.stack))
	t.reload(call, start)
	t.at, t.stack = int(t.stack[len(t.stack)-1]), t.stack[:start]
	return call
}

// takeDeferred removes the last call that was deferred for a frame, and sets its arguments. That need not be the
// last of all, since the body of a range over a function defers for the function around it.
func (t *Thread) takeDeferred(height uint64) *routine {
	for top := len(t.defers); top > 0; {
		callee := t.program.code[t.defers[top-1]].callee
		start := top - 2 - len(callee.parameters)
		if t.defers[top-2] == height {
			for i, r := range callee.parameters {
				t.registers[r] = t.defers[start+i]
			}
			t.defers = slices.Delete(t.defers, start, top)
			return callee
		}
		top = start
	}
	return nil
}

func (t *Thread) manage(in *instruction) {
	r := t.registers
	switch in.opcode {
	case opTry:
		t.push(in)
	case opCaught:
		r[in.to] = t.caught(len(t.stack))[r[in.a]]
	case opEndTry:
		_, start := t.frameBelow(len(t.stack))
		t.stack = t.stack[:start]
	case opDefer:
		for _, parameter := range in.callee.parameters {
			t.defers = append(t.defers, r[parameter])
		}
		t.defers = append(t.defers, r[in.a], uint64(t.at))
	case opRecover:
		r[in.to], r[in.to+1] = t.recover(in)
	}
}

// throw unwinds to the innermost function that has deferred calls. It reports false if there is none.
func (t *Thread) throw(cause thrown) bool {
	if cause[thrownCause]&byPanic != 0 && cause[thrownSite] == 0 {
		cause[thrownSite] = t.program.sites.numberOf(t.Site())
	}
	for top := len(t.stack); top > 0; {
		pusher, start := t.frameBelow(top)
		if pusher.opcode == opTry {
			cause[thrownCause] |= t.caught(top)[thrownCause] & byGoexit
			*t.caught(top) = cause
			t.reload(pusher, start)
			t.at, t.stack = pusher.target, t.stack[:top]
			return true
		}
		top = start
	}
	if cause[thrownCause]&byPanic != 0 {
		t.local = dying | cause[thrownSite]
	}
	return false
}

// dying marks a local that holds the site of a panic which nobody has recovered.
const dying = 1 << 63

func (t *Thread) thrownAt() *Site {
	if t.local&dying == 0 {
		return nil
	}
	return t.program.sites.numbered[t.local&^dying-1]
}

// raise starts one of the language's own panics. It returns the request that ends the thread, unless some
// function may recover.
func (t *Thread) raise(mistake string) *Request {
	if mistake == tooMuchText || mistake == pointerTricks {
		return t.refuses(mistake)
	}
	if t.throw(thrown{byPanic, t.program.runtimeError, t.program.texts.intern(mistake)}) {
		return nil
	}
	t.request = Request{Kind: Panic, Text: mistake, Site: t.Site()}
	return &t.request
}

// recover stops a panic only if the running function is one that the panic has called.
func (t *Thread) recover(in *instruction) (typeNumber, value uint64) {
	top, isItselfDeferred := len(t.stack), in.direct
	for isOwn := true; top > 0; {
		pusher, start := t.frameBelow(top)
		switch {
		case pusher.opcode == opRunDefer && isItselfDeferred:
			if t.caught(start)[thrownCause] != 0 { // a panic has called it, and not a return
				return 0, 0
			}
			isItselfDeferred = false // it acts as if the function that deferred it had called it
		case pusher.opcode == opRunDefer:
			caught := t.caught(start)
			typeNumber, value = caught[thrownType], caught[thrownValue]
			*caught = thrown{thrownCause: caught[thrownCause] & byGoexit}
			return typeNumber, value
		case pusher.opcode == opTry && isOwn:
		case !pusher.direct:
			return 0, 0
		default:
			isOwn = false
		}
		top = start
	}
	return 0, 0
}
