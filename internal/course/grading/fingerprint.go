package grading

import (
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/doc"
	"go/parser"
	"go/scanner"
	"go/token"
	"path"
	"slices"
	"strings"
)

// fingerprint is the same for two files of Go that differ only in comments, layout, the order of their declarations
// and fields, and the names that they declare. In a file that does not parse, the order counts.
type fingerprint [sha256.Size]byte

// word is a token. name is set if it is a name that the file declares, and is the same for each use of that name.
type word struct {
	text string
	name name
}

// name is what a declared name stands for. The zero name is none.
type name struct {
	object *ast.Object //nolint:staticcheck // the parser's scopes are enough, and need no type checker
	member member
}

func fingerprintOf(source string) fingerprint {
	set := token.NewFileSet()
	file, err := parser.ParseFile(set, "", source, 0)
	if err != nil {
		return hash(guessNames(scan(source, 0, nil)), nil)
	}
	names, offset := declaredNames(file), set.File(file.Pos()).Offset
	wordsOf := func(n ast.Node) []word { return scan(source[offset(n.Pos()):offset(n.End())], n.Pos(), names) }
	type declaration struct {
		words []word
		shape fingerprint
	}
	var all []declaration
	var fields [][]word
	add := func(words []word) { all = append(all, declaration{words, hash(words, nil)}) }
	for _, d := range file.Decls {
		general, is := d.(*ast.GenDecl)
		if !is || general.Tok == token.VAR || general.Tok == token.CONST {
			add(wordsOf(d))
			continue
		}
		for _, spec := range general.Specs {
			declared, is := spec.(*ast.TypeSpec)
			if !is {
				continue // an import
			}
			if body, is := declared.Type.(*ast.StructType); is {
				fields = append(fields, fieldsOf(declared.Name, body, wordsOf)...)
			} else {
				add(wordsOf(declared))
			}
		}
	}
	slices.SortStableFunc(all, func(a, b declaration) int { return slices.Compare(a.shape[:], b.shape[:]) })
	var whole []word
	for _, d := range all {
		whole = append(whole, d.words...)
	}
	return hash(whole, fields)
}

// fieldsOf returns the words of a struct's name, and for each field those of the struct's name, its own and its type.
func fieldsOf(owner *ast.Ident, body *ast.StructType, wordsOf func(ast.Node) []word) [][]word {
	name := wordsOf(owner)
	fields := [][]word{name}
	for _, field := range body.Fields.List {
		// One word stands for a long type, which many names may share.
		kind := wordsOf(field.Type)
		if len(kind) > longestType {
			kind = []word{{text: fmt.Sprintf("%x", hash(kind, nil))}}
		}
		if field.Names == nil {
			fields = append(fields, slices.Concat(name, kind))
		}
		for _, own := range field.Names {
			fields = append(fields, slices.Concat(name, wordsOf(own), kind))
		}
	}
	return fields
}

const longestType = 16 // words

// hash numbers the names in the order in which they first appear in words. The fields have no order, so they give
// no name its number.
func hash(words []word, fields [][]word) fingerprint {
	numbers := map[name]int{}
	for _, w := range words {
		if w.name != (name{}) && numbers[w.name] == 0 {
			numbers[w.name] = len(numbers) + 1
		}
	}
	spell := func(words []word) string {
		var text strings.Builder
		for _, w := range words {
			fmt.Fprintf(&text, "%q#%d", w.text, numbers[w.name])
		}
		return text.String()
	}
	var lines []string
	for _, field := range fields {
		lines = append(lines, spell(field))
	}
	slices.Sort(lines)
	return sha256.Sum256([]byte(strings.Join(append(lines, spell(words)), "\n")))
}

// guessNames finds the names that a file has chosen without parsing it. They are all but those of Go itself, of
// exported methods, and those that only ever follow a dot, as Load does.
func guessNames(words []word) []word {
	is := func(at int, kind token.Token) bool {
		return at >= 0 && at < len(words) && words[at].text == kind.String()
	}
	isChosen := map[string]bool{}
	for i, w := range words {
		if spelling, isName := strings.CutPrefix(w.text, token.IDENT.String()); isName && !is(i-1, token.PERIOD) {
			isChosen[w.text] = !doc.IsPredeclared(spelling)
		}
	}
	guessed := slices.Clone(words)
	for i, w := range words {
		isExported := token.IsExported(strings.TrimPrefix(w.text, token.IDENT.String()))
		isMethod := isExported && is(i-1, token.RPAREN) && is(i+1, token.LPAREN)
		if isChosen[w.text] && !isMethod {
			guessed[i] = word{name: name{member: member(w.text)}}
		}
	}
	return guessed
}

// hasSameTokens reports whether two sources differ only in comments and layout.
func hasSameTokens(a, b string) bool { return a == b || slices.Equal(scan(a, 0, nil), scan(b, 0, nil)) }

// scan splits text that starts at a position of its file. It leaves out semicolons and commas, which come and go
// with line breaks.
func scan(text string, start token.Pos, names map[token.Pos]word) (words []word) {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(text))
	s.Init(file, []byte(text), nil, 0)
	for at, kind, literal := s.Scan(); kind != token.EOF; at, kind, literal = s.Scan() {
		if name, isName := names[start+token.Pos(file.Offset(at))]; isName {
			words = append(words, name)
		} else if kind != token.SEMICOLON && kind != token.COMMA {
			words = append(words, word{text: kind.String() + literal})
		}
	}
	return words
}

// member is the name of a field or a method. Telling apart those of different types would take the type checker,
// which a hostile file can keep busy without end.
type member string

// declaredNames returns a word for each name that the file has chosen, by its position.
func declaredNames(file *ast.File) map[token.Pos]word {
	imported := map[string]string{}
	for _, spec := range file.Imports {
		if spec.Name != nil {
			imported[spec.Name.Name] = path.Base(strings.Trim(spec.Path.Value, "\"`"))
		}
	}
	declared := map[string]bool{}
	var members []*ast.Ident // where one is declared or may be used
	names := map[token.Pos]word{}
	ast.Inspect(file, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.StructType:
			for _, field := range n.Fields.List {
				for _, name := range field.Names {
					declared[name.Name], members = true, append(members, name)
				}
			}
		case *ast.FuncDecl:
			// Lock and Unlock keep their names, because swapping them makes another lock.
			if n.Recv != nil {
				declared[n.Name.Name] = declared[n.Name.Name] || !n.Name.IsExported()
				members = append(members, n.Name)
			}
		case *ast.SelectorExpr:
			members = append(members, n.Sel)
		case *ast.KeyValueExpr:
			if key, is := n.Key.(*ast.Ident); is {
				members = append(members, key)
			}
		case *ast.Ident:
			if n.Obj != nil {
				names[n.Pos()] = word{name: name{object: n.Obj}}
			} else if usual, isAlias := imported[n.Name]; isAlias {
				names[n.Pos()] = word{text: token.IDENT.String() + usual}
			}
		}
		return true
	})
	for _, use := range members {
		if declared[use.Name] {
			names[use.Pos()] = word{name: name{member: member(use.Name)}}
		}
	}
	return names
}
