package slips

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// This file has the rules for what other languages' libraries offer, apart from atomics.

const collected = "Go frees memory by itself, once nothing points to it."

// foreignName returns a name such as Thread.sleep if its first part is undefined, and otherwise "".
func (v *version) foreignName(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		if _, isPackage := v.Info.Uses[e].(*types.PkgName); v.isUndefined(e) || isPackage && v.isCalled(e) {
			return e.Name
		}
	case *ast.SelectorExpr:
		if first := v.foreignName(e.X); first != "" {
			return first + "." + e.Sel.Name
		}
	case *ast.CallExpr:
		if len(e.Args) == 0 {
			return v.foreignName(e.Fun)
		}
	}
	return ""
}

func (v *version) isCalled(e ast.Expr) bool {
	call, is := v.parents[e].(*ast.CallExpr)
	return is && call.Fun == e
}

// counterpart is what Go has for a function. Its text has a %s for each argument, and is "" if there is no rewrite.
type counterpart struct {
	reason, text string
	// unit is that of the only argument, if it is a time.
	unit string
}

const (
	sleepReason  = "Go sleeps with time.Sleep, which takes a time.Duration such as 5 * time.Microsecond."
	unitReason   = "A time.Duration is a number times a unit, such as 5 * time.Microsecond."
	clockReason  = "Go reads the clock with start := time.Now(), and time.Since(start) is the time that has passed."
	randomReason = "Random numbers come from math/rand/v2: rand.N(n) is at least 0 and less than n."
	printReason  = "Go prints with fmt.Println and fmt.Printf."
	makeCond     = "A condition variable is made for its mutex, with sync.NewCond(&mu)."
	appendReason = "A slice grows with append, which returns the longer slice."
	limitsReason = "Go has min and max built in."
)

var counterparts = byName(map[counterpart]string{
	{sleepReason, "time.Sleep(%s)", "Millisecond"}: "Thread.sleep",
	{sleepReason, "time.Sleep(%s)", "Microsecond"}: "usleep",
	{sleepReason, "time.Sleep(%s)", "Nanosecond"}:  "LockSupport.parkNanos",
	{sleepReason, "time.Sleep(%s)", ""}:            "thread.sleep this_thread.sleep_for",
	{sleepReason, "", ""}:                          "sleep nanosleep",
	{unitReason, "%s", "Nanosecond"}:               "Duration.from_nanos Duration.ofNanos chrono.nanoseconds",
	{unitReason, "%s", "Microsecond"}:              "Duration.from_micros chrono.microseconds",
	{unitReason, "%s", "Millisecond"}:              "Duration.from_millis Duration.ofMillis chrono.milliseconds",
	{clockReason, "time.Now()", ""}:                "Instant.now chrono.steady_clock.now steady_clock.now",
	{clockReason, "", ""}:                          "System.nanoTime System.currentTimeMillis clock clock_gettime",
	{randomReason, "rand.Int()", ""}:               "rand",
	{randomReason, "rand.Float64()", ""}:           "Math.random",
	{randomReason, "rand.N(%s)", ""}:               "random.nextInt rand.nextInt ThreadLocalRandom.current.nextInt",
	{limitsReason, "min(%s, %s)", ""}:              "Math.min math.min cmp.min fmin MIN min",
	{limitsReason, "max(%s, %s)", ""}:              "Math.max math.max cmp.max fmax MAX max",
	{printReason, "fmt.Println(%s)", ""}:           "System.out.println",
	{printReason, "", ""}:                          "printf System.out.printf",
	{atomicsAreReady, "", ""}:                      "AtomicBool.new AtomicUsize.new AtomicU32.new AtomicPtr.new",
	{makeCond, "", ""}:                             "pthread_cond_init cnd_init Condvar.new",
	{nilReason, "nil", ""}:                         "ptr.null_mut ptr.null null_mut",

	{"A thread lets others run with runtime.Gosched().", "runtime.Gosched()", ""}: "Thread.yield sched_yield " +
		"thrd_yield pthread_yield yield thread.yield_now yield_now this_thread.yield",
	{"Go has no assert. Write an if that calls panic.", "", ""}: "assert",
	{"Go gives a thread no identity that it can ask for. Pass a number or a node as an argument.", "", ""}: "" +
		"Thread.currentThread ThreadID.get pthread_self this_thread.get_id thread.current",
})

