package compile

import (
	"fmt"
	"go/token"
	"go/types"
	"math"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

func (c *compiler) call(call *ssa.CallCommon) value {
	if call.IsInvoke() {
		return c.callMethod(call)
	}
	switch callee := call.Value.(type) {
	case *ssa.Builtin:
		return c.builtin(callee, call.Args)
	case *ssa.Function:
		if c.onlyPrints(callee, call.Args) {
			if receiver := callee.Signature.Recv(); receiver != nil { // a test's log still notes when it is used
				logged := c.main.Prog.LookupMethod(receiver.Type(), receiver.Pkg(), "logged")
				c.callFunction(logged, c.valuesOf(call.Args[:1]), nil)
			}
			return c.zero(callee.Signature.Results())
		}
		return c.callFunction(callee, c.valuesOf(call.Args), nil)
	case *ssa.MakeClosure:
		return c.callFunction(callee.Fn.(*ssa.Function), c.valuesOf(call.Args), c.valuesOf(callee.Bindings))
	}
	return c.callClosure(call)
}

func (c *compiler) callFunction(f *ssa.Function, arguments, captured []value) value {
	facts := c.factsOf(f)
	if facts.recovers { // even if a refusal comes first
		c.learn(&c.unwinds)
	}
	call, isModelled := syncCalls[facts.fullName]
	switch {
	case f.Synthetic == "package initializer":
		return nil // each runs once, at the start
	case isModelled && c.purpose == interp.Timing:
		return c.callSync(call, f, arguments[0][0])
	case facts.pkg == "sync/atomic" && isAtomicOperation(f):
		return c.atomic(f, arguments)
	case f.Blocks == nil:
		return c.callBodiless(f, arguments)
	case facts.isCalled || c.frame.isInside(f):
		return c.callOutOfLine(f, arguments, captured)
	}
	results := c.inline(f, arguments, captured)
	if facts.pkg == "time" && strings.HasPrefix(facts.name, "Unix") && f.Signature.Recv() != nil {
		return one(c.expose(results[0].register))
	}
	return results
}

func (c *compiler) expose(r register) register {
	return c.emit(instruction{Opcode: interp.OpMove, A: r, Exposes: true})
}

// ofStub calls a function of the machine's stub.
func (c *compiler) ofStub(name string, arguments ...value) value {
	return c.callFunction(c.machine.Func(name), arguments, nil)
}

// ofStubMethod calls a method of one of its types, whose first argument is a pointer.
func (c *compiler) ofStubMethod(t types.Type, name string, arguments ...value) value {
	return c.callFunction(c.main.Prog.LookupMethod(types.NewPointer(t), c.machine.Pkg, name), arguments, nil)
}

var printers = []string{
	"fmt.Print", "fmt.Println", "fmt.Printf", "log.Print", "log.Println", "log.Printf",
	"(*testing.T).Log", "(*testing.T).Logf", "(*testing.common).Log", "(*testing.common).Logf",
}

// onlyPrints reports whether a call shows nothing but numbers and strings, to nobody. Formatting those has no
// effect, so what it alone uses can be left out.
func (c *compiler) onlyPrints(f *ssa.Function, arguments []ssa.Value) bool {
	if c.purpose == interp.Running || !slices.Contains(printers, c.factsOf(f).fullName) {
		return false
	}
	if c.redirectsLog && c.factsOf(f).pkg == "log" {
		return false
	}
	if result, is := c.frame.current.(ssa.Value); is && len(*result.Referrers()) > 0 {
		return false
	}
	shown := arguments[len(arguments)-1]
	list, is := shown.(*ssa.Slice)
	if !is {
		return isNil(shown)
	}
	array, is := list.X.(*ssa.Alloc)
	if !is || array.Comment != "varargs" {
		return false
	}
	for _, user := range *array.Referrers() {
		if element, is := user.(*ssa.IndexAddr); is {
			made, is := (*element.Referrers())[0].(*ssa.Store).Val.(*ssa.MakeInterface)
			if !is || !isPlain(made.X.Type()) {
				return false
			}
		}
	}
	return true
}

func isPlain(t types.Type) bool {
	_, isBasic := types.Unalias(t).(*types.Basic)
	return isBasic || t.String() == "time.Duration"
}

// linked has the stub's function for each name in Go's runtime that it stands for.
var linked = map[string]string{
	"Semacquire": "semacquire", "SemacquireMutex": "semacquire", "SemacquireRWMutex": "semacquire",
	"SemacquireRWMutexR": "semacquire", "SemacquireWaitGroup": "semacquire", "semacquire": "semacquire",
	"Semrelease": "semrelease", "semrelease": "semrelease",
	"canSpin": "canSpin", "doSpin": "Pause", "procyield": "Pause", "osyield": "Yield", "goyield": "Yield",
	"nanotime": "nanotime", "nanotime1": "nanotime", "procPin": "procPin", "procUnpin": "procUnpin",
	"fastrand": "fastrand", "cheaprand": "fastrand", "fastrandn": "fastrandn", "cheaprandn": "fastrandn",
	"fastrand64": "fastrand64", "rand": "fastrand64", "throw": "throw", "fatal": "throw", "noescape": "noescape",
}

func (c *compiler) callBodiless(f *ssa.Function, arguments []value) value {
	facts := c.factsOf(f)
	if host := interp.HostFunctions[facts.fullName]; host != nil {
		var words []register
		for _, o := range slices.Concat(arguments...) {
			words = append(words, c.real(o))
		}
		return one(c.host(host, words...))
	}
	if facts.pkg == load.Machine {
		return c.ofMachine(facts.name, slices.Concat(arguments...))
	}
	if facts.fullName == "reflect.DeepEqual" {
		return c.ofStub("DeepEqual", arguments...)
	}
	declared, _ := f.Object().(*types.Func)
	if declared != nil {
		declared = declared.Origin()
	}
	if stub := c.linkedTo(declared); stub != nil {
		results := c.callFunction(stub, arguments[:len(stub.Params)], nil)
		return append(results, c.zero(f.Signature.Results())...)[:len(c.wordsOf(f.Signature.Results()))]
	}
	refusal, hasReason := c.checked.Unfollowed[declared]
	switch {
	case hasReason:
		c.refuseAt(refusal)
	case facts.origin == load.Own && slices.Contains(c.lock.Pauses, f.Name()):
		c.ask(interp.Pause, 0)
	case facts.origin >= load.Standard:
		c.refuseIfReached("a call of "+facts.fullName, interp.InsteadOf[interp.ForeignCode])
	default:
		c.refuseIfReached(fmt.Sprintf("%s, %s,", facts.name, interp.NoBody), interp.InsteadOf[interp.NoBody])
	}
	return c.zero(f.Signature.Results())
}

func (c *compiler) linkedTo(f *types.Func) *ssa.Function {
	pkg, name, _ := strings.Cut(c.checked.Links[f], ".")
	name = strings.TrimPrefix(strings.TrimPrefix(name, "sync_"), "runtime_")
	if !slices.Contains([]string{"runtime", "sync", "internal/sync", "sync/atomic"}, pkg) || linked[name] == "" {
		return nil
	}
	stub := c.machine.Func(linked[name])
	if stub.Signature.Params().Len() > f.Signature().Params().Len() {
		return nil
	}
	return stub
}

func (c *compiler) callMethod(call *ssa.CallCommon) value {
	wanted, method := call.Value.Type().Underlying().(*types.Interface), call.Method
	var targets []target
	for i, t := range c.boxed {
		if c.implements(t, wanted) {
			f := c.main.Prog.LookupMethod(t, method.Pkg(), method.Name())
			targets = append(targets, target{uint64(i + 1), func(receiver value, arguments []value) value {
				return c.callFunction(f, append([]value{c.unbox(receiver, t)}, arguments...), nil)
			}})
		}
	}
	name := fmt.Sprintf("%p.%s", wanted, method.Id())
	return c.dispatch(call, name, func(receiver value) register { return receiver[0].register }, targets)
}

// A function value is its number. If it has captured something, it is instead the address of that number,
// which those values follow.

func closureType(f *ssa.Function) *types.Struct {
	fields := []*types.Var{types.NewField(token.NoPos, nil, "Func", types.Typ[types.Int], false)}
	for i, captured := range f.FreeVars {
		fields = append(fields, types.NewField(token.NoPos, nil, fmt.Sprint("Captured", i), captured.Type(), false))
	}
	return types.NewStruct(fields, nil)
}

func (c *compiler) closure(maker ssa.Value, f *ssa.Function, captured []value) value {
	if len(f.FreeVars) == 0 {
		return one(c.constant(c.funcs.numberOf(c, f)))
	}
	if made, is := maker.(*ssa.MakeClosure); is && isOnlyCalled(made) {
		return one(0)
	}
	id := one(c.constant(c.funcs.numberOf(c, f)))
	return value{c.box(maker, closureType(f), slices.Concat(append([]value{id}, captured...)...))}
}

// isOnlyCalled reports whether every use of a closure calls its function directly.
func isOnlyCalled(made *ssa.MakeClosure) bool {
	return !slices.ContainsFunc(*made.Referrers(), func(user ssa.Instruction) bool {
		call, is := user.(ssa.CallInstruction)
		return !is || call.Common().Value != made || slices.Contains(call.Common().Args, ssa.Value(made))
	})
}

func (c *compiler) callClosure(call *ssa.CallCommon) value {
	var targets []target
	for i, f := range c.funcs.all {
		if types.Identical(f.Signature, call.Signature()) {
			targets = append(targets, target{uint64(i + 1), func(closure value, arguments []value) value {
				return c.callFunction(f, arguments, c.capturedBy(f, closure[0]))
			}})
		}
	}
	return c.dispatch(call, fmt.Sprintf("%p", c.canonical(call.Signature())), c.functionNumber, targets)
}

// canonical returns the same value for identical types.
func (c *compiler) canonical(t types.Type) types.Type {
	known, is := c.signatures.At(t).(types.Type)
	if !is {
		known = t
		c.signatures.Set(t, t)
	}
	return known
}

func (c *compiler) functionNumber(closure value) register {
	address := closure[0]
	address.selector = "Func"
	if address.local != nil {
		return c.loadUnchanging(address, types.Typ[types.Int])[0].register
	}
	if c.IsConstant(address.register) {
		return address.register
	}
	id := c.move(0, address.register)
	c.when(c.binary(token.GTR, number{}, id, c.constant(math.MaxUint32)), func() {
		c.move(id, c.loadUnchanging(address, types.Typ[types.Int])[0].register)
	})
	return id
}

func (c *compiler) capturedBy(f *ssa.Function, closure operand) (captured []value) {
	if len(f.FreeVars) == 0 {
		return nil
	}
	rest := c.loadUnchanging(closure, closureType(f))[1:]
	for _, variable := range f.FreeVars {
		n := len(c.wordsOf(variable.Type()))
		captured, rest = append(captured, rest[:n]), rest[n:]
	}
	return captured
}

// target is one function that a call may go to.
type target struct {
	number uint64
	call   func(callee value, arguments []value) value
}

// dispatch makes a call through an interface or a function value. If it can go many ways, all such calls share
// one routine.
func (c *compiler) dispatch(call *ssa.CallCommon, name string, numberOf func(value) register, targets []target) value {
	const mostInlined, deepest = 2, 2
	callee, arguments, results := c.valueOf(call.Value), c.valuesOf(call.Args), call.Signature().Results()
	choose := func(callee value, arguments []value) value {
		chosen, returned := numberOf(callee), c.newValue(results)
		var ends []func()
		for _, t := range targets {
			if c.IsConstant(chosen) && c.Registers[chosen] == t.number {
				return t.call(callee, arguments)
			}
			c.when(c.binary(token.EQL, number{}, chosen, c.constant(t.number)), func() {
				c.frame.guesses++
				c.assign(returned, t.call(callee, arguments))
				c.frame.guesses--
				ends = append(ends, c.jump())
			})
		}
		c.emit(instruction{Opcode: interp.OpNotNil})
		c.refuseIfReached(interp.PointerTricks, interp.InsteadOf[interp.PointerTricks])
		for _, land := range ends {
			land()
		}
		return returned
	}
	isKnown := callee[0].local != nil || callee[0].offset == 0 && c.IsConstant(callee[0].register)
	if isKnown || len(targets) <= mostInlined && c.frame.guesses < deepest {
		return choose(callee, arguments)
	}
	all := append([]value{callee}, arguments...)
	words, key := slices.Concat(all...), routineKey{role: roleDispatch, name: name}
	return c.callRoutine(c.routineFor(key, len(words), len(c.wordsOf(results)), func(given value) value {
		parts := given.splitLike(all)
		return choose(parts[0], parts[1:])
	}), words)
}
