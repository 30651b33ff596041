package names

import (
	"bytes"
	"cmp"
	"go/ast"
	"go/build"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/usercode/gomod"
)

// Syntax and types take some 20 times the room of their source, which these limits count in bytes.
const (
	mostInPackage = gomod.MostBytes
	mostCached    = 3 << 20
)

// header is what the start of a file says.
type header struct {
	name, pkg string
	fit       fit
}

// fit says whether a file is in the build, whose tags and processor are not known.
type fit int

const (
	never    fit = iota
	possibly     // with some tag, or on the other processor
	byDefault
)

// headers lists the Go files in a folder, those that fit best first.
func (w *world) headers(folder string) []header {
	if known, ok := w.listed[folder]; ok {
		return known
	}
	var list []header
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if h, ok := readHeader(folder, entry.Name()); ok {
			list = append(list, h)
		}
	}
	slices.SortStableFunc(list, func(a, b header) int { return int(b.fit - a.fit) })
	w.listed[folder] = list
	return list
}

func readHeader(folder, name string) (h header, ok bool) {
	path := filepath.Join(folder, name)
	if !strings.HasSuffix(name, ".go") || !files.IsFile(path) {
		return header{}, false
	}
	const mode = parser.PackageClauseOnly | parser.ParseComments | parser.SkipObjectResolution
	const usual = 2 << 10
	start := gomod.ReadStart(path, usual)
	start = start[:bytes.LastIndexByte(start, '\n')+1] // so that the package's name is not cut
	syntax, err := parser.ParseFile(token.NewFileSet(), name, start, mode)
	if err != nil {
		syntax, err = parser.ParseFile(token.NewFileSet(), name, string(gomod.ReadSmall(path)), mode)
	}
	if err != nil {
		return header{}, false
	}

	h = header{name: name, pkg: syntax.Name.Name, fit: fitOfName(name)}
	for _, group := range syntax.Comments {
		for _, comment := range group.List {
			if condition, err := constraint.Parse(comment.Text); err == nil && constraint.IsGoBuild(comment.Text) {
				h.fit = min(h.fit, fitOfCondition(condition))
			}
		}
	}
	return h, true
}

// likelyProcessor is the GOARCH that the program most likely has.
var likelyProcessor = cmp.Or(map[string]string{"arm64": "arm64"}[runtime.GOARCH], "amd64")

func fitOfName(name string) fit {
	for _, processor := range []string{likelyProcessor, "amd64", "arm64"} {
		context := build.Context{GOOS: "linux", GOARCH: processor, Compiler: "gc"}
		context.OpenFile = func(string) (io.ReadCloser, error) {
			return io.NopCloser(strings.NewReader("package p")), nil
		}
		if matches, _ := context.MatchFile("", name); matches && processor == likelyProcessor {
			return byDefault
		} else if matches {
			return possibly
		}
	}
	return never
}

func fitOfCondition(condition constraint.Expr) fit {
	isDefault := func(tag string) bool {
		usual := []string{"linux", "unix", "gc", "cgo", likelyProcessor}
		return slices.Contains(usual, tag) || strings.HasPrefix(tag, "go1.")
	}
	switch {
	case condition.Eval(isDefault):
		return byDefault
	case canBe(true, condition):
		return possibly
	}
	return never
}

// canBe reports whether some tags give a condition this value. In doubt it says yes.
func canBe(value bool, condition constraint.Expr) bool {
	both := func(x, y constraint.Expr, needed bool) bool {
		if needed {
			return canBe(value, x) && canBe(value, y)
		}
		return canBe(value, x) || canBe(value, y)
	}
	switch c := condition.(type) {
	case *constraint.NotExpr:
		return canBe(!value, c.X)
	case *constraint.AndExpr:
		return both(c.X, c.Y, value)
	case *constraint.OrExpr:
		return both(c.X, c.Y, !value)
	case *constraint.TagExpr:
		switch {
		case c.Tag == "linux" || c.Tag == "unix" || c.Tag == "gc":
			return value
		case c.Tag == "ignore" || c.Tag == "gccgo" || fitOfName("x_"+c.Tag+".go") == never:
			return !value
		}
	}
	return true
}

// file is a parsed file of a unit.
type file struct {
	unit    *unit
	name    string
	syntax  *ast.File
	damaged bool // some of it could not be parsed, as with syntax that is newer than ours
}

// parse adds a file to a unit, unless that would make the unit too large.
func (w *world) parse(u *unit, name string) {
	text := gomod.ReadSmall(filepath.Join(u.folder, name))
	if text == nil || u.size+len(text) > mostInPackage {
		u.partial = true
		return
	}
	u.size += len(text)
	w.add(u, name, text)
}

func (w *world) add(u *unit, name string, text []byte) {
	// Without AllErrors, the parser throws the file away after ten.
	const mode = parser.AllErrors | parser.SkipObjectResolution
	syntax, err := parser.ParseFile(w.positions, filepath.Join(u.folder, name), text, mode)
	if u.imported {
		w.size += len(text) / 4 // about what remains
		for _, declaration := range syntax.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok {
				function.Body = nil
			}
		}
	} else {
		w.size += len(text)
	}
	f := &file{unit: u, name: name, syntax: syntax, damaged: err != nil}
	u.files = append(u.files, f)
	w.files[w.positions.File(syntax.FileStart)] = f
}

func isTest(name string) bool { return strings.HasSuffix(name, "_test.go") }
