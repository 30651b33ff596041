package slips

import (
	"go/ast"
	"go/token"
	"regexp"
	"strings"
)

// This file has the rules for operators and other parts of expressions that Go cannot parse.

func arrow(s *source, i int) *fix {
	if !s.isPair(i, "-", ">") || !s.endsOperand(i-1) {
		return nil
	}
	if s.at(i).parent < 0 && s.is(i-1, ")") {
		goType, end := s.typeAt(i + 2)
		if goType == "" {
			end = i + 2
		}
		return because("The type of a result follows the parameters, with no arrow.", s.replace(i, end, goType))
	}
	if !s.isName(i + 2) {
		return nil
	}
	return because("Go has no ->: a dot also follows a pointer.", s.replace(i, i+2, "."))
}

func doubleColon(s *source, i int) *fix {
	if !s.isPair(i, ":", ":") || !s.isName(i-1) || !s.isName(i+2) {
		return nil
	}
	if s.isAny(i+2, "lock_guard", "unique_lock", "scoped_lock") {
		return because("Go has no guard that unlocks at the end of a block. " + unlockWithDefer)
	}
	return because("Go has no ::, and writes a dot after the name of a package.", s.replace(i, i+2, "."))
}

func rustReference(s *source, i int) *fix {
	switch {
	case s.is(i, "&", "mut") && s.isName(i+2):
		return because("Go has no mut: any pointer can be written through.", edit{s.at(i).end, s.at(i + 2).start, ""})
	case s.is(i, "&", "self") && s.startsParameter(i):
		return because("A method names its receiver before its own name, as in func (l *Lock) Unlock() { }.")
	}
	return nil
}

var orderName = regexp.MustCompile(`^((std::)?memory_order(_|::)[a-z_]+|__ATOMIC_[A-Z_]+|` +
	`((std::sync::)?(atomic::)?Ordering::)?(Relaxed|Acquire|Release|AcqRel|SeqCst))$`)

func memoryOrder(s *source, i int) *fix {
	open := s.at(i).parent
	if !s.isAny(i-1, "(", ",") || !s.is(open, "(") || !s.isName(open-1) || !s.isForeign(i, s.at(i).text) {
		return nil
	}
	method := plainName(s.at(open - 1).text)
	isOperation := operations[method] != 0 || method == "add" || method == "compareandswap"
	if !isOperation && ast.IsExported(s.at(i).text) && s.isAny(i+1, ",", ")") {
		return nil // a name such as Acquire could be anything
	}
	if end := s.find(i, ","); orderName.MatchString(s.between(i, end)) {
		if s.is(i-1, ",") {
			i--
		}
		return because("Go's atomics take no memory order: all are sequentially consistent.", s.replace(i, end, ""))
	}
	return nil
}

func allocation(s *source, i int) *fix {
	const reason = "Go makes a struct with &Node{}, and a slice with make([]int, n). Both start as zeros."
	switch {
	case s.is(i, "delete") && s.startsStatement(i) && s.isName(i+1):
		return because(collected, s.replace(i, s.endOfStatement(i), ""), s.withoutSemicolon(i))
	case s.is(i, "new") && s.isName(i+1) && !s.values["new"] && !s.startsParameter(i):
		goType, end := s.typeAt(i + 1)
		switch {
		case goType != "" && s.is(end, "[") && s.at(end).partner > 0:
			return because(reason, s.replace(i, end+1, "make([]"+goType+", "), s.swap(s.at(end).partner, ")"))
		case strings.HasPrefix(goType, "atomic."):
			return because(atomicsAreReady)
		case s.typeNames[goType] && s.isAny(end, "(", "{") && s.next(end) == end+2:
			return because(reason, s.replace(i, end+2, "&"+goType+"{}"))
		case s.typeNames[goType] && !s.isAny(end, "(", "{"):
			return because(reason, s.replace(i, end, "&"+goType+"{}"))
		case goType != "" || s.isAny(i+2, "(", "<"):
			return because(reason)
		}
	case s.isForeign(i, "malloc", "calloc") && s.is(i+1, "("):
		if made := s.allocated(i + 1); made != "" {
			start := i
			if s.is(i-2, "*", ")") {
				start = s.at(i - 1).partner // of a cast
			}
			return because(reason, s.replace(start, s.next(i+1), made))
		}
		return because(reason)
	}
	return nil
}

