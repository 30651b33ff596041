package slips

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// This file has the rules for values that other languages convert or return without being told to.

// isCondition reports whether an expression must be a bool.
func (v *version) isCondition(e ast.Expr) bool {
	switch parent := v.parents[e].(type) {
	case *ast.ParenExpr:
		return v.isCondition(parent)
	case *ast.IfStmt:
		return parent.Cond == e
	case *ast.ForStmt:
		return parent.Cond == e
	case *ast.UnaryExpr:
		return parent.Op == token.NOT
	case *ast.BinaryExpr:
		return parent.Op == token.LAND || parent.Op == token.LOR
	}
	return false
}

func condition(v *version, node ast.Node) *fix {
	candidates := []ast.Node{node}
	switch node := node.(type) {
	case *ast.BinaryExpr:
		candidates = append(candidates, node.X, node.Y)
	case *ast.UnaryExpr:
		candidates = append(candidates, node.X)
	}
	for _, candidate := range candidates {
		_, isInParentheses := v.parents[candidate].(*ast.ParenExpr) // which have their own turn
		if e, is := candidate.(ast.Expr); is && v.isCondition(e) && !isInParentheses {
			if f := v.comparedWithZero(e); f != nil {
				return f
			}
		}
	}
	return nil
}

func (v *version) comparedWithZero(e ast.Expr) *fix {
	reason, zero := "A number is not true or false in Go, so compare it with 0.", "0"
	switch t := v.typeOf(e); {
	case isPointer(t) && v.heldBy(t) != nil:
		return nil // either the pointer or the value may be meant
	case isPointer(t):
		reason, zero = "A pointer is not true or false in Go, so compare it with nil.", "nil"
	case !hasInfo(t, types.IsInteger):
		return nil
	}
	text := v.textOf(ast.Unparen(e)) // unlike in C, every operator on numbers binds tighter than ==
	if not, is := v.parents[e].(*ast.UnaryExpr); is {
		if zero == "0" && !v.isCondition(not) && !hasInfo(v.wanted(not), types.IsBoolean) {
			return because("In Go, ! works only on a bool. 1 - x turns 0 into 1 and 1 into 0, and ^x flips every bit.")
		}
		return because(reason, v.putBinary(not, text+" == "+zero, token.EQL.Precedence()))
	}
	if _, isLoop := v.parents[e].(*ast.ForStmt); isLoop && text == "1" {
		return because(endlessFor, v.put(e, ""))
	}
	return because(reason, v.put(e, text+" != "+zero))
}

// numberAsBool is for 0 and 1 where a bool is needed, and for 0 as a pointer.
func numberAsBool(v *version, node ast.Node) *fix {
	candidates := []ast.Node{node}
	if comparison, is := node.(*ast.BinaryExpr); is {
		candidates = append(candidates, comparison.Y)
	}
	for _, candidate := range candidates {
		number, is := candidate.(*ast.BasicLit)
		if !is || number.Value != "0" && number.Value != "1" {
			continue
		}
		wanted := v.wanted(number)
		if parent, is := v.parents[number].(*ast.BinaryExpr); is && (parent.Op == token.EQL || parent.Op == token.NEQ) {
			wanted = v.typeOf(parent.X)
		}
		if hasInfo(wanted, types.IsBoolean) {
			truth := map[string]string{"0": "false", "1": "true"}[number.Value]
			return because("A bool is true or false in Go, and never a number.", v.put(number, truth))
		}
		if isPointer(wanted) && number.Value == "0" {
			return because(nilReason, v.put(number, "nil"))
		}
	}
	return nil
}

const noImplicitConversion = "Go never converts between integer types by itself."

func mixedIntegers(v *version, node ast.Node) *fix {
	e, is := node.(ast.Expr)
	if assignment, isAssignment := node.(*ast.AssignStmt); isAssignment {
		e, is = assignment.Rhs[0], true
	}
	if !is {
		return nil
	}
	if binary, is := e.(*ast.BinaryExpr); is && binary.Op != token.SHL && binary.Op != token.SHR {
		if x, y := v.typeOf(binary.X), v.typeOf(binary.Y); areMixed(x, y) {
			return v.mixedOperands(binary, x, y)
		}
	}
	got, wanted := v.typeOf(e), v.wanted(e)
	if call, is := v.parents[e].(*ast.CallExpr); is && hasInfo(got, types.IsInteger) && !v.isConstant(e) {
		if name := v.textOf(call.Fun); name == "math.Min" || name == "math.Max" {
			return because(limitsReason, v.put(call.Fun, strings.ToLower(strings.TrimPrefix(name, "math."))))
		}
	}
	switch {
	case !areMixed(got, wanted):
		return nil
	case nameOf(wanted) == "time.Duration" || nameOf(got) == "time.Duration":
		return because(noImplicitConversion + " " + unitReason)
	}
	return v.converted(e, wanted)
}

func areMixed(a, b types.Type) bool {
	isTyped := func(t types.Type) bool { return hasInfo(t, types.IsInteger) && !hasInfo(t, types.IsUntyped) }
	return isTyped(a) && isTyped(b) && !types.Identical(a, b)
}

