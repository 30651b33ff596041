package slips

import (
	"regexp"
	"strings"
)

// This file has the rules for loops, and for where braces go.

const (
	needsBraces  = "The body of an if, an else or a for always needs braces."
	braceStaysUp = "An opening brace must not be on a line of its own."
	endlessFor   = "A loop that never ends by itself is written for { }."
)

func whileLoop(s *source, i int) *fix {
	const reason = "Go has no while: for with a condition does the same."
	startsCondition := s.startsOperand(i+1) || s.is(i+1, "*") && s.is(s.find(i, "{", "\n", ";"), "{")
	if !s.isForeign(i, "while") || !s.startsStatement(i) || !startsCondition {
		return nil
	}
	end := s.endOfHeader(i)
	if s.is(i+1, "let") {
		return because(reason)
	}
	f := s.bodyAt(i, end)
	f.reason = strings.TrimSpace(reason + " " + f.reason)
	if f.edits == nil && !s.is(end, "{") {
		return f
	}
	switch strings.Trim(s.between(i+1, end), "() ") {
	case "true", "1":
		f.edits = append([]edit{s.replace(i, end, "for")}, f.edits...)
	default:
		f.edits = append(append(s.withoutParentheses(i+1, end), s.swap(i, "for ")), f.edits...)
	}
	return f
}

// endOfHeader returns the index after the condition that follows a keyword.
func (s *source) endOfHeader(keyword int) int {
	i := keyword + 1
	for !s.isAny(i, "{", "}", ")", "]", ";", "\n", "", "return", "break", "continue") {
		isAfterParentheses := i > keyword+1 && s.at(keyword+1).partner == i-1
		if isAfterParentheses && (s.isAny(i, "++", "--") || s.at(i).kind.IsKeyword() || s.isName(i) && !s.is(i, "as")) {
			break
		}
		i = s.next(i)
	}
	return i
}

func (s *source) isInParentheses(i, end int) bool { return s.is(i, "(") && s.at(i).partner == end-1 }

func (s *source) withoutParentheses(i, end int) []edit {
	if !s.isInParentheses(i, end) {
		return nil
	}
	return []edit{s.swap(i, " "), s.swap(end-1, " ")}
}

// bodyAt puts the body that follows a header in braces, and opens them on the header's line. It makes no edits if
// that is so already, or if it cannot tell where the body ends.
func (s *source) bodyAt(keyword, end int) *fix {
	first := s.skipLineEnd(end)
	isLikeC := s.isInParentheses(keyword+1, end) || s.is(keyword, "else")
	switch {
	case s.is(end, "{"):
		return because("")
	case s.is(first, "{"):
		return because(braceStaysUp, s.after(end-1, " {"), s.swap(first, ""))
	case !s.isBalanced:
	case s.is(first, ";"):
		return because(needsBraces, s.after(end-1, " {}"), s.swap(first, ""))
	case isLikeC || s.isAny(end, "return", "break", "continue"):
		last := s.endOfBody(first)
		if last < 0 {
			break
		}
		edits := []edit{s.after(end-1, " { "), s.after(last-1, " }")}
		if s.is(last, ";") && s.is(last+1, "else") {
			edits = append(edits, s.swap(last, ""))
		}
		return because(needsBraces, edits...)
	}
	return because(needsBraces)
}

// endOfBody returns the index after one statement, as C reads it. It returns -1 if it cannot tell.
func (s *source) endOfBody(i int) int {
	switch {
	case s.isAny(i, "{", ";"):
		return s.next(i)
	case s.isAny(i, "do", "switch", "loop", "else", "}", ""):
		return -1
	case !s.isAny(i, "if", "for", "while"):
		return s.find(i, ";", "\n", "else")
	}
	body := s.endOfHeader(i)
	if !s.isInParentheses(i+1, body) {
		if body = s.find(i, "{", "\n"); !s.is(body, "{") {
			return -1
		}
	}
	end := s.endOfBody(s.skipLineEnd(body))
	following := end
	if s.endsStatement(following) {
		following++
	}
	if end >= 0 && s.is(i, "if") && s.is(following, "else") {
		return s.endOfBody(following + 1)
	}
	return end
}

