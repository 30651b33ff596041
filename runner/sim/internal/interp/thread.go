package interp

import (
	"encoding/binary"
	"fmt"
	"go/token"
	"math"
	"slices"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Thread is one thread of a Program, stopped at a request.
type Thread struct {
	program   *Program
	threads   int
	at        int
	waiting   bool // for the answer to the instruction at which it is
	registers []uint64
	request   Request

	// Path is a hash of the branches taken since it was last set.
	Path uint64
}

// Run gives the thread the answer to its last request, and returns the next. That stays
// valid until the thread runs again.
func (t *Thread) Run(answer uint64) *Request {
	code, r := t.program.code, t.registers
	for {
		in := &code[t.at]
		next := in.next
		switch in.opcode {
		case opMove:
			r[in.to] = r[in.a]
		case opBranch:
			if r[in.a] == 0 {
				next = in.target
			}
			in.ways |= 1 << bit(r[in.a] == 0)
			t.Path = t.Path*1_000_003 + uint64(next)
		case opAsk:
			t.waiting = !t.waiting
			if t.waiting {
				return t.ask(in)
			}
			r[in.to] = in.number.fit(answer)
		case opLoop, opJump:
		default:
			if mistake := t.compute(in); mistake != "" {
				return t.panics(in, mistake)
			}
		}
		back := next <= t.at && code[next].request.Kind != Begin
		t.at = next
		if back {
			t.request = Request{Kind: Loop, Site: in.request.Site}
			return &t.request
		}
	}
}

// compute returns the text of a panic, if there is one.
func (t *Thread) compute(in *instruction) (mistake string) {
	r, texts := t.registers, t.program.texts
	a, b := r[in.a], r[in.b]
	switch in.opcode {
	case opBinary:
		if b == 0 && !in.number.float && (in.operator == token.QUO || in.operator == token.REM) {
			return "integer divide by zero"
		}
		a = in.number.binary(in.operator, a, b)
		if in.period != 0 && a > in.limit {
			a = in.limit + 1 + (a-in.limit-1)%in.period
		}
	case opChoose:
		a = [...]uint64{r[in.c], b}[a]
	case opConvert:
		a = in.number.convert(a, in.from)
	case opBelow:
		if a >= b {
			return fmt.Sprintf(in.request.Text, int64(a), int64(b))
		}
	case opPower:
		a = math.Float64bits(math.Pow(math.Float64frombits(a), math.Float64frombits(b)))
	case opLength:
		a = uint64(len(texts[a]))
	case opConcatenate:
		const longestText = 1000
		if len(texts[a])+len(texts[b]) > longestText {
			return "a string grows past what the simulator has room for"
		}
		a = t.program.intern(texts[a] + texts[b])
	case opThreads:
		a = uint64(t.threads)
	}
	r[in.to] = a
	return ""
}

func (t *Thread) ask(in *instruction) *Request {
	r, asked := t.registers, &t.request
	*asked = in.request
	asked.Address += r[in.a]
	asked.Value = r[in.b]
	switch asked.Kind {
	case Sync:
		if asked.Address>>32 == 0 {
			return t.panics(in, "nil pointer dereference")
		}
	case Access, Await, Try:
		if asked.Address>>32 == 0 {
			return t.panics(in, "nil pointer dereference")
		}
		unsigned := number{spare: 64 - 8*asked.Size}
		asked.Value = unsigned.fit(asked.Value)
		if asked.Op == mem.CAS {
			asked.Expected = unsigned.fit(r[in.c])
		} else {
			asked.Low, asked.High = int32(r[in.c]), int32(r[in.d])
		}
	case Draw:
		if int64(asked.Value) <= 0 {
			return t.panics(in, "math/rand needs a limit above zero; one that keeps growing overflows")
		}
	case Panic:
		asked.Text += t.program.texts[asked.Value]
	}
	return asked
}

func (t *Thread) panics(in *instruction, text string) *Request {
	t.request = Request{Kind: Panic, Text: text, Site: in.request.Site}
	return &t.request
}

// Clone returns a thread that goes on from the same point.
func (t *Thread) Clone() *Thread {
	clone := *t
	clone.registers = slices.Clone(t.registers)
	return &clone
}

// Values calls visit with each number that the thread may still use. It may change them.
func (t *Thread) Values(visit func(*uint64)) {
	for _, r := range t.program.code[t.at].live {
		visit(&t.registers[r])
	}
}

// Save appends all that the thread knows. Threads that save the same will act the same.
func (t *Thread) Save(saved []byte) []byte {
	saved = binary.AppendUvarint(saved, uint64(t.at)<<1|bit(t.waiting))
	for _, r := range t.program.code[t.at].live {
		saved = binary.AppendUvarint(saved, t.registers[r])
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
	t.at, t.waiting = int(first>>1), first&1 != 0
	t.Values(func(value *uint64) { *value = next() })
}
