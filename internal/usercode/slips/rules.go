package slips

import (
	"go/ast"
	"go/scanner"
)

// A wordRule looks at the tokens from word i on. It may match only what is not valid Go.
type wordRule func(s *source, i int) *fix

// A nodeRule looks at a node that has an error in it, and at its types.
type nodeRule func(v *version, node ast.Node) *fix

// syntaxRules are tried in this order, so each may rely on a line that is free of the slips above it.
var syntaxRules = []wordRule{
	pastedCharacter,
	directive, foreignImport, shortImport, foreignBlock, foreignFunction, foreignStruct, leadingOperator, memoryOrder,
	arrow, doLoop, endlessLoop, whileLoop, rangeLoop, forInParentheses, braceOnNextLine, elseOnNextLine, missingBraces,
	letDeclaration, nameWithColon, typeBeforeName, parameter, angleBrackets, afterType, macro, allocation, cast,
	doubleColon, suffixOfNumber, rustReference, increment, conditional, assignmentInCondition,
}

// parsedRules are for the slips that Go can parse as something else: while (x); is a call, and Node* p a product.
var parsedRules = []wordRule{
	doLoop, endlessLoop, whileLoop, foreignBlock, typeBeforeName, parameter, memoryOrder, allocation, cast,
}

var typeRules = []nodeRule{
	incrementedOperand, atomicMethod, atomicFunction, functionForMethod, monitorCall, libraryCall, foreignMethod,
	otherSpelling, undefinedName, redeclaration, atomicAssignment, atomicOperand, numberAsBool, condition,
	mixedIntegers, atomicType, waitWithMutex, missingAddress, unusedAppend, resultWithoutReturn,
}

// fixFor returns nil for an error that is no known slip.
func (v *version) fixFor(mistake *scanner.Error) *fix {
	offset := mistake.Pos.Offset
	line := v.lineAt(offset)
	if v.Tree == nil {
		return v.syntaxFix(v.indexAt(offset), line)
	}
	if f := v.firstMatch(parsedRules, line, line); f != nil {
		return f
	}
	path := v.pathTo(offset)
	for _, rule := range typeRules {
		for _, node := range path {
			if f := rule(v, node); f != nil {
				return f
			}
		}
	}
	return v.strictness(mistake, path)
}

// syntaxFix looks at the line of an error at word i, and then at the statement that comes up to that word.
func (s *source) syntaxFix(i, line int) *fix {
	// It takes loop { or do { for the start of a struct's value, and fails somewhere inside.
	for open := s.at(i).parent; open >= 0; open = s.at(open).parent {
		for _, rule := range []wordRule{doLoop, endlessLoop, foreignBlock} {
			if f := rule(s, open-1); f != nil {
				return f
			}
		}
	}
	if f := s.firstMatch(syntaxRules, line, line); f != nil || i == 0 {
		return f
	}
	first := i - 1
	for first > 0 && !s.startsStatement(first) {
		first--
	}
	return s.firstMatch(syntaxRules, s.at(first).line, line)
}

func (s *source) firstMatch(rules []wordRule, firstLine, lastLine int) *fix {
	const mostWords = 200
	first := s.indexAt(s.lineStarts[max(firstLine, 1)-1])
	for _, rule := range rules {
		for i := first; i < min(first+mostWords, len(s.words)) && s.words[i].line <= lastLine; i++ {
			if f := rule(s, i); f != nil {
				return f
			}
		}
	}
	return nil
}