// needless has the calls that a Go program leaves out, with the reasons.
var needless = byName(map[string]string{
	collected: "free",
	"A sync.Mutex is ready to use, and starts unlocked.": "pthread_mutex_init",
	"Go has no hint for a spin loop, and the body of the loop may be empty.": "Thread.onSpinWait hint.spin_loop " +
		"spin_loop _mm_pause cpu_relax __builtin_ia32_pause",
	"Go has no fences: its atomic operations are all sequentially consistent.": "atomic_thread_fence fence " +
		"__sync_synchronize",
})

func libraryCall(v *version, node ast.Node) *fix {
	call, is := node.(*ast.CallExpr)
	if !is {
		return nil
	}
	name := strings.TrimPrefix(v.foreignName(call.Fun), "std.")
	if reason := needless[name]; reason != "" && v.isStatement(call) {
		statement := v.parents[call]
		return because(reason, v.put(statement, ""), v.withoutSemicolon(v.indexAt(v.offsetOf(statement.Pos()))))
	}
	if made := v.constructed(call, name); made != "" {
		return because("Go makes a struct with &Node{}, whose fields start as zeros.", v.put(call, made))
	}
	c, isKnown := counterparts[name]
	if !isKnown {
		return nil
	}
	if c.text == "" || strings.Count(c.text, "%s") != len(call.Args) {
		return because(c.reason)
	}
	var args []any
	for _, argument := range call.Args {
		args = append(args, v.inUnit(argument, c.unit))
	}
	if c.text == "%s" {
		return because(c.reason, v.putBinary(call, fmt.Sprint(args...), token.MUL.Precedence()))
	}
	return because(c.reason, v.put(call, fmt.Sprintf(c.text, args...)))
}

// inUnit returns a number as a time.Duration, if there is a unit.
func (v *version) inUnit(e ast.Expr, unit string) string {
	switch {
	case unit == "" || nameOf(v.typeOf(e)) == "time.Duration":
		return v.textOf(e)
	case v.isConstant(e):
		return v.operand(e) + " * time." + unit
	}
	return "time.Duration(" + v.textOf(e) + ") * time." + unit
}

// constructed returns what Go writes for Rust's Node::new() and Box::new(Node{}), or "".
func (v *version) constructed(call *ast.CallExpr, name string) string {
	if name == "Box.new" && len(call.Args) == 1 {
		if _, isLiteral := call.Args[0].(*ast.CompositeLit); isLiteral {
			return "&" + v.textOf(call.Args[0])
		}
	}
	selector, is := call.Fun.(*ast.SelectorExpr)
	if is && selector.Sel.Name == "new" && v.typeNames[v.textOf(selector.X)] && len(call.Args) == 0 {
		return "&" + v.textOf(selector.X) + "{}"
	}
	return ""
}

// monitorMethods has Go's name for each operation on a mutex or a condition variable. See [plainName].
var monitorMethods = byName(map[string]string{
	"Wait":      "wait await pthreadcondwait cndwait",
	"Signal":    "notify notifyone signal pthreadcondsignal cndsignal",
	"Broadcast": "notifyall signalall broadcast pthreadcondbroadcast cndbroadcast",
	"Lock":      "pthreadmutexlock mtxlock",
	"Unlock":    "pthreadmutexunlock mtxunlock",
})

func monitorCall(v *version, node ast.Node) *fix {
	call, selector := v.lackingMethod(node)
	if call == nil {
		return nil
	}
	name, args := v.foreignName(call.Fun), call.Args
	var target ast.Expr
	switch {
	case selector != nil:
		name, target = selector.Sel.Name, selector.X
	case len(args) > 0:
		target, args = withoutAddress(args[0]), args[1:]
	}
	method := monitorMethods[plainName(name)]
	if method == "" {
		return nil
	}
	if target != nil && strings.HasPrefix(nameOf(v.typeOf(target)), "sync.") {
		reason := "Go's name for " + name + " is " + method + "."
		switch {
		case v.member(v.typeOf(target), method) == nil:
			return nil
		case method == "Wait" && (len(args) > 1 || len(args) == 1 && v.isTime(args[0]) || !v.isStatement(call)):
			return because(reason + " It takes nothing and returns nothing, so test the condition in a for around it.")
		}
		return because(reason, v.put(call, v.operand(target)+"."+method+"()"))
	}
	receiver := v.receiverAt(call)
	isOnReceiver := target == nil || selector != nil && receiver != nil && v.textOf(target) == receiver.Name()
	if !isOnReceiver || name != "wait" && name != "notify" && name != "notifyAll" {
		return nil
	}
	reason := "A Go value has no monitor of its own. A sync.Cond has Wait, Signal and Broadcast."
	if cond := onlyCond(receiver); cond != "" && len(args) == 0 {
		return because(reason, v.put(call, receiver.Name()+"."+cond+"."+method+"()"))
	}
	return because(reason)
}

