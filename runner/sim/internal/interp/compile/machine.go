package compile

import (
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/interp"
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
	old := c.access(interp.Access, op, arguments[0][0], w, given[0], given[1], 0)
	switch op {
	case mem.Store:
		return nil
	case mem.CAS:
		return one(c.binary(token.EQL, w.Number, old, given[1]))
	case mem.Add:
		return one(c.binary(token.ADD, w.Number, old, given[0]))
	}
	return one(old)
}

// plainRequests are the operations of the machine's stub that ask with their first argument, if they have one.
var plainRequests = map[string]interp.Kind{
	"Turn":     interp.Turn,
	"Yield":    interp.Yield,
	"Pause":    interp.Pause,
	"Sleep":    interp.Sleep,
	"Now":      interp.Now,
	"Draw":     interp.Draw,
	"Print":    interp.Print,
	"Fork":     interp.Fork,
	"Begin":    interp.Begin,
	"Patience": interp.Patience,
	"GaveUp":   interp.GaveUp,
	"Exit":     interp.Quit,
	"Crash":    interp.Panic,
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
		c.forked = c.forked || kind == interp.Fork
		return one(answer)
	}
	switch name {
	case "Await":
		c.access(interp.Await, mem.Add, arguments[0], interp.Word{Size: 4}, word(3), word(1), word(2))
	case "Try":
		return one(c.access(interp.Try, mem.Add, arguments[0], interp.Word{Size: 4}, word(3), word(1), word(2)))
	case "nap":
		c.HasTimers = true
		return one(c.access(interp.Nap, mem.Load, arguments[0], interp.Word{Size: 4}, word(1), 0, 0))
	case "read", "write":
		op := map[string]mem.Op{"read": mem.PlainLoad, "write": mem.PlainStore}[name]
		c.access(interp.Access, op, arguments[0], interp.Word{Size: 4}, 0, 0, 0)
		c.last().Request.Quiet = c.hushed
	case "clock":
		if c.purpose.Checks() {
			return one(0)
		}
		return one(c.askQuietly(interp.Now, 0))
	case "elapse":
		c.askQuietly(interp.Elapse, word(0))
	case "Self":
		return one(c.askQuietly(interp.Self, 0))
	case "Choose":
		return one(c.askQuietly(interp.Choose, word(0)))
	case "Pick", "PickSome":
		request := interp.Request{Kind: interp.Choose, Quiet: c.hushed, Text: c.Texts.All[c.Registers[word(1)]]}
		request.Kept = name == "PickSome"
		return one(c.emit(instruction{Opcode: interp.OpAsk, B: word(0), Request: request}))
	case "Note":
		if c.purpose.Checks() {
			request := interp.Request{Kind: interp.Note, Quiet: true, Text: c.Texts.All[c.Registers[word(0)]]}
			c.emit(instruction{Opcode: interp.OpAsk, A: word(1), Request: request})
		}
	case "Inside":
		c.emit(instruction{Opcode: interp.OpAsk, B: word(0), C: word(1), Request: interp.Request{Kind: interp.Inside}})
	case "Fail":
		c.when(word(1), func() { c.ask(interp.Fatal, word(0)) })
		c.ask(interp.Fail, word(0))
	case "abort":
		c.ask(interp.Panic, word(0))
		c.last().Request.Deliberate = true
	case "Refuse":
		c.emit(instruction{Opcode: interp.OpAsk, B: word(0), C: word(1), Request: interp.Request{Kind: interp.Refuse}})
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
		return one(c.constant(interp.Bit(c.purpose.Checks())))
	case "BufferedTimers":
		return one(c.constant(interp.Bit(c.checked.BufferedTimers)))
	case "Threads":
		return one(c.emit(instruction{Opcode: interp.OpThreads}))
	case "CPUs":
		return one(c.emit(instruction{Opcode: interp.OpCPUs}))
	case "Local":
		return one(c.emit(instruction{Opcode: interp.OpLocal}))
	case "SetLocal":
		c.emit(instruction{Opcode: interp.OpSetLocal, A: arguments[0].register})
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

func (c *compiler) countsTokens() bool { return c.purpose == interp.Timing && !c.usesChannelsFully }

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
	if !interp.IsString(in.X.Type()) {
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
		next = c.onMap(over, "next", kept[1:2], kept[2:3], kept[3:4], position)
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

var syncCalls = map[string]interp.SyncCall{
	"(*sync.Mutex).Lock":           interp.LockMutex,
	"(*sync.Mutex).TryLock":        interp.TryLockMutex,
	"(*sync.Mutex).Unlock":         interp.UnlockMutex,
	"(*sync.RWMutex).Lock":         interp.LockRW,
	"(*sync.RWMutex).TryLock":      interp.TryLockRW,
	"(*sync.RWMutex).Unlock":       interp.UnlockRW,
	"(*sync.RWMutex).RLock":        interp.RLockRW,
	"(*sync.RWMutex).TryRLock":     interp.TryRLockRW,
	"(*sync.RWMutex).RUnlock":      interp.RUnlockRW,
	"locklab/machine.putToken":     interp.Send,
	"locklab/machine.tryPutToken":  interp.TrySend,
	"locklab/machine.takeToken":    interp.Receive,
	"locklab/machine.tryTakeToken": interp.TryReceive,
}

// callSync makes a request of a function that a timed run has a model for.
func (c *compiler) callSync(call interp.SyncCall, f *ssa.Function, object operand) value {
	parameter := f.Signature.Recv()
	if parameter == nil {
		parameter = f.Signature.Params().At(0)
	}
	t := pointee(parameter.Type())
	object.selector = c.wordsOf(t)[0].Selector
	answer := c.access(interp.Sync, mem.Add, object, interp.Word{Size: 4}, c.constant(uint64(call)), 0, 0)
	c.last().Request.Size = uint8(sizeOf(t))
	return one(answer)[:f.Signature.Results().Len()]
}