func missingBraces(s *source, i int) *fix {
	if s.is(i, "else") && s.is(i-1, "}") && !s.isAny(i+1, "{", "if") && !s.is(s.find(i+1, "{", ";", "\n"), "{") {
		return s.bodyAt(i, i+1)
	}
	if !s.isAny(i, "if", "for") {
		return nil
	}
	end := s.endOfHeader(i)
	switch {
	case end == i+1, s.isAny(end, "{", ")", "]", ""), !s.endsOperand(end - 1):
		return nil
	case s.is(end, ";") && (s.at(end+1).line == s.at(end).line || !s.isPlain(i, end)):
		return nil // the header goes on
	}
	f := s.bodyAt(i, end)
	if f.edits != nil {
		f.edits = append(s.withoutParentheses(i+1, end), f.edits...)
	}
	return f
}

// isPlain reports whether a header is a condition alone, and declares or assigns nothing.
func (s *source) isPlain(keyword, end int) bool { return s.find(keyword, ":=", "=", ";") >= end }

func braceOnNextLine(s *source, i int) *fix {
	if !s.is(i, "\n", "{") {
		return nil
	}
	for j := i - 1; j >= 0 && !s.isAny(j, "\n", "{", "}", "(", "["); j-- {
		if s.isAny(j, "if", "for", "switch") || s.is(j, "func") && !s.isName(j-1) {
			f := because(braceStaysUp, s.after(i-1, " {"), s.swap(i+1, ""))
			if !s.is(j, "func") {
				f.edits = append(s.withoutParentheses(j+1, i), f.edits...)
			}
			return f
		}
		if open := s.at(j).partner; open >= 0 {
			j = open
		}
	}
	return nil
}

func elseOnNextLine(s *source, i int) *fix {
	if !s.is(i, "else") || !s.is(i-2, "}") || !s.endsStatement(i-1) {
		return nil
	}
	return because("An else must be on the same line as the closing brace before it.",
		s.swap(i-2, ""), s.swap(i-1, ""), s.before(i, "} "))
}

func leadingOperator(s *source, i int) *fix {
	if !s.is(i, "\n") || !s.isAny(i+1, "&&", "||", ".") {
		return nil
	}
	operator := s.at(i + 1).text
	if operator == "." && s.indentOf(i+1) <= s.indentOf(i-1) {
		return nil // a name may be missing before it
	}
	return because("Go ends a statement at the end of a line, so put "+operator+" before the line break.",
		s.after(i-1, " "+operator), s.swap(i+1, ""))
}

func doLoop(s *source, i int) *fix {
	const reason = "Go has no do-while loop: use for { }, and end its body with an if that breaks."
	open := s.skipLineEnd(i + 1)
	if !s.isForeign(i, "do") || !s.startsStatement(i) || !s.is(open, "{") {
		return nil
	}
	closing := s.at(open).partner
	while := s.skipLineEnd(closing + 1)
	if closing < 0 || !s.is(while, "while", "(") || s.at(while+1).partner < 0 {
		return because(reason)
	}
	end := s.next(while + 1)
	test := "if " + s.negated(while+2, end-1) + " { break } }"
	if !s.endsStatement(closing-1) && !s.is(closing-1, "{") {
		test = "; " + test
	}
	f := because(reason, s.replace(i, open+1, "for {"), s.replace(closing, end, test))
	for j := open; j < closing; j++ {
		f.isRough = f.isRough || s.is(j, "continue") // which would skip the test
	}
	return f
}

// negated returns the opposite of the condition from word i up to end.
func (s *source) negated(i, end int) string {
	switch {
	case s.is(i, "!") && s.endOfOperand(i+1) == end:
		return s.between(i+1, end)
	case s.endOfOperand(i) == end:
		return "!" + s.between(i, end)
	}
	if operator := s.endOfOperand(i); s.isAny(operator, "==", "!=") && s.endOfOperand(operator+1) == end {
		opposite := map[string]string{"==": " != ", "!=": " == "}[s.at(operator).text]
		return s.between(i, operator) + opposite + s.between(operator+1, end)
	}
	return "!(" + s.between(i, end) + ")"
}

