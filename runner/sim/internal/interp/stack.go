package interp

import "slices"

// A frame is the registers that were live at the instruction that pushed it, and then the place of that
// instruction. The frame of an opTry has the words of a panic between the two.

// mostStack bounds a thread's stack, in words.
const mostStack = 1 << 22

// Thrown is a panic, or a call of Goexit, on its way up the stack.
type Thrown [4]uint64

// The words of a thrown.
const (
	ThrownCause = iota // a set of the causes below
	ThrownType
	ThrownValue
	ThrownSite
)

// The causes.
const (
	ByPanic = 1 << iota
	ByGoexit
)

// frameBelow returns the instruction that pushed the frame which ends at top, and the frame's start.
func (t *Thread) frameBelow(top int) (pusher *Instruction, start int) {
	pusher = &t.program.Code[t.stack[top-1]]
	start = top - 1 - len(pusher.live)
	if pusher.Opcode == OpTry {
		start -= len(Thrown{})
	}
	return pusher, start
}

// caught returns the panic in the frame of an opTry.
func (t *Thread) caught(top int) *Thrown { return (*Thrown)(t.stack[top-1-len(Thrown{}):]) }

func (t *Thread) push(in *Instruction) {
	for _, r := range in.live {
		t.stack = append(t.stack, t.Registers[r])
	}
	if in.Opcode == OpTry {
		t.stack = append(t.stack, make([]uint64, len(Thrown{}))...)
	}
	t.stack = append(t.stack, uint64(t.at))
}

func (t *Thread) reload(pusher *Instruction, start int) {
	for i, r := range pusher.live {
		t.Registers[r] = t.stack[start+i]
	}
}

// enter makes a call. It reports false if that was to be a deferred one, and there is none.
func (t *Thread) enter(in *Instruction) bool {
	callee := in.Callee
	if in.Opcode == OpRunDefer {
		if callee = t.takeDeferred(t.Registers[in.A]); callee == nil {
			return false
		}
	}
	t.push(in)
	t.at = callee.Entry
	return true
}

// leave goes back to the call, which it returns.
func (t *Thread) leave() *Instruction {
	call, start := t.frameBelow(len(t.stack))
	t.reload(call, start)
	t.at, t.stack = int(t.stack[len(t.stack)-1]), t.stack[:start]
	return call
}

// takeDeferred removes the last call that was deferred for a frame, and sets its arguments. That need not be the
// last of all, since the body of a range over a function defers for the function around it.
func (t *Thread) takeDeferred(height uint64) *Routine {
	for top := len(t.defers); top > 0; {
		callee := t.program.Code[t.defers[top-1]].Callee
		start := top - 2 - len(callee.Parameters)
		if t.defers[top-2] == height {
			for i, r := range callee.Parameters {
				t.Registers[r] = t.defers[start+i]
			}
			t.defers = slices.Delete(t.defers, start, top)
			return callee
		}
		top = start
	}
	return nil
}

func (t *Thread) manage(in *Instruction) {
	r := t.Registers
	switch in.Opcode {
	case OpTry:
		t.push(in)
	case OpCaught:
		r[in.To] = t.caught(len(t.stack))[r[in.A]]
	case OpEndTry:
		_, start := t.frameBelow(len(t.stack))
		t.stack = t.stack[:start]
	case OpDefer:
		for _, parameter := range in.Callee.Parameters {
			t.defers = append(t.defers, r[parameter])
		}
		t.defers = append(t.defers, r[in.A], uint64(t.at))
	case OpRecover:
		r[in.To], r[in.To+1] = t.recover(in)
	}
}

// throw unwinds to the innermost function that has deferred calls. It reports false if there is none.
func (t *Thread) throw(cause Thrown) bool {
	if cause[ThrownCause]&ByPanic != 0 && cause[ThrownSite] == 0 {
		cause[ThrownSite] = t.program.sites.numberOf(t.Site())
	}
	for top := len(t.stack); top > 0; {
		pusher, start := t.frameBelow(top)
		if pusher.Opcode == OpTry {
			cause[ThrownCause] |= t.caught(top)[ThrownCause] & ByGoexit
			*t.caught(top) = cause
			t.reload(pusher, start)
			t.at, t.stack = pusher.Target, t.stack[:top]
			return true
		}
		top = start
	}
	if cause[ThrownCause]&ByPanic != 0 {
		t.local = dying | cause[ThrownSite]
	}
	return false
}

// IsPanicking reports whether the thread is in a deferred call that a panic has started.
func (t *Thread) IsPanicking() bool {
	for top := len(t.stack); top > 0; {
		pusher, start := t.frameBelow(top)
		if pusher.Opcode == OpTry && t.caught(top)[ThrownCause]&ByPanic != 0 {
			return true
		}
		top = start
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
	if mistake == tooMuchText || mistake == PointerTricks {
		return t.refuses(mistake)
	}
	if t.throw(Thrown{ByPanic, t.program.RuntimeError, t.program.Texts.Intern(mistake)}) {
		return nil
	}
	t.request = Request{Kind: Panic, Text: mistake, Site: t.Site()}
	return &t.request
}

// recover stops a panic only if the running function is one that the panic has called.
func (t *Thread) recover(in *Instruction) (typeNumber, value uint64) {
	top, isItselfDeferred := len(t.stack), in.Direct
	for isOwn := true; top > 0; {
		pusher, start := t.frameBelow(top)
		switch {
		case pusher.Opcode == OpRunDefer && isItselfDeferred:
			if t.caught(start)[ThrownCause] != 0 { // a panic has called it, and not a return
				return 0, 0
			}
			isItselfDeferred = false // it acts as if the function that deferred it had called it
		case pusher.Opcode == OpRunDefer:
			caught := t.caught(start)
			typeNumber, value = caught[ThrownType], caught[ThrownValue]
			*caught = Thrown{ThrownCause: caught[ThrownCause] & ByGoexit}
			return typeNumber, value
		case pusher.Opcode == OpTry && isOwn:
		case !pusher.Direct:
			return 0, 0
		default:
			isOwn = false
		}
		top = start
	}
	return 0, 0
}
