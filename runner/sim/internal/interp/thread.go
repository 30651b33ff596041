package interp

import (
	"encoding/binary"
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Thread is one thread of a Program, stopped at a request.
type Thread struct {
	program   *Program
	setting   Setting
	at        int
	waiting   bool // for the answer to the instruction at which it is
	Registers []uint64
	local     uint64
	stack     []uint64 // of frames; see stack.go
	defers    []uint64 // for each call its arguments, the height of its frame, and the place of its opDefer
	request   Request

	// Path is a hash of the branches taken since it was last set.
	Path uint64
}

// Setting is what a program is told about its machine.
type Setting struct{ Threads, CPUs int }

const nilDereference = "nil pointer dereference"

// Run gives the thread the answer to its last request, and returns the next. That stays
// valid until the thread runs again.
func (t *Thread) Run(answer uint64) *Request {
	code, r := t.program.Code, t.Registers
	for {
		in := &code[t.at]
		next, mistake := in.Next, ""
		switch in.Opcode {
		case OpMove:
			r[in.To] = r[in.A]
		case OpBranch:
			if r[in.A] == 0 {
				next = in.Target
			}
			in.ways |= 1 << Bit(r[in.A] == 0)
			t.Path = t.Path*1_000_003 + uint64(next)
		case OpNotNil:
			if r[in.A] == 0 {
				mistake = nilDereference
			}
		case OpAsk:
			if t.waiting {
				r[in.To], t.waiting = in.Number.fit(answer), false
			} else if mistake = t.ask(in); mistake == "" {
				t.waiting = true
				return &t.request
			}
		case OpLoop, OpJump:
		case OpCall, OpRunDefer:
			if len(t.stack) > mostStack {
				return t.refuses(deepRecursion)
			}
			if t.enter(in) {
				continue
			}
			next = in.Target
		case OpReturn:
			in = t.leave()
			next = in.Next
		case OpThrow:
			if t.throw(Thrown{r[in.A], r[in.B], r[in.C], r[in.D]}) {
				continue
			}
		case OpTry, OpCaught, OpEndTry, OpDefer, OpRecover:
			if len(t.defers) > mostStack {
				return t.refuses(manyDefers)
			}
			t.manage(in)
		default:
			mistake = t.compute(in)
		}
		if mistake != "" {
			if ending := t.raise(mistake); ending != nil {
				return ending
			}
			continue
		}
		back := next <= t.at && code[next].Request.Kind != Begin
		t.at = next
		if back {
			t.request = Request{Kind: Loop, Site: in.Request.Site, Quiet: in.Request.Quiet}
			return &t.request
		}
	}
}

// compute returns the text of a panic, if there is one.
func (t *Thread) compute(in *Instruction) (mistake string) {
	r := t.Registers
	a, b := r[in.A], r[in.B]
	switch in.Opcode {
	case OpBinary:
		if b == 0 && !in.Number.Float && (in.Operator == token.QUO || in.Operator == token.REM) {
			return "integer divide by zero"
		}
		a = in.Number.Binary(in.Operator, a, b)
		if in.period != 0 && a > in.limit {
			a = in.limit + 1 + (a-in.limit-1)%in.period
		}
	case OpChoose:
		a = [...]uint64{r[in.C], b}[a]
	case OpConvert:
		a = in.Number.Convert(a, in.From)
	case OpBelow:
		if a >= b {
			return boundsText(in.Request.Text, int64(a), int64(b))
		}
	case OpHost:
		if in.Host.strings > 0 && !t.program.Texts.has(a) || in.Host.strings > 1 && !t.program.Texts.has(b) {
			return PointerTricks
		}
		a = in.Host.call(&t.program.Texts, Operands{a, b, r[in.C], r[in.D]})
		if t.program.Texts.isFull() {
			return tooMuchText
		}
	case OpLookUp:
		a = in.Table[min(a, uint64(len(in.Table)-1))]
	case OpThreads:
		a = uint64(t.setting.Threads)
	case OpCPUs:
		a = uint64(t.setting.CPUs)
	case OpLocal:
		a = t.local
	case OpSetLocal:
		t.local = a
	case OpHeight:
		a = uint64(len(t.stack))
	}
	r[in.To] = a
	return ""
}

// boundsText offers the format a number, the limit that it is not below, the last that would have done, and the
// number without a sign. Like Go, it gives no limit for a negative index.
func boundsText(format string, n, limit int64) string {
	if n < 0 && strings.Contains(format, "%[1]d") {
		format, _, _ = strings.Cut(format, " with ")
		format = strings.ReplaceAll(format, "%[3]d", "")
	}
	return fmt.Sprintf(format+"%.0[1]s", boundsNumber(n), limit, limit-1, uint64(n))
}

// boundsNumber can also be written as nothing, so that a format need not use it.
type boundsNumber int64

func (boundsNumber) String() string { return "" }

// ask fills in the thread's request, or else returns the text of a panic.
func (t *Thread) ask(in *Instruction) (mistake string) {
	r, asked := t.Registers, &t.request
	*asked = in.Request
	asked.Address += r[in.A]
	asked.Value = r[in.B]
	switch asked.Kind {
	case Access, Await, Try, Nap, Sync:
		if asked.Address>>32 == 0 {
			return nilDereference
		}
		if asked.Kind == Nap || asked.Kind == Sync {
			break
		}
		unsigned := Number{Spare: 64 - 8*asked.Size}
		asked.Value = unsigned.fit(asked.Value)
		if asked.Op == mem.CAS {
			asked.Expected = unsigned.fit(r[in.C])
		} else {
			asked.Low, asked.High = int32(r[in.C]), int32(r[in.D])
		}
	case Draw:
		if int64(asked.Value) <= 0 {
			return "math/rand needs a limit above zero; start it above zero, and cap it so that it cannot overflow"
		}
	case Inside:
		asked.Expected = r[in.C]
	case Print, Fail, Fatal, Panic, Refuse:
		texts := t.program.Texts.All
		asked.Text, asked.Instead = texts[asked.Value], texts[r[in.C]]
	}
	switch {
	case asked.Kind == Panic && t.thrownAt() != nil:
		asked.Site = t.thrownAt()
	case asked.Kind >= Exit:
		asked.Site = t.Site()
	}
	return ""
}

func (t *Thread) refuses(what string) *Request {
	t.request = Request{Kind: Refuse, Text: what, Instead: InsteadOf[what], Site: t.Site()}
	return &t.request
}

// Clone returns a thread that goes on from the same point.
func (t *Thread) Clone() *Thread {
	clone := *t
	clone.Registers = slices.Clone(t.Registers)
	clone.stack, clone.defers = slices.Clone(t.stack), slices.Clone(t.defers)
	return &clone
}

// Child returns the thread that a Spawn starts, as Save would.
func (t *Thread) Child() []byte {
	child := Thread{program: t.program, Registers: t.Registers, waiting: true, at: t.program.Code[t.at].Callee.Entry}
	return child.Save(nil)
}

// Position tells the thread's instruction from all others.
func (t *Thread) Position() int { return t.at }

// Depth returns the words on the thread's stack.
func (t *Thread) Depth() int { return len(t.stack) + len(t.defers) }

// Values calls visit with each number that the thread may still use, apart from the addresses of package variables.
func (t *Thread) Values(visit func(uint64)) {
	for _, r := range t.program.Code[t.at].live {
		visit(t.Registers[r])
	}
	for _, word := range t.stack {
		visit(word)
	}
	for _, word := range t.defers {
		visit(word)
	}
}

// Variables calls visit with the address of each package variable.
func (t *Thread) Variables(visit func(uint64)) {
	for _, r := range t.program.Pinned {
		visit(t.Registers[r])
	}
}

// Times calls visit with each number that may have been computed from the clock. It may change them.
func (t *Thread) Times(visit func(*uint64)) {
	isTime := t.program.isTime
	for _, r := range t.program.Code[t.at].live {
		if isTime[r] {
			visit(&t.Registers[r])
		}
	}
	for top := len(t.stack); top > 0; {
		var pusher *Instruction
		pusher, top = t.frameBelow(top)
		for i, r := range pusher.live {
			if isTime[r] {
				visit(&t.stack[top+i])
			}
		}
	}
}

// Save appends all that the thread knows. Threads that save the same will act the same.
func (t *Thread) Save(saved []byte) []byte {
	hasMore := t.local != 0 || len(t.stack) > 0
	saved = binary.AppendUvarint(saved, uint64(t.at)<<2|Bit(hasMore)<<1|Bit(t.waiting))
	for _, r := range t.program.Code[t.at].live {
		saved = binary.AppendUvarint(saved, t.Registers[r])
	}
	if !hasMore {
		return saved
	}
	saved = binary.AppendUvarint(saved, t.local)
	for _, words := range [...][]uint64{t.stack, t.defers} {
		saved = binary.AppendUvarint(saved, uint64(len(words)))
		for _, word := range words {
			saved = binary.AppendUvarint(saved, word)
		}
	}
	return saved
}

// Restore takes the thread back to what it saved.
func (t *Thread) Restore(saved []byte) {
	next := func() uint64 {
		n, size := binary.Uvarint(saved)
		saved = saved[size:]
		return n
	}
	first := next()
	t.at, t.waiting = int(first>>2), first&1 != 0
	for _, r := range t.program.Code[t.at].live {
		t.Registers[r] = next()
	}
	t.local, t.stack, t.defers = 0, t.stack[:0], t.defers[:0]
	if first&2 == 0 {
		return
	}
	t.local = next()
	for range next() {
		t.stack = append(t.stack, next())
	}
	for range next() {
		t.defers = append(t.defers, next())
	}
}