func endlessLoop(s *source, i int) *fix {
	open := s.skipLineEnd(i + 1)
	if !s.isForeign(i, "loop") || !s.startsStatement(i) || !s.is(open, "{") {
		return nil
	}
	return because("Go has no keyword loop. "+endlessFor, s.replace(i, open+1, "for {"))
}

func forInParentheses(s *source, i int) *fix {
	if !s.is(i, "for", "(") || s.at(i+1).partner < 0 {
		return nil
	}
	end := s.next(i + 1)
	semicolon := s.find(i+2, ";")
	if !s.is(semicolon, ";") {
		if s.is(s.find(i+2, ":"), ":") {
			return because("A loop over a slice is written for i := range items { }, and items[i] is the element.")
		}
		return nil
	}
	f := s.bodyAt(i, end)
	reason, edits := "The three parts of a for have no parentheses around them.", s.withoutParentheses(i+1, end)
	if s.is(i+2, ";", ";", ")") {
		reason, edits = endlessFor, []edit{s.replace(i, end, "for")}
	}
	f.reason = strings.TrimSpace(reason + " " + f.reason)
	if f.edits != nil || s.is(end, "{") {
		f.edits = append(edits, f.edits...)
	}
	return f
}

// fromZero matches the text of a range, since Go reads 0..n as a number with a dot, a dot and a name.
var fromZero = regexp.MustCompile(`^0\s*\.\.([^=.].*)$`)

func rangeLoop(s *source, i int) *fix {
	if !s.is(i, "for") || !s.isName(i+1) || !s.is(i+2, "in") {
		return nil
	}
	const reason = "Go has no for-in loop: for i := range n counts from 0 to n-1, and n may also be a slice."
	end := s.find(i+3, "{", "\n")
	limit := fromZero.FindStringSubmatch(s.between(i+3, end))
	switch {
	case limit == nil:
		return because(reason)
	case s.is(i+1, "_"):
		return because(reason, s.replace(i+1, end, "range "+limit[1]))
	}
	return because(reason, s.replace(i+2, end, ":= range "+limit[1]))
}

const unlockWithDefer = "Call Lock on a sync.Mutex, and then write defer with its Unlock, which runs on return."

var foreignBlocks = map[string]string{
	"synchronized": "Go has no synchronized. " + unlockWithDefer,
	"try":          "Go has no try, catch or finally. A call after defer runs when the function returns.",
	"unsafe":       "Go needs no unsafe block to follow a pointer. Keep only the statements inside it.",
	"match":        "Go has no match. Use if and else, or switch.",
}

func foreignBlock(s *source, i int) *fix {
	reason := foreignBlocks[s.at(i).text]
	if reason == "" || !s.isForeign(i, s.at(i).text) {
		return nil
	}
	isBlock := s.is(s.skipLineEnd(i+1), "{") && !s.isAny(i-1, "if", "for", "switch", "range")
	switch s.at(i).text {
	case "synchronized":
		isBlock = s.is(i+1, "(") || s.isName(i+1) && s.isName(i+2) || s.isAny(i+1, "func", "{")
	case "match":
		isBlock = s.startsStatement(i) && s.isName(i+1) && s.is(s.find(i, "{", "\n"), "{")
	case "try":
		isBlock = isBlock && s.startsStatement(i)
	}
	if !isBlock {
		return nil
	}
	return because(reason)
}

func assignmentInCondition(s *source, i int) *fix {
	if !s.isAny(i, "if", "for") {
		return nil
	}
	end := s.find(i, "{", ";", "\n")
	for j := i; j < end && s.is(end, "{") && !s.isAny(j, "func", "range"); j++ {
		if s.is(j, "=") && !s.is(j+1, "range") && !s.is(i+1, "let") {
			return because("A condition cannot assign. To compare, write ==. To assign, use a statement of its own.")
		}
	}
	return nil
}
