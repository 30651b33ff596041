//go:build !stdonly

package native

import (
	"fmt"
	"go/ast"
	"go/build"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// goFile is a file of the user's package.
type goFile struct {
	name, text string
	tree       *ast.File
	positions  *token.FileSet
	isNamed    bool // by the user, and so it is built whatever its name and its constraints say
	isBuilt    bool // for the target
}

func parseGoFile(name, text string) (*goFile, error) {
	const byteOrderMark = "\uFEFF" // which Go allows only at the very start
	f := &goFile{name: name, text: strings.TrimPrefix(text, byteOrderMark), positions: token.NewFileSet()}
	var err error
	f.tree, err = parser.ParseFile(f.positions, words.Line(name), f.text, parser.ParseComments)
	return f, err
}

// builds reports whether the name and the constraints of a file choose it for the target.
func (t target) builds(name, text string) bool {
	context := t.Context(t.Target)
	context.CgoEnabled, context.BuildTags = false, t.tags()
	return builds(context, name, text)
}

func builds(context build.Context, name, text string) bool {
	context.OpenFile = func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }
	matches, _ := context.MatchFile("", name)
	return matches
}

func (f *goFile) isTest() bool { return strings.HasSuffix(f.name, "_test.go") }

func pathOf(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
	return path
}

func (f *goFile) importsC() bool {
	return slices.ContainsFunc(f.tree.Imports, func(spec *ast.ImportSpec) bool { return pathOf(spec) == "C" })
}

// directives returns what follows each //go:NAME in the file.
func (f *goFile) directives(name string) (arguments []string) {
	for _, group := range f.tree.Comments {
		for _, comment := range group.List {
			if d, is := ast.ParseDirective(comment.Pos(), comment.Text); is && d.Tool == "go" && d.Name == name {
				arguments = append(arguments, d.Args)
			}
		}
	}
	return arguments
}

func (f *goFile) embedPatterns() (patterns []string) {
	for _, arguments := range f.directives("embed") {
		parsed, _ := (&ast.Directive{Args: arguments}).ParseArgs() // go reports a mistake
		for _, pattern := range parsed {
			patterns = append(patterns, strings.TrimPrefix(pattern.Arg, "all:"))
		}
	}
	return patterns
}

// links reports whether a go:linkname in the file is about the function.
func (f *goFile) links(function string) bool {
	return slices.ContainsFunc(f.directives("linkname"), func(arguments string) bool {
		return slices.Index(strings.Fields(arguments), function) == 0
	})
}

// bodiless returns the names of the functions that are declared with no body.
func (f *goFile) bodiless() (names []string) {
	for _, declaration := range f.tree.Decls {
		if function, is := declaration.(*ast.FuncDecl); is && function.Body == nil && function.Recv == nil {
			names = append(names, function.Name.Name)
		}
	}
	return names
}

func (f *goFile) mentions(name string) (count int) {
	for node := range ast.Preorder(f.tree) {
		if identifier, is := node.(*ast.Ident); is && identifier.Name == name {
			count++
		}
	}
	return count
}

// unusedImports returns those that certainly have no use, which the compiler would refuse.
func (f *goFile) unusedImports(imported listing) (unused []*ast.ImportSpec) {
	var qualifiers []string
	for node := range ast.Preorder(f.tree) {
		if selector, is := node.(*ast.SelectorExpr); is {
			if name, is := selector.X.(*ast.Ident); is && name.Obj == nil { // the file does not declare it
				qualifiers = append(qualifiers, name.Name)
			}
		}
	}
	for _, spec := range f.tree.Imports {
		mayBeItsName := func(name string) bool { return imported.mayBeCalled(pathOf(spec), name) }
		if spec.Name != nil {
			mayBeItsName = func(name string) bool { return name == spec.Name.Name }
		}
		needsNoName := pathOf(spec) == "C" || spec.Name != nil && (spec.Name.Name == "_" || spec.Name.Name == ".")
		if !needsNoName && !slices.ContainsFunc(qualifiers, mayBeItsName) {
			unused = append(unused, spec)
		}
	}
	return unused
}

// nameOfCopy starts with the file's place in its package, since Go initializes files in the order of their names.
func (f *goFile) nameOfCopy(place int) string {
	switch prefix := fmt.Sprintf("%05d-", place); {
	case f.isNamed:
		return prefix + "named.go" // which has no ending that means something to go, as _arm64 does
	case f.isTest():
		return prefix + notForTests(f.name)
	default:
		return prefix + f.name
	}
}

// compareOrder puts files in the order in which go would compile them.
func compareOrder(a, b *goFile) int {
	switch {
	case a.isTest() == b.isTest():
		return strings.Compare(a.name, b.name)
	case a.isTest():
		return 1
	}
	return -1
}

// notForTests returns a name under which a test file is built, on the same platforms.
func notForTests(name string) string { return strings.TrimSuffix(name, "_test.go") + ".locklab.go" }

// edit replaces a node of the file by text of one line.
type edit struct {
	node ast.Node
	text string
}

func (f *goFile) renamed(packageName string) edit { return edit{f.tree.Name, packageName} }

// textOfCopy leaves every declaration as it is, and on its line.
func (f *goFile) textOfCopy(packageName string, imported listing) string {
	var edits []edit
	if f.isNamed {
		edits = f.withoutConstraints()
	}
	edits = append(edits, f.renamed(packageName))
	if f.isBuilt {
		for _, spec := range f.unusedImports(imported) {
			edits = append(edits, edit{spec, `_ "unsafe"`})
		}
	}
	return "//line " + UserFolder + words.Line(f.name) + ":1:1\n" + f.edited(edits...)
}

// withoutConstraints keeps only the version that a go:build line asks for, since that sets the file's language.
func (f *goFile) withoutConstraints() (edits []edit) {
	for _, group := range f.tree.Comments {
		for _, comment := range group.List {
			expression, err := constraint.Parse(comment.Text)
			if err != nil || comment.Pos() > f.tree.Package {
				continue
			}
			kept := "//"
			if version := constraint.GoVersion(expression); version != "" && constraint.IsGoBuild(comment.Text) {
				kept = "//go:build " + version
			}
			edits = append(edits, edit{comment, kept})
		}
	}
	return edits
}

// edited takes edits in the order of the text.
func (f *goFile) edited(edits ...edit) string {
	text := f.text
	for _, e := range slices.Backward(edits) {
		from, to := e.node.Pos()-f.tree.FileStart, e.node.End()-f.tree.FileStart
		text = text[:from] + e.text + text[to:]
	}
	return text
}