// allocated returns what Go writes for the arguments of malloc or calloc, or "".
func (s *source) allocated(open int) string {
	size := s.find(open+1, "sizeof")
	goType, end := s.typeAt(size + 2)
	if !s.is(size, "sizeof", "(") || goType == "" || !s.is(end, ")") {
		return ""
	}
	isFirst, isLast := size == open+1, end+1 == s.at(open).partner
	switch {
	case isFirst && isLast, isLast && s.is(open+1, "1", ","):
		if s.typeNames[goType] {
			return "&" + goType + "{}"
		}
		return "new(" + goType + ")"
	case isLast && s.isAny(size-1, "*", ",") && s.endOfOperand(open+1) == size-1:
		return "make([]" + goType + ", " + s.between(open+1, size-1) + ")"
	case isFirst && s.is(end+1, "*") && s.endOfOperand(end+2) == s.at(open).partner:
		return "make([]" + goType + ", " + s.between(end+2, s.at(open).partner) + ")"
	}
	return ""
}

func cast(s *source, i int) *fix {
	const reason = "Go has no casts: a conversion looks like a call, as in int32(x)."
	switch {
	case s.is(i, "(") && !s.endsOperand(i-1) && !s.is(i-1, "func"):
		goType, end := s.typeAt(i + 1)
		if goType == "" || end != s.at(i).partner || !s.at(end+1).kind.IsLiteral() {
			return nil
		}
		last := s.endOfOperand(end + 1)
		if strings.HasPrefix(goType, "*") {
			goType = "(" + goType + ")"
		}
		return because(reason, s.replace(i, last, goType+"("+s.between(end+1, last)+")"))
	case s.is(i, "as") && s.endsOperand(i-1):
		goType, end := s.baseTypeAt(i + 1)
		if goType == "" {
			return nil
		}
		first := s.startOfOperand(i - 1)
		operand := s.between(first, i)
		if s.isInParentheses(first, i) {
			operand = s.between(first+1, i-1)
		}
		f := because(reason, s.replace(first, end, goType+"("+operand+")"))
		f.isRough = s.isAny(first-1, "-", "!", "*", "&") && !s.endsOperand(first-2) // these bind tighter than as
		return f
	case s.is(i, "static_cast", "<"):
		if goType, end := s.typeAt(i + 2); goType != "" && s.is(end, ">", "(") {
			return because(reason, s.replace(i, end+1, goType))
		}
	}
	return nil
}

// The rule increment leaves these names of methods for incrementedOperand, which knows whether the operand is atomic.
const (
	postIncrement = "locklabPostIncrement"
	postDecrement = "locklabPostDecrement"
	preIncrement  = "locklabPreIncrement"
	preDecrement  = "locklabPreDecrement"
)

func increment(s *source, i int) *fix {
	if !s.isAny(i, "++", "--") {
		return nil
	}
	operator := s.at(i).text
	pre, post := preIncrement, postIncrement
	if operator == "--" {
		pre, post = preDecrement, postDecrement
	}
	reason := "In Go, x" + operator + " is a statement with no value, and there is no " + operator + "x."
	isWhole := func(first, end int) bool {
		isFirst := s.startsStatement(first) || s.isAny(first-1, "for", "if", "switch", ":", "else")
		return isFirst && (s.endsStatement(end) || s.isAny(end, "{", "}", ""))
	}
	if s.endsOperand(i - 1) {
		first := s.startOfOperand(i - 1)
		if s.is(first-1, "*") && !s.endsOperand(first-2) {
			first--
		}
		if isWhole(first, i+1) {
			return nil
		}
		return because(reason, s.swap(i, "."+post+"()"))
	}
	if !s.isName(i + 1) {
		return nil
	}
	end := s.endOfOperand(i + 1)
	if isWhole(i, end) {
		return because(reason, s.swap(i, ""), s.after(end-1, operator))
	}
	return because(reason, s.swap(i, ""), s.after(end-1, "."+pre+"()"))
}

