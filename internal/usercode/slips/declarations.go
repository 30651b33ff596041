package slips

import (
	"go/ast"
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// This file has the rules for declaring variables, fields, functions and imports.

const (
	typeComesLast     = "In Go the type comes after the name, as in count int or next *Node."
	declareShort      = "A new variable is declared as x := value, or as var x int if it starts at zero."
	fieldsStartAtZero = "A field starts at zero, false or nil, and cannot be given another value here."
	howToImport       = `A package is imported by its path in quotes, as in import "sync/atomic".`
)

var nullNames = []string{"null", "NULL", "nullptr", "None"}

func directive(s *source, i int) *fix {
	end := s.indexAt(s.endOfLine(s.at(i).start))
	switch {
	case s.is(i, "#", "include"):
		return because("Go has no #include. "+howToImport, s.replace(i, end, ""))
	case s.is(i, "#", "define") && s.isName(i+2) && end == i+4:
		return because("Go has no #define: a constant is declared with const.",
			s.replace(i, i+3, "const "+s.at(i+2).text+" ="))
	case s.is(i, "#", "define"):
		return because("Go has no #define. Use const for a value, and func for code.")
	case s.is(i, "@", "Override"), s.is(i, "#", "["):
		return because("Go has no annotations or attributes.", s.replace(i, s.next(i+1), ""))
	}
	return nil
}

func (s *source) endOfLine(offset int) int {
	if line := s.lineAt(offset); line < len(s.lineStarts) {
		return s.lineStarts[line] - 1
	}
	return len(s.text)
}

func foreignImport(s *source, i int) *fix {
	isForeign := s.is(i, "import", "java", ".") || s.is(i, "use", "std", ":") || s.is(i, "using", "namespace")
	if !isForeign || s.at(i).parent >= 0 {
		return nil
	}
	return because("Go has its own library. "+howToImport, s.replace(i, s.endOfStatement(i), ""), s.withoutSemicolon(i))
}

// shortImport is for import "atomic".
func shortImport(s *source, i int) *fix {
	name := strings.Trim(s.at(i).text, `"`)
	isImported := s.is(i-1, "import") || s.is(s.at(i).parent-1, "import")
	if path := packages[name]; s.at(i).kind == token.STRING && isImported && path != "" && path != name {
		return because("The path of the package "+name+" is "+path+".", s.swap(i, `"`+path+`"`))
	}
	return nil
}

// withoutSemicolon removes the semicolon that ends a statement.
func (s *source) withoutSemicolon(i int) edit {
	if end := s.endOfStatement(i); s.is(end, ";") {
		return s.swap(end, "")
	}
	return s.before(i, "")
}

func foreignFunction(s *source, i int) *fix {
	if !s.startsStatement(i) || s.at(i).parent >= 0 && !s.isInStruct(i) {
		return nil
	}
	for slices.Contains(modifiers, s.at(i).text) {
		i++
	}
	result, name := s.typeAt(i)
	if s.isForeign(i, "void", "fn") {
		result, name = "void", i+1
	}
	if result == "" || !s.isName(name) || !s.is(name+1, "(") {
		return nil
	}
	return because("A function starts with func, and its result type comes last: func twice(n int) int { }. " +
		"A method is declared outside its struct, and names its receiver first: func (l *Lock) Unlock() { }.")
}

func foreignStruct(s *source, i int) *fix {
	const reason = "A type is declared as type Node struct { }, with its fields inside and its methods outside."
	if !s.startsStatement(i) || s.at(i).parent >= 0 {
		return nil
	}
	keyword := i
	for s.isAny(keyword, "pub", "public", "private", "static", "final", "typedef") {
		keyword++
	}
	switch {
	case s.is(keyword, "struct") && s.isName(keyword+1) && s.is(keyword+2, "{") && !s.is(i, "typedef"):
		return because(reason, s.replace(i, keyword+2, "type "+s.at(keyword+1).text+" struct"))
	case s.is(i, "typedef", "struct"), s.isAny(keyword, "class", "impl") && s.isName(keyword+1):
		return because(reason)
	}
	return nil
}

func (s *source) isInStruct(i int) bool { return s.is(s.at(i).parent-1, "struct", "{") }

func (s *source) startsParameter(i int) bool {
	open := s.at(i).parent
	if !s.is(open, "(") || !s.isAny(i-1, "(", ",") {
		return false
	}
	if s.is(open-1, "func") && s.at(open).parent < 0 && s.startsStatement(open-1) {
		return true // the receiver
	}
	isMethod := s.isName(open-1) && s.is(open-2, ")") && s.is(s.at(open-2).partner-1, "func")
	return isMethod || s.isName(open-1) && s.is(open-2, "func")
}

func letDeclaration(s *source, i int) *fix {
	name := i + 1
	if s.is(name, "mut") {
		name++
	}
	if !s.isForeign(i, "let", "auto") || !s.startsStatement(i) && !s.is(i-1, "for") || !s.isName(name) {
		return nil
	}
	reason := "Go has no " + s.at(i).text + ". " + declareShort
	switch {
	case s.is(name, "_", "="):
		return because(reason, s.replace(i, name, ""))
	case s.is(name+1, "=") && s.at(i).parent >= 0:
		return because(reason, s.replace(i, name+2, s.at(name).text+" :="))
	case s.isAny(name+1, ":", "="):
		return because(reason, s.replace(i, name, "var"))
	}
	return because(reason)
}

// nameWithColon is for Rust's fields, parameters, variables and constants.
func nameWithColon(s *source, i int) *fix {
	isField := s.isInStruct(i) && (s.startsStatement(i) || s.is(i-1, ","))
	if !s.isName(i) || !s.is(i+1, ":") || s.is(i+2, ":") {
		return nil
	}
	if !isField && !s.startsParameter(i) && !s.isAny(i-1, "var", "const") {
		return nil
	}
	edits := []edit{s.swap(i+1, " ")}
	goType, end := s.typeAt(i + 2)
	if goType != "" {
		edits = append(edits, s.replace(i+2, end, goType))
	}
	if end = s.find(i+2, ",", "\n"); isField && s.is(end, ",") {
		return because("A field is written as a name and a type, with no colon or comma.",
			append(edits, s.swap(end, ";"))...)
	}
	return because("Go has no colon between a name and its type.", edits...)
}

// declaredAt reads a type and then a name, and returns the index of the name. The type is "" if there are none.
func (s *source) declaredAt(i int) (goType string, name int) {
	goType, name = s.typeAt(i)
	if goType == "" || !s.isName(name) || s.isTypeName(name) || foreignTypes[s.at(name).text] != "" {
		return "", name
	}
	// In Next *Nod or node *nod, the name comes first as it should, and the type is misspelled.
	if (s.isInStruct(i) || s.startsParameter(i)) && ast.IsExported(s.at(name).text) && !isBuiltInType(s.at(i).text) {
		return "", name
	}
	if _, isOwn := s.typeNames[s.at(i).text]; isOwn && !ast.IsExported(s.at(i).text) {
		if _, isClose := words.Nearest(s.at(name).text, slices.Sorted(maps.Keys(s.typeNames))); isClose {
			return "", name
		}
	}
	return goType, name
}

func parameter(s *source, i int) *fix {
	if !s.startsParameter(i) {
		return nil
	}
	goType, name := s.declaredAt(i)
	if goType == "" || !s.isAny(name+1, ",", ")") {
		return nil
	}
	if s.typeNames[goType] {
		goType = "*" + goType // as Java passes an object
	}
	return because(typeComesLast, s.replace(i, name+1, s.at(name).text+" "+goType))
}

func typeBeforeName(s *source, i int) *fix {
	if !s.startsStatement(i) && !s.is(i-1, "for") || s.is(s.at(i).parent, "(") {
		return nil
	}
	goType, name := s.declaredAt(i)
	if goType == "" {
		return nil
	}
	end := name + 1
	if s.is(end, "[") && s.at(end).partner > 0 {
		goType, end = s.between(end, s.next(end))+goType, s.next(end)
	}
	if !s.isAny(end, "=", ";", "\n", ",", "{", "}") {
		return nil
	}
	if s.isInStruct(i) {
		return s.field(i, name, end, goType)
	}
	return s.variable(i, name, end, goType)
}

// field rewrites the declaration that starts at word i. Its value, if it has one, follows from word end on.
func (s *source) field(i, name, end int, goType string) *fix {
	reason, last := typeComesLast, s.endOfStatement(end)
	if s.find(i, "volatile", ";", "\n") < name {
		reason = "Go has no volatile: a shared field has a type from sync/atomic. " + reason
	}
	if s.is(end, ",") {
		return because(reason)
	}
	f := because(reason+caveatOf(goType), s.replace(i, last, s.at(name).text+" "+goType))
	f.isRough = s.typeNames[goType] // Java means a pointer by that, and C does not
	if last > end {
		f.reason += " " + fieldsStartAtZero
		f.isRough = f.isRough || !s.isZero(end, last) || strings.HasPrefix(goType, "*sync.")
	}
	return f
}

// isZero reports whether a field's initialiser gives it the value that Go does.
func (s *source) isZero(i, end int) bool {
	if s.is(i, "=") {
		i++
	}
	if s.is(i, "new") {
		if i = s.find(i, "(", "[", ";", "\n"); !s.is(i, "(") {
			return false
		}
	}
	value := strings.Trim(s.between(i, end), "(){} ")
	return slices.Contains(nullNames, value) || slices.Contains([]string{"", "0", "false", "ATOMIC_FLAG_INIT"}, value)
}

// variable is like field, for a variable or a constant.
func (s *source) variable(i, name, end int, goType string) *fix {
	id, last := s.at(name).text, s.endOfStatement(end)
	reason := "In Go no type comes before a name. " + declareShort
	isLiteral := last == end+2 && s.at(end+1).kind.IsLiteral() && !s.isName(end+1)
	isNull := last == end+2 && (s.isForeign(end+1, nullNames...) || s.is(end+1, "nil"))
	switch {
	case s.find(end, ",", ";", "\n") < last, s.is(end, "{"), s.is(end, "=", "{"):
		return because(reason)
	case isNull && s.typeNames[goType]:
		return because(reason, s.replace(i, last, "var "+id+" *"+goType))
	case isNull, end == last:
		return because(reason, s.replace(i, last, "var "+id+" "+goType))
	case isLiteral && s.find(i, "const", "final", "=") < name:
		return because("A constant needs no type in Go.", s.replace(i, end, "const "+id))
	case s.at(i).parent < 0 && !isLiteral:
		return because(typeComesLast, s.replace(i, end, "var "+id))
	case s.at(i).parent < 0, isLiteral && goType != "int" && !s.is(i-1, "for"):
		return because(typeComesLast, s.replace(i, end, "var "+id+" "+goType))
	}
	f := because(reason, s.replace(i, end+1, id+" :="))
	f.isRough = s.is(i, "static") // it would no longer keep its value between calls
	return f
}

// afterType is for a name and a type in Go's order, with something after them that belongs to another language.
func afterType(s *source, i int) *fix {
	isField := s.isInStruct(i) && s.startsStatement(i)
	if !s.isName(i) || !isField && !s.startsParameter(i) && !s.is(i-1, "var") {
		return nil
	}
	base, end := s.baseTypeAt(i + 1)
	last := s.find(i+1, ",", "=", ";", "\n")
	switch {
	case base != "" && s.is(end, "*") && (last == end+1 || s.at(end+1).line > s.at(end).line):
		return because("The star of a pointer comes before the type.", s.before(i+1, "*"), s.swap(end, ""))
	case base != "" && s.is(end, "[") && s.next(end) == last:
		return because("The brackets of an array or a slice come before the type.",
			s.before(i+1, s.between(end, last)), s.replace(end, last, ""))
	case s.isAny(i+1, "atomic", "sync") && s.is(i+4, "[") && !s.is(i+3, "Pointer") && s.next(i+4) == last:
		return because("The brackets of an array or a slice come before the type.",
			s.before(i+1, s.between(i+4, last)), s.replace(i+4, last, ""))
	case isField && last > i+1 && s.is(last, ",") && s.at(last+1).line > s.at(last).line:
		return because("No comma follows a field in the declaration of a struct.", s.swap(last, ""))
	case isField && last > i+1 && s.is(last, "="):
		f := because(fieldsStartAtZero, s.replace(last, s.endOfStatement(last), ""))
		f.isRough = !s.isZero(last, s.endOfStatement(last))
		return f
	}
	return nil
}

// angleBrackets is for a generic type after a name.
func angleBrackets(s *source, i int) *fix {
	goType, end := s.typeAt(i)
	isGeneric := s.is(i+1, "<") || s.is(i+3, "<") || s.is(i+4, "<")
	if goType == "" || !isGeneric || !s.is(end-1, ">") || s.at(i-1).kind != token.IDENT && !s.is(i-1, "]") {
		return nil
	}
	if s.is(i-1, "new") {
		return nil
	}
	return because("Go writes this type as "+goType+".", s.replace(i, end, goType))
}
