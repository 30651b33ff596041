package grading

import (
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"path"
	"slices"
	"strings"
)

// fingerprint is the same for two files of Go that differ only in comments, layout, the order of their declarations,
// and the names that they declare. Of a file that does not parse, only comments and layout are ignored.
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
		return hash(scan(source, 0, nil))
	}
	names := declaredNames(file)
	type declaration struct {
		words []word
		shape fingerprint
	}
	var all []declaration
	for _, d := range file.Decls {
		if general, is := d.(*ast.GenDecl); is && general.Tok == token.IMPORT {
			continue
		}
		offset := set.File(d.Pos()).Offset
		found := scan(source[offset(d.Pos()):offset(d.End())], d.Pos(), names)
		all = append(all, declaration{found, hash(found)})
	}
	slices.SortStableFunc(all, func(a, b declaration) int { return slices.Compare(a.shape[:], b.shape[:]) })
	var whole []word
	for _, d := range all {
		whole = append(whole, d.words...)
	}
	return hash(whole)
}

// hash numbers the names in the order in which they first appear.
func hash(words []word) fingerprint {
	sum, numbers := sha256.New(), map[name]int{}
	for _, w := range words {
		if w.name == (name{}) {
			fmt.Fprintf(sum, "%q", w.text)
			continue
		}
		if numbers[w.name] == 0 {
			numbers[w.name] = len(numbers) + 1
		}
		fmt.Fprintf(sum, "#%d", numbers[w.name])
	}
	return fingerprint(sum.Sum(nil))
}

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