func waitWithMutex(v *version, node ast.Node) *fix {
	call, is := node.(*ast.CallExpr)
	if !is || len(call.Args) != 1 || nameOf(v.typeOf(withoutAddress(call.Args[0]))) != "sync.Mutex" {
		return nil
	}
	if method, is := call.Fun.(*ast.SelectorExpr); is && method.Sel.Name == "Wait" {
		if nameOf(v.typeOf(method.X)) == "sync.Cond" {
			return because("Wait takes no mutex: it uses the one that sync.NewCond was given.", v.put(call.Args[0], ""))
		}
	}
	return nil
}

func (v *version) isTime(e ast.Expr) bool { return hasInfo(v.typeOf(e), types.IsNumeric) }

// onlyCond returns the name of a receiver's condition variable, or "" unless it has exactly one.
func onlyCond(receiver types.Object) (name string) {
	if receiver == nil {
		return ""
	}
	for _, field := range fieldsOf(receiver.Type()) {
		if nameOf(field.Type()) == "sync.Cond" {
			if name != "" {
				return ""
			}
			name = field.Name()
		}
	}
	return name
}

// foreignMethod is for the methods that slices, numbers, pointers and times have in other languages.
func foreignMethod(v *version, node ast.Node) *fix {
	const lengthReason = "The length of a slice or an array is len(x)."
	selector := v.lacking(node)
	if selector == nil {
		return nil
	}
	var whole ast.Expr = selector
	var args []ast.Expr
	if v.isCalled(selector) {
		call := v.parents[selector].(*ast.CallExpr)
		whole, args = call, call.Args
	}
	t, x, name := v.typeOf(selector.X), v.textOf(selector.X), plainName(selector.Sel.Name)
	_, isSlice := t.Underlying().(*types.Slice)
	_, isArray := t.Underlying().(*types.Array)
	asks := func(count int, names string) bool {
		return len(args) == count && strings.Contains(" "+names+" ", " "+name+" ")
	}
	switch comparison := token.EQL.Precedence(); {
	case (isSlice || isArray) && asks(0, "length len size"):
		return because(lengthReason, v.put(whole, "len("+x+")"))
	case isSlice && asks(0, "isempty empty"):
		return because(lengthReason, v.putBinary(whole, "len("+x+") == 0", comparison))
	case isSlice && asks(1, "add addlast append push pushback") && v.isStatement(whole):
		return because(appendReason, v.put(whole, x+" = append("+x+", "+v.textOf(args[0])+")"))
	case isSlice && (asks(0, "popfront removefirst poll front") || asks(1, "remove")):
		return because("A slice has no methods. Its first element is x[0], and x = x[1:] removes that element.")
	case isPointer(t) && asks(0, "isnull isnone"):
		return because("A pointer is compared with nil.", v.putBinary(whole, x+" == nil", comparison))
	case hasInfo(t, types.IsNumeric) && asks(1, "min max"):
		return because(limitsReason, v.put(whole, name+"("+x+", "+v.textOf(args[0])+")"))
	case nameOf(t) == "time.Time" && asks(0, "elapsed"):
		return because(clockReason, v.put(whole, "time.Since("+x+")"))
	case nameOf(t) == "sync.Mutex" && asks(0, "newcondition"):
		return because(makeCond)
	case nameOf(t) == "sync.Mutex" && asks(0, "lock") && !v.isStatement(whole):
		return because("Lock returns no guard in Go. " + unlockWithDefer)
	}
	return nil
}
