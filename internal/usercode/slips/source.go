package slips

import (
	"go/scanner"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// word is a token. The semicolon that Go inserts at the end of a line has the text "\n".
type word struct {
	kind             token.Token
	text             string
	start, end, line int
	// partner is the index of the matching bracket, and parent that of the bracket around the word. They may be -1.
	partner, parent int
}

// source is a text as tokens, which it has even if it does not parse. Its methods accept any index.
type source struct {
	text       string
	words      []word
	lineStarts []int
	isBalanced bool
	// values and typeNames have the names that the user declares. A type maps to whether it is a struct.
	values, typeNames map[string]bool
}

func scan(text string) *source {
	s := &source{text: text, values: map[string]bool{}, typeNames: map[string]bool{}}
	offset := 0
	for line := range strings.SplitSeq(text, "\n") {
		s.lineStarts = append(s.lineStarts, offset)
		offset += len(line) + 1
	}
	file := token.NewFileSet().AddFile("", -1, len(text))
	var reader scanner.Scanner
	reader.Init(file, []byte(text), nil, 0)
	for at, kind, literal := reader.Scan(); kind != token.EOF; at, kind, literal = reader.Scan() {
		start := file.Offset(at)
		switch {
		case kind == token.SHR: // it may close two lists of type arguments
			s.add(token.GTR, ">", start)
			s.add(token.GTR, ">", start+1)
		case literal == "":
			s.add(kind, kind.String(), start)
		default:
			s.add(kind, literal, start)
		}
	}
	s.matchBrackets()
	s.noteDeclarations()
	return s
}

func (s *source) add(kind token.Token, text string, start int) {
	end := min(start+len(text), len(s.text))
	if text == "\n" {
		end = start
	}
	if last := len(s.words) - 1; last >= 0 {
		s.words[last].end = min(s.words[last].end, start) // a byte that is no UTF-8 is shorter than its text
	}
	s.words = append(s.words, word{kind, text, start, end, s.lineAt(start), -1, -1})
}

func (s *source) matchBrackets() {
	closers := map[string]string{"(": ")", "[": "]", "{": "}"}
	open := -1
	s.isBalanced = true
	for i, w := range s.words {
		if s.isAny(i, ")", "]", "}") {
			if closers[s.at(open).text] == w.text {
				s.words[i].partner, s.words[open].partner = open, i
				open = s.words[open].parent
			} else {
				s.isBalanced = false
			}
		}
		s.words[i].parent = open
		if closers[w.text] != "" {
			open = i
		}
	}
	s.isBalanced = s.isBalanced && open < 0
}

func (s *source) noteDeclarations() {
	for i, w := range s.words {
		switch {
		case w.kind != token.IDENT:
		case s.is(i-1, "type"):
			s.typeNames[w.text] = s.is(i+1, "struct")
		case s.isAny(i-1, "struct", "class") && s.is(i+1, "{"):
			s.typeNames[w.text] = true
		case s.isAny(i-1, "func", "var"), s.is(i+1, ":="):
			s.values[w.text] = true
		}
	}
}

func (s *source) lineAt(offset int) int {
	line, _ := slices.BinarySearch(s.lineStarts, offset+1)
	return line
}

// indentOf returns the number of bytes before the first word on the line of word i.
func (s *source) indentOf(i int) int {
	start := s.lineStarts[s.lineAt(s.at(i).start)-1]
	return s.at(s.indexAt(start)).start - start
}

// indexAt returns the index of the first word that starts at an offset or after it.
func (s *source) indexAt(offset int) int {
	i, _ := slices.BinarySearchFunc(s.words, offset, func(w word, offset int) int { return w.start - offset })
	return i
}

func (s *source) at(i int) word {
	if i < 0 || i >= len(s.words) {
		return word{kind: token.EOF, start: len(s.text), end: len(s.text), partner: -1, parent: -1}
	}
	return s.words[i]
}

// is reports whether some texts follow each other from word i on.
func (s *source) is(i int, texts ...string) bool {
	for j, text := range texts {
		if s.at(i+j).text != text {
			return false
		}
	}
	return true
}

func (s *source) isAny(i int, texts ...string) bool { return slices.Contains(texts, s.at(i).text) }

func (s *source) isName(i int) bool { return s.at(i).kind == token.IDENT }

// isForeign reports whether a word is one of some names, and the user has given it no meaning.
func (s *source) isForeign(i int, names ...string) bool {
	_, isType := s.typeNames[s.at(i).text]
	return s.isAny(i, names...) && !s.values[s.at(i).text] && !isType && !s.is(i-1, ".")
}

// isTypeName reports whether a word is a type of the user's, or one that Go declares.
func (s *source) isTypeName(i int) bool {
	_, isOwn := s.typeNames[s.at(i).text]
	return isOwn || isBuiltInType(s.at(i).text)
}

func isBuiltInType(name string) bool {
	_, is := types.Universe.Lookup(name).(*types.TypeName)
	return is
}

// isPair reports whether two tokens touch, as those of -> and :: do.
func (s *source) isPair(i int, first, second string) bool {
	return s.is(i, first, second) && s.at(i).end == s.at(i+1).start
}

func (s *source) startsOperand(i int) bool {
	return s.at(i).kind.IsLiteral() || s.isAny(i, "(", "!")
}

func (s *source) endsOperand(i int) bool { return s.at(i).kind.IsLiteral() || s.isAny(i, ")", "]") }

func (s *source) endsStatement(i int) bool { return s.at(i).kind == token.SEMICOLON }

func (s *source) startsStatement(i int) bool {
	return i == 0 || s.endsStatement(i-1) || s.isAny(i-1, "{", "}")
}

// next returns the index after a word, or after the whole of a pair of brackets.
func (s *source) next(i int) int { return max(i, s.at(i).partner) + 1 }

// find returns the first of some texts from word i on, outside inner brackets. It stops at a closing bracket too.
func (s *source) find(i int, texts ...string) int {
	for !s.isAny(i, texts...) && !s.isAny(i, ")", "]", "}", "") {
		i = s.next(i)
	}
	return i
}

func (s *source) endOfStatement(i int) int { return s.find(i, ";", "\n") }

func (s *source) skipLineEnd(i int) int {
	if s.is(i, "\n") {
		return i + 1
	}
	return i
}

// startOfOperand returns the first word of an operand such as l.slots[i].Load(), given its last.
func (s *source) startOfOperand(i int) int {
	for {
		switch open := s.at(i).partner; {
		case open >= 0 && open < i && s.endsOperand(open-1):
			i = open - 1
		case open >= 0 && open < i:
			return open
		case s.is(i-1, "."):
			i -= 2
		default:
			return i
		}
	}
}

// endOfOperand returns the index after the operand that starts at word i.
func (s *source) endOfOperand(i int) int {
	for i = s.next(i); s.isAny(i, ".", "(", "["); i = s.next(i) {
		if s.is(i, ".") {
			i++
		}
	}
	return i
}

// between returns the text from word i up to word j.
func (s *source) between(i, j int) string {
	e := s.replace(i, j, "")
	return s.text[e.start:e.end]
}

// replace replaces the words from i up to j.
func (s *source) replace(i, j int, text string) edit {
	start := s.at(i).start
	if j <= i {
		return edit{start, start, text}
	}
	return edit{start, max(start, s.at(j-1).end), text}
}

func (s *source) swap(i int, text string) edit { return s.replace(i, i+1, text) }

func (s *source) before(i int, text string) edit { return s.replace(i, i, text) }

func (s *source) after(i int, text string) edit { return edit{s.at(i).end, s.at(i).end, text} }