func conditional(s *source, i int) *fix {
	const reason = "Go has no ? : operator. Use if and else."
	colon := s.find(i+1, ":", "?", ";", "\n")
	if !s.is(i, "?") || !s.is(colon, ":") {
		return nil
	}
	first := i
	for first > 0 && !s.startsStatement(first) {
		first--
	}
	end := s.find(colon+1, "?", ",", ";", "\n")
	if s.at(first).parent != s.at(i).parent || s.isAny(end, "?", ",") || s.find(first, ",", "?") < i {
		return because(reason)
	}
	assign := s.find(first, "=", ":=", "return", "?")
	test := s.between(assign+1, i)
	if s.isInParentheses(assign+1, i) {
		test = s.between(assign+2, i-1)
	}
	target, yes, no := s.between(first, assign), s.between(i+1, colon), s.between(colon+1, end)
	isHarmless := end == colon+2 // so it can be worked out even if the test is true
	var text string
	switch {
	case s.is(first, "return"):
		text = "if " + test + " { return " + yes + " }; return " + no
	case s.is(assign, "=") && s.endOfOperand(first) == assign:
		text = "if " + test + " { " + target + " = " + yes + " } else { " + target + " = " + no + " }"
	case s.is(assign, ":=") && assign == first+1 && isHarmless:
		text = target + " := " + no + "; if " + test + " { " + target + " = " + yes + " }"
	default:
		return because(reason)
	}
	return because(reason, s.replace(first, end, text))
}

var numberSuffix = regexp.MustCompile(`^([uU]?[lL]{0,2}|[ui](32|64|size))$`)

func suffixOfNumber(s *source, i int) *fix {
	if s.at(i).kind != token.INT || s.at(i).end != s.at(i+1).start || !s.isName(i+1) {
		return nil
	}
	if !numberSuffix.MatchString(s.at(i + 1).text) {
		return nil
	}
	return because("A number has no suffix in Go, and takes the type that is needed.", s.swap(i+1, ""))
}

func macro(s *source, i int) *fix {
	switch {
	case s.is(i, "vec", "!", "["):
		return because("Go makes a slice of zeros with make([]int, n).")
	case s.isAny(i, "panic", "println") && s.is(i+1, "!", "("):
		f := because("Go has no macros: "+s.at(i).text+" is a function, and fills in no {}.", s.swap(i+1, ""))
		f.isRough = strings.Contains(s.at(i+3).text, "{")
		return f
	case s.isForeign(i, "throw") && s.startsStatement(i) && s.isName(i+1):
		return because(`Go has no exceptions. To stop the program, write panic("the reason").`)
	}
	return nil
}

// typeset has the characters that a web page, a slide or a word processor puts in place of plain ones.
var typeset = map[string]struct{ plain, name string }{
	"\u00a0": {" ", "a no-break space"},
	"\u200b": {"", "a space of no width"},
	"\u2013": {"-", "a dash"},
	"\u2212": {"-", "a typeset minus"},
	"\u2217": {"*", "a typeset star"},
}

func pastedCharacter(s *source, i int) *fix {
	character, isTypeset := typeset[s.at(i).text]
	if !isTypeset {
		return nil
	}
	var edits []edit
	for j := i; j < len(s.words) && s.at(j).line == s.at(i).line; j++ {
		if other, is := typeset[s.at(j).text]; is {
			edits = append(edits, s.replace(j, j+1, other.plain))
		}
	}
	return because("The line has "+character.name+", as code does that was pasted from a web page or a PDF. "+
		"Type the line again.", edits...)
}
