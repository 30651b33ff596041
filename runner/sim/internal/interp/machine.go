package interp

import (
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

var atomicOps = map[string]mem.Op{
	"Load":           mem.Load,
	"Store":          mem.Store,
	"Swap":           mem.Swap,
	"CompareAndSwap": mem.CAS,
	"Add":            mem.Add,
	"Or":             mem.Or,
	"And":            mem.And,
}

func atomicOpOf(f *ssa.Function) (op mem.Op, found bool) {
	for name, op := range atomicOps {
		if strings.HasPrefix(f.Name(), name) {
			return op, true
		}
	}
	return op, false
}

// isAtomicOperation reports whether a function of sync/atomic is one access. Those of Value have code.
func isAtomicOperation(f *ssa.Function) bool {
	_, found := atomicOpOf(f)
	receiver := f.Signature.Recv()
	return found && (receiver == nil || receiver.Type().String() != "*sync/atomic.Value")
}

func (c *compiler) atomic(f *ssa.Function, arguments []value) value {
	op, _ := atomicOpOf(f)
	word := f.Signature.Recv()
	if word == nil {
		word = f.Signature.Params().At(0)
	}
	w, given := c.wordsOf(pointee(word.Type()))[0], [2]register{}
	for i := range arguments[1:] {
		given[i] = c.real(arguments[len(arguments)-1-i][0])
	}
	old := c.access(Access, op, arguments[0][0], w, given[0], given[1], 0)
	switch op {
	case mem.Store:
		return nil
	case mem.CAS:
		return one(c.binary(token.EQL, w.number, old, given[1]))
	case mem.Add:
		return one(c.binary(token.ADD, w.number, old, given[0]))
	}
	return one(old)
}

// plainRequests are the operations of the machine's stub that ask with their first argument, if they have one.
var plainRequests = map[string]Kind{
	"Turn": Turn, "Yield": Yield, "Pause": Pause, "Sleep": Sleep, "Now": Now, "Draw": Draw, "Print": Print,
	"Fork": Fork, "Begin": Begin, "Patience": Patience, "GaveUp": GaveUp, "Exit": Quit, "Crash": Panic,
}

// ofMachine compiles a function that the machine's stub only declares.
func (c *compiler) ofMachine(name string, arguments value) value {
	word := func(i int) register {
		if i >= len(arguments) {
			return 0
		}
		return c.real(arguments[i])
	}
	if kind, is := plainRequests[name]; is {
		answer := c.ask(kind, word(0))
		c.forked = c.forked || kind == Fork
		return one(answer)
	}
	switch name {
	case "Await":
		c.access(Await, mem.Add, arguments[0], Word{Size: 4}, word(3), word(1), word(2))
	case "Try":
		return one(c.access(Try, mem.Add, arguments[0], Word{Size: 4}, word(3), word(1), word(2)))
	case "nap":
		c.HasTimers = true
		return one(c.access(Nap, mem.Load, arguments[0], Word{Size: 4}, word(1), 0, 0))
	case "read", "write":
		op := map[string]mem.Op{"read": mem.PlainLoad, "write": mem.PlainStore}[name]
		c.access(Access, op, arguments[0], Word{Size: 4}, 0, 0, 0)
		c.last().request.Quiet = c.hushed
	case "clock":
		if c.purpose.checks() {
			return one(0)
		}
		return one(c.askQuietly(Now, 0))
	case "elapse":
		c.askQuietly(Elapse, word(0))
	case "Self":
		return one(c.askQuietly(Self, 0))
	case "Choose":
		return one(c.askQuietly(Choose, word(0)))
	case "Pick":
		request := Request{Kind: Choose, Quiet: c.hushed, Text: c.texts.all[c.registers[word(1)]]}
		return one(c.emit(instruction{opcode: opAsk, b: word(0), request: request}))
	case "Note":
		if c.purpose.checks() {
			request := Request{Kind: Note, Quiet: true, Text: c.texts.all[c.registers[word(0)]]}
			c.emit(instruction{opcode: opAsk, a: word(1), request: request})
		}
	case "Inside":
		c.emit(instruction{opcode: opAsk, b: word(0), c: word(1), request: Request{Kind: Inside}})
	case "Fail":
		c.when(word(1), func() { c.ask(Fatal, word(0)) })
		c.ask(Fail, word(0))
	case "abort":
		c.emit(instruction{opcode: opAsk, b: word(0), request: Request{Kind: Panic, Deliberate: true}})
	case "Refuse":
		c.emit(instruction{opcode: opAsk, b: word(0), c: word(1), request: Request{Kind: Refuse}})
	case "Goexit":
		c.goexit()
	default:
		return c.ofThread(name, arguments)
	}
	return nil
}

// ofThread compiles those of them that make no request.
func (c *compiler) ofThread(name string, arguments value) value {
	switch name {
	case "Checking":
		return one(c.constant(bit(c.purpose.checks())))
	case "BufferedTimers":
		return one(c.constant(bit(c.checked.BufferedTimers)))
	case "Threads":
		return one(c.emit(instruction{opcode: opThreads}))
	case "CPUs":
		return one(c.emit(instruction{opcode: opCPUs}))
	case "Local":
		return one(c.emit(instruction{opcode: opLocal}))
	case "SetLocal":
		c.emit(instruction{opcode: opSetLocal, a: arguments[0].register})
		return nil
	case "expose":
		return one(c.expose(arguments[0].register))
	case "ChannelOf":
		c.learn(&c.usesChannelsFully)
		return arguments[1:]
	}
	return c.inspect(name, arguments)
}

// channelType returns the stub that stands for all of the program's channels.
func (c *compiler) channelType() types.Type {
	if c.countsTokens() {
		return c.machine.Type("tokens").Type()
	}
	return c.machine.Type("Channel").Type()
}

func (c *compiler) countsTokens() bool { return c.purpose == Timing && !c.usesChannelsFully }

// mapType returns the stub for a type of map.
func (c *compiler) mapType(t types.Type) types.Type {
	m := t.Underlying().(*types.Map)
	known, is := c.instances.At(m).(types.Type)
	if !is {
		// Without validation there is no error.
		known, _ = types.Instantiate(nil, c.machine.Type("Map").Type(), []types.Type{m.Key(), m.Elem()}, false)
		c.instances.Set(m, known)
	}
	return known
}

// onMap takes no step for a map inside a model, such as that of sync.Map.
func (c *compiler) onMap(m ssa.Value, method string, arguments ...value) value {
	return c.quietlyIf(c.isQuiet(), func() value {
		return c.ofStubMethod(c.mapType(m.Type()), method, append([]value{c.valueOf(m)}, arguments...)...)
	})
}

// beginRange returns what a loop over a map or a string keeps. The last word is how far it has come.
func (c *compiler) beginRange(in *ssa.Range) value {
	kept := one(c.word(in.X))
	if !isString(in.X.Type()) {
		kept = append(kept, c.onMap(in.X, "begin")...)
	}
	return append(kept, operand{register: c.move(0, 0)})
}

func (c *compiler) nextInRange(in *ssa.Next) value {
	over, kept := in.Iter.(*ssa.Range).X, c.valueOf(in.Iter)
	done := kept[len(kept)-1].register
	position := one(c.move(0, done))
	var next value
	key, element := types.Type(types.Typ[types.Int]), types.Type(types.Typ[types.Rune])
	if in.IsString {
		next = c.ofStub("nextRune", kept[:1], position)
	} else {
		m := over.Type().Underlying().(*types.Map)
		key, element = m.Key(), m.Elem()
		next = c.onMap(over, "next", kept[1:2], kept[2:3], position)
	}
	c.move(done, next[0].register)

	// SSA gives no type to a variable that the loop does not have.
	results, rest := next[1:2:2], next[2:]
	for i, t := range []types.Type{key, element} {
		n := len(c.wordsOf(t))
		if declared := in.Type().(*types.Tuple).At(i + 1).Type(); declared != types.Typ[types.Invalid] {
			results = append(results, rest[:n]...)
		}
		rest = rest[n:]
	}
	return results
}