// mixedOperands converts one operand as C would: to the wider type, or else to the unsigned one.
func (v *version) mixedOperands(binary *ast.BinaryExpr, x, y types.Type) *fix {
	sizes := types.SizesFor("gc", "amd64")
	isTimeX, isTimeY := nameOf(x) == "time.Duration", nameOf(y) == "time.Duration"
	keepsX := sizes.Sizeof(x) > sizes.Sizeof(y) || sizes.Sizeof(x) == sizes.Sizeof(y) && !hasInfo(y, types.IsUnsigned)
	if isTimeX || isTimeY {
		if binary.Op != token.MUL && (binary.Op != token.QUO && binary.Op != token.REM || isTimeY) {
			return because(noImplicitConversion + " " + unitReason)
		}
		keepsX = isTimeX
	}
	if keepsX {
		return v.converted(binary.Y, x)
	}
	return v.converted(binary.X, y)
}

func (v *version) converted(e ast.Expr, to types.Type) *fix {
	return because(noImplicitConversion, v.put(e, v.spelled(to)+"("+v.textOf(ast.Unparen(e))+")"))
}

// missingAddress is for a struct where a pointer to it is needed. It leaves a variable alone, which may be a copy.
func missingAddress(v *version, node ast.Node) *fix {
	switch node.(type) {
	case *ast.CompositeLit, *ast.SelectorExpr, *ast.IndexExpr:
	default:
		return nil
	}
	e := node.(ast.Expr)
	got, wanted := v.typeOf(e), v.wanted(e)
	if fieldsOf(got) == nil || !isValid(wanted) || types.AssignableTo(got, wanted) {
		return nil
	}
	if isPointer(got) || !types.AssignableTo(types.NewPointer(got), wanted) {
		return nil
	}
	return because("A pointer is needed here, and & makes one. Go does not pass a struct by reference.",
		v.put(e, "&"+v.textOf(e)))
}

func unusedAppend(v *version, node ast.Node) *fix {
	call, is := node.(*ast.CallExpr)
	if !is || len(call.Args) < 2 || !v.isStatement(call) {
		return nil
	}
	if name, _ := call.Fun.(*ast.Ident); v.Info.Uses[name] != types.Universe.Lookup("append") {
		return nil
	}
	return because(appendReason, v.put(call, v.textOf(call.Args[0])+" = "+v.textOf(call)))
}

// incrementedOperand finishes the work of increment for an operand that is not atomic, by making two statements.
func incrementedOperand(v *version, node ast.Node) *fix {
	call, selector := v.lackingMethod(node)
	if selector == nil || !strings.HasPrefix(selector.Sel.Name, "locklab") || v.isAtomic(selector.X) {
		return nil
	}
	name, x := selector.Sel.Name, v.textOf(selector.X)
	change := x + "++"
	if name == postDecrement || name == preDecrement {
		change = x + "--"
	}
	statement, is := enclosing[ast.Stmt](v, call).(*ast.AssignStmt)
	if !is {
		return roughly("", v.put(call, x))
	}
	whole := v.put(statement, "")
	extra := edit{whole.end, whole.end, "; " + change}
	if name == preIncrement || name == preDecrement {
		extra = edit{whole.start, whole.start, change + "; "}
	}
	if _, isInBlock := v.parents[statement].(*ast.BlockStmt); !isInBlock || !v.isAlone(selector.X, statement) {
		return roughly("", v.put(call, x))
	}
	return because("", extra, v.put(call, x))
}

// isAlone reports whether a statement works out an operand exactly once, and has nothing else that could change it.
func (v *version) isAlone(operand ast.Expr, statement *ast.AssignStmt) bool {
	calls, text := 0, v.textOf(operand)
	for node := range ast.Preorder(statement) {
		switch node := node.(type) {
		case *ast.CallExpr:
			if v.textOf(node.Fun) != "len" {
				calls++
			}
		case *ast.BinaryExpr:
			if node.Op == token.LAND || node.Op == token.LOR {
				return false
			}
		}
		if e, is := node.(ast.Expr); is && e != operand && v.textOf(e) == text {
			if selector, is := v.parents[e].(*ast.SelectorExpr); !is || selector.Sel != e {
				return false
			}
		}
	}
	return calls == 1 && !strings.Contains(text, "[")
}

// resultWithoutReturn is for the value that ends a function in Rust.
func resultWithoutReturn(v *version, node ast.Node) *fix {
	statement, is := node.(*ast.ExprStmt)
	if !is || v.resultsAt(statement).Len() != 1 {
		return nil
	}
	body := enclosing[*ast.FuncDecl](v, statement).Body
	if body == nil || len(body.List) == 0 || body.List[len(body.List)-1] != statement {
		return nil
	}
	if t := v.typeOf(statement.X); !isValid(t) || !types.AssignableTo(t, v.resultsAt(statement).At(0).Type()) {
		return nil
	}
	at := v.offsetOf(statement.Pos())
	return because("A function gives its result only with return.", edit{at, at, "return "})
}
