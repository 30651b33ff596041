package slips

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

const (
	atomicsAreReady = "An atomic starts at zero, false or nil, and needs no constructor. Set another value with Store."
	returnsNoValue  = "Go has CompareAndSwap(old, new), which returns whether it swapped, and not the old value."
	readWithLoad    = "An atomic is read with its method Load."
)

// operation is something that an atomic of another language does.
type operation uint8

const (
	load operation = iota + 1
	store
	swap
	testAndSet
	clearFlag
	compareAndSet
	compareExchange // as compareAndSet, but a failure tells the value that it found
	fetchAdd
	fetchSub
	addFetch
	subFetch
	fetchIncrement
	fetchDecrement
	incrementFetch
	decrementFetch
)

// operations has the names of methods and of C's functions, without prefixes such as atomic_. See [plainName].
var operations = byName(map[operation]string{
	load:            "load get getacquire getvolatile test",
	store:           "store set lazyset setrelease setvolatile init",
	swap:            "swap getandset exchange locktestandset",
	testAndSet:      "testandset flagtestandset",
	clearFlag:       "clear flagclear lockrelease",
	compareAndSet:   "compareandset weakcompareandset cas boolcompareandswap",
	compareExchange: "compareexchange compareexchangeweak compareexchangestrong",
	fetchAdd:        "fetchadd getandadd fetchandadd",
	fetchSub:        "fetchsub fetchandsub",
	addFetch:        "addandget addfetch addandfetch",
	subFetch:        "subfetch subandfetch",
	fetchIncrement:  "getandincrement " + plainName(postIncrement),
	fetchDecrement:  "getanddecrement " + plainName(postDecrement),
	incrementFetch:  "incrementandget " + plainName(preIncrement),
	decrementFetch:  "decrementandget " + plainName(preDecrement),
})

// plainName lets fetch_add, fetchAdd and FetchAdd be one name.
func plainName(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// heldBy returns the type of the value in an atomic, or nil for any other type.
func (v *version) heldBy(t types.Type) types.Type {
	if name := nameOf(t); !strings.HasPrefix(name, "sync/atomic.") || name == "sync/atomic.Value" {
		return nil
	}
	if method, is := v.member(t, "Load").(*types.Func); is {
		return method.Signature().Results().At(0).Type()
	}
	return nil
}

// isAtomic reports whether an expression is an atomic itself, and no pointer to one.
func (v *version) isAtomic(e ast.Expr) bool {
	return v.heldBy(v.typeOf(e)) != nil && !isPointer(v.typeOf(e))
}

func atomicMethod(v *version, node ast.Node) *fix {
	call, selector := v.lackingMethod(node)
	if selector == nil {
		return nil
	}
	held, name := v.heldBy(v.typeOf(selector.X)), selector.Sel.Name
	switch op := operations[plainName(name)]; {
	case held != nil && op != 0 && (!isPointer(held) || v.member(held, name) == nil):
		return v.atomicCall(call, name, op, selector.X, call.Args)
	case held != nil && (name == "compare_and_swap" || name == "compareAndExchange"):
		return because(returnsNoValue)
	case op != 0 && !strings.HasPrefix(name, "locklab"):
		return v.notAtomic(selector.X)
	}
	return nil
}

func atomicFunction(v *version, node ast.Node) *fix {
	call, is := node.(*ast.CallExpr)
	if !is || len(call.Args) == 0 {
		return nil
	}
	written := strings.TrimPrefix(v.foreignName(call.Fun), "std.")
	name, hasPrefix := written, false
	for _, prefix := range []string{"atomic_", "__atomic_", "__sync_"} {
		if rest, has := strings.CutPrefix(written, prefix); has {
			name, hasPrefix = strings.TrimSuffix(strings.TrimSuffix(rest, "_explicit"), "_n"), true
		}
	}
	op := operations[plainName(name)]
	if name == "val_compare_and_swap" {
		return because(returnsNoValue)
	}
	if op == 0 && plainName(name) == "compareandswap" {
		op = compareAndSet
	}
	target := withoutAddress(call.Args[0])
	switch {
	case op == 0:
		return nil
	case v.heldBy(v.typeOf(target)) != nil:
		return v.atomicCall(call, written, op, target, call.Args[1:])
	case hasPrefix:
		return v.notAtomic(target)
	}
	return nil
}

var functionOfAtomic = regexp.MustCompile(`^atomic\.(Load|Store|Swap|CompareAndSwap|Add)(Bool|Pointer|U?[Ii]nt\d*)?$`)

// functionForMethod is for a function of sync/atomic, which takes a plain word, when it is given an atomic.
func functionForMethod(v *version, node ast.Node) *fix {
	call, is := node.(*ast.CallExpr)
	if !is || len(call.Args) == 0 || !v.isAtomic(withoutAddress(call.Args[0])) {
		return nil
	}
	name := functionOfAtomic.FindStringSubmatch(v.textOf(call.Fun))
	if name == nil {
		return nil
	}
	var args []string
	for _, argument := range call.Args[1:] {
		args = append(args, v.textOf(argument))
	}
	return because(name[1]+" is a method of the atomic itself.",
		v.put(call, v.operand(withoutAddress(call.Args[0]))+"."+name[1]+"("+strings.Join(args, ", ")+")"))
}

// atomicType is for the types of sync/atomic, as somebody would guess them.
func atomicType(v *version, node ast.Node) *fix {
	switch node := node.(type) {
	case *ast.SelectorExpr:
		first, _ := node.X.(*ast.Ident)
		imported, is := v.Info.Uses[first].(*types.PkgName)
		if name := guessedAtomics[node.Sel.Name]; is && imported.Imported().Path() == "sync/atomic" && name != "" {
			return because("The atomic types are Bool, Int32, Int64, Uint32, Uint64 and Pointer[T].",
				v.put(node.Sel, name))
		}
	case *ast.CallExpr:
		if method, is := node.Fun.(*ast.SelectorExpr); is && v.isAtomic(method.X) {
			held, is := v.heldBy(v.typeOf(method.X)).(*types.Pointer)
			if !is || len(node.Args) == 0 || !types.Identical(v.typeOf(node.Args[0]), held.Elem()) {
				return nil
			}
			if name, hasStar := strings.CutPrefix(v.spelled(held.Elem()), "*"); hasStar {
				return because("To hold a *" + name + ", declare the atomic as atomic.Pointer[" + name + "].")
			}
		}
	}
	return nil
}

var guessedAtomics = byName(map[string]string{"Bool": "Boolean", "Int64": "Int Integer Long", "Uint64": "Uint"})

func withoutAddress(e ast.Expr) ast.Expr {
	if address, is := e.(*ast.UnaryExpr); is && address.Op == token.AND {
		return ast.Unparen(address.X)
	}
	return e
}

// notAtomic is for an atomic operation on a plain variable.
func (v *version) notAtomic(target ast.Expr) *fix {
	plain, is := v.typeOf(target).(*types.Basic)
	if !is || v.atomicOf(plain.Name()) == "" {
		return nil
	}
	return because(v.textOf(target) + " is a plain " + plain.Name() + ". Declare it as " + v.atomicOf(plain.Name()) +
		", which has the methods Load, Store, Swap and CompareAndSwap.")
}

// atomicCall rewrites a call of an operation, whose name the user wrote.
func (v *version) atomicCall(call *ast.CallExpr, name string, op operation, target ast.Expr, args []ast.Expr) *fix {
	held := v.heldBy(v.typeOf(target))
	set, unset := "true", "false"
	if !hasInfo(held, types.IsBoolean) {
		set, unset = "1", "0"
	}
	method := func(goName string, count int, fixed ...string) *fix {
		reason := "Go's name for " + name + " is " + goName + "."
		if len(args) != count {
			return because(reason)
		}
		for _, argument := range args {
			fixed = append(fixed, v.textOf(argument))
		}
		return because(reason, v.put(call, v.operand(target)+"."+goName+"("+strings.Join(fixed, ", ")+")"))
	}
	switch op {
	case load:
		return method("Load", 0)
	case store:
		return method("Store", 1)
	case swap:
		return method("Swap", 1)
	case testAndSet:
		return method("Swap", 0, set)
	case clearFlag:
		return method("Store", 0, unset)
	case compareAndSet:
		return method("CompareAndSwap", 2)
	case compareExchange:
		return v.compareExchange(call, target, args)
	}
	if !hasInfo(held, types.IsInteger) {
		return nil
	}
	return v.atomicAdd(call, name, op, target, args)
}

func (v *version) compareExchange(call *ast.CallExpr, target ast.Expr, args []ast.Expr) *fix {
	reason := "Go has CompareAndSwap(old, new), which returns true if it swapped."
	if len(args) < 2 {
		return because(reason)
	}
	text := v.operand(target) + ".CompareAndSwap(" + v.textOf(withoutAddress(args[0])) + ", " + v.textOf(args[1]) + ")"
	if asked, is := v.parents[call].(*ast.SelectorExpr); is {
		if whole, is := v.parents[asked].(*ast.CallExpr); is && asked.Sel.Name == "is_ok" {
			return because(reason, v.put(whole, text))
		} else if is && asked.Sel.Name == "is_err" {
			return because(reason, v.put(whole, "!"+text))
		}
		return because(reason)
	}
	if v.isConstant(args[0]) {
		return because(reason, v.put(call, text))
	}
	reason += " If it fails, it does not update old, so call Load again when you need the present value."
	return roughly(reason, v.put(call, text))
}

func (v *version) atomicAdd(call *ast.CallExpr, name string, op operation, target ast.Expr, args []ast.Expr) *fix {
	returnsOld := slices.Contains([]operation{fetchAdd, fetchSub, fetchIncrement, fetchDecrement}, op)
	subtracts := slices.Contains([]operation{fetchSub, subFetch, fetchDecrement, decrementFetch}, op)
	reason := "An atomic is changed with Add, which returns the new value."
	if returnsOld && !v.isStatement(call) {
		reason = "Go has Add, which returns the new value, where " + name + " returns the old one."
		if strings.HasPrefix(name, "locklab") {
			reason = "An atomic is changed with Add, which returns the new value and not the old one."
		}
	}
	amount, isRepeatable := "1", true
	switch takesAmount := slices.Contains([]operation{fetchAdd, fetchSub, addFetch, subFetch}, op); {
	case takesAmount && len(args) == 1:
		_, isName := args[0].(*ast.Ident)
		amount, isRepeatable = v.operand(args[0]), isName || v.isConstant(args[0])
	case takesAmount || len(args) > 0:
		return because(reason)
	}
	text, undo := v.addition(target, amount, subtracts), " - "
	if subtracts {
		undo = " + "
	}
	if !returnsOld || v.isStatement(call) {
		return because(reason, v.put(call, text))
	}
	f := because(reason, v.putBinary(call, text+undo+amount, token.ADD.Precedence()))
	f.isRough = !isRepeatable
	return f
}

// addition returns the call that adds an amount to an atomic, or subtracts it.
func (v *version) addition(target ast.Expr, amount string, subtracts bool) string {
	held := v.heldBy(v.typeOf(target))
	switch {
	case subtracts && hasInfo(held, types.IsUnsigned) && amount == "1":
		amount = "^" + held.String() + "(0)"
	case subtracts && hasInfo(held, types.IsUnsigned):
		amount = "^" + held.String() + "(" + amount + " - 1)"
	case subtracts:
		amount = "-" + amount
	}
	return v.operand(target) + ".Add(" + amount + ")"
}

func atomicAssignment(v *version, node ast.Node) *fix {
	const withAdd = "An atomic is changed with its method Add."
	isCounter := func(e ast.Expr) bool { return v.isAtomic(e) && hasInfo(v.heldBy(v.typeOf(e)), types.IsInteger) }
	switch node := node.(type) {
	case *ast.IncDecStmt:
		if isCounter(node.X) {
			return because(withAdd, v.put(node, v.addition(node.X, "1", node.Tok == token.DEC)))
		}
	case *ast.AssignStmt:
		target, value := node.Lhs[0], node.Rhs[0]
		switch {
		case len(node.Lhs) > 1 || len(node.Rhs) > 1 || !v.isAtomic(target):
		case node.Tok == token.ASSIGN && !types.Identical(v.typeOf(target), v.typeOf(value)):
			if f := v.loadAtDeclaration(target); f != nil {
				return f
			}
			reason := "An atomic is written with its method Store."
			if strings.Contains(v.textOf(value), v.textOf(target)) && isCounter(target) {
				reason += " A Load and then a Store are two steps, and Add is one."
			}
			return because(reason, v.put(node, v.operand(target)+".Store("+v.textOf(value)+")"))
		case (node.Tok == token.ADD_ASSIGN || node.Tok == token.SUB_ASSIGN) && isCounter(target):
			return because(withAdd, v.put(node, v.addition(target, v.operand(value), node.Tok == token.SUB_ASSIGN)))
		}
	case *ast.KeyValueExpr:
		if v.heldBy(v.wanted(node.Value)) != nil && v.heldBy(v.typeOf(node.Value)) == nil {
			return because(atomicsAreReady)
		}
	}
	return nil
}

// atomicOperand is for an atomic in a place that needs its value.
func atomicOperand(v *version, node ast.Node) *fix {
	var operands []ast.Expr
	switch node := node.(type) {
	case *ast.BinaryExpr:
		operands = []ast.Expr{node.X, node.Y}
	case *ast.UnaryExpr:
		if node.Op != token.AND {
			operands = []ast.Expr{node.X}
		}
	case *ast.IndexExpr:
		operands = []ast.Expr{node.Index}
	case *ast.CallExpr:
		if v.Info.Types[node.Fun].IsType() {
			operands = node.Args
		}
	case *ast.SelectorExpr:
		if v.lacking(node) != nil && v.isAtomic(node.X) && v.member(v.heldBy(v.typeOf(node.X)), node.Sel.Name) != nil {
			operands = []ast.Expr{node.X}
		}
	}
	if e, is := node.(ast.Expr); is {
		wanted := v.wanted(e)
		if v.isCondition(e) || isValid(wanted) && !types.IsInterface(wanted) && v.heldBy(wanted) == nil {
			operands = append(operands, e)
		}
	}
	if i := slices.IndexFunc(operands, v.isAtomic); i >= 0 {
		return v.loaded(operands[i])
	}
	return nil
}

func (v *version) loaded(e ast.Expr) *fix {
	e = ast.Unparen(e)
	if f := v.loadAtDeclaration(e); f != nil {
		return f
	}
	return because(readWithLoad, v.put(e, v.operand(e)+".Load()"))
}

// loadAtDeclaration is for a variable that was declared as a copy of an atomic, and was meant to have its value.
func (v *version) loadAtDeclaration(e ast.Expr) *fix {
	name, is := e.(*ast.Ident)
	if !is {
		return nil
	}
	for node := range ast.Preorder(v.Tree) {
		if declaration, is := node.(*ast.AssignStmt); is && len(declaration.Lhs) == len(declaration.Rhs) {
			for i, left := range declaration.Lhs {
				declared, _ := left.(*ast.Ident)
				if value := declaration.Rhs[i]; v.Info.Defs[declared] == v.Info.Uses[name] && v.isCopy(value) {
					return because(readWithLoad, v.put(value, v.operand(value)+".Load()"))
				}
			}
		}
	}
	return nil
}

func (v *version) isCopy(e ast.Expr) bool {
	_, isNew := e.(*ast.CompositeLit)
	return v.isAtomic(e) && !isNew
}
