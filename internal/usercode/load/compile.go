package load

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"go/version"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/usercode"
)

// Sizes are the sizes of types on a 64-bit machine, whatever this one is.
var Sizes = types.SizesFor("gc", "amd64")

// newestLanguage is the version of Go that the interpreter knows, and that generated files are written in.
const newestLanguage = "go1.26"

// positions serves every package, so that the standard ones are loaded only once. A declaration's position is
// therefore its identity, however often its package is checked.
var positions = token.NewFileSet()

// pkg is a package, with what the loader has learnt about it. It does not change once it has been settled.
type pkg struct {
	Package
	goVersion string
	imports   map[string]*pkg // by their paths
	// absent says why a package that was asked for is empty.
	absent *absence

	mistakes []types.Error
	units    []*unit
	// unfollowed has the functions that have lost their bodies.
	unfollowed map[*types.Func]Refusal
}

// absence is the reason that a package could not be loaded.
type absence struct {
	advice string
	cause  cause
}

type cause uint8

const (
	unsupported   cause = iota // Go could build the code, so each use of the package is a gap
	notDownloaded              // Go could build the code once it has the module
	unbuildable
)

func absentPackage(path string, why absence) *pkg {
	empty := types.NewPackage(path, usualName(path))
	empty.MarkComplete()
	return &pkg{Package: Package{Types: empty, Origin: Opaque}, absent: &why}
}

var versionSuffix = regexp.MustCompile(`[/.]v\d+$`)

// usualName returns the name that a package with this path most likely has.
func usualName(path string) string {
	path = versionSuffix.ReplaceAllString(path, "")
	return path[strings.LastIndexAny(path, "/-")+1:]
}

func pathOf(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
	return path
}

// parse ignores line directives, since messages and schedules show the file itself.
func parse(name, text string) (*ast.File, error) {
	file, err := parser.ParseFile(positions, name, text, parser.ParseComments|parser.SkipObjectResolution)
	if list, is := errors.AsType[scanner.ErrorList](err); is {
		return nil, mistaken{list: list, isSyntax: true}
	} else if err != nil {
		return nil, err
	}
	var without []byte
	for comment := range commentsOf(file) {
		if strings.HasPrefix(comment.Text[len("//"):], "line ") {
			if without == nil {
				without = []byte(text)
			}
			without[int(comment.Pos()-file.FileStart)+len("//")] = ' '
		}
	}
	if without != nil {
		return parse(name, string(without))
	}
	return file, nil
}

// parseAll also refuses what would take too long to check.
func parseAll(files []usercode.File) (trees []*ast.File, err error) {
	for _, file := range files {
		tree, err := parse(file.Name, file.Text)
		if err != nil {
			return nil, err
		}
		trees = append(trees, tree)
	}
	return trees, checkExpansion(trees)
}

func commentsOf(file *ast.File) func(yield func(*ast.Comment) bool) {
	return func(yield func(*ast.Comment) bool) {
		for _, group := range file.Comments {
			for _, comment := range group.List {
				if !yield(comment) {
					return
				}
			}
		}
	}
}

// newPackage loads what some files import. It does not check them yet.
func newPackage(origin Origin, goVersion string, files []*ast.File, find func(path string) *pkg) *pkg {
	p := &pkg{Package: Package{Files: files, Origin: origin}, imports: map[string]*pkg{}}
	// A module that asks for a newer Go seldom needs it.
	if version.Compare(goVersion, newestLanguage) < 0 {
		p.goVersion = goVersion
	}
	p.importAll(files, find)
	return p
}

func (p *pkg) importAll(files []*ast.File, find func(path string) *pkg) {
	for _, file := range files {
		for _, spec := range file.Imports {
			if path := pathOf(spec); path != "unsafe" && p.imports[path] == nil {
				p.imports[path] = find(path)
			}
		}
	}
}

// Import implements [types.Importer].
func (p *pkg) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		return types.Unsafe, nil
	}
	if imported := p.imports[path]; imported != nil {
		return imported.Types, nil
	}
	return nil, errors.New("it was not loaded")
}

// tolerated matches the complaints about unused imports, and about the bodies that the loader has removed.
var tolerated = regexp.MustCompile(`" imported (as \S+ )?and not used$|` +
	`^(generic function is )?missing function body$|^func init must have a body$`)

// check works out the types of the files.
func (p *pkg) check(path string) {
	p.Info = newInfo()
	p.checkWith(types.Config{}, path)
}

func newInfo() *types.Info {
	return &types.Info{
		Types:        map[ast.Expr]types.TypeAndValue{},
		Defs:         map[*ast.Ident]types.Object{},
		Uses:         map[*ast.Ident]types.Object{},
		Implicits:    map[ast.Node]types.Object{},
		Selections:   map[*ast.SelectorExpr]*types.Selection{},
		Scopes:       map[ast.Node]*types.Scope{},
		Instances:    map[*ast.Ident]types.Instance{},
		FileVersions: map[*ast.File]string{},
	}
}

// checkDeclarations leaves the package with types alone.
func (p *pkg) checkDeclarations(path string) {
	p.checkWith(types.Config{IgnoreFuncBodies: true, FakeImportC: true}, path)
	p.Files, p.Origin, p.mistakes = nil, Opaque, nil
}

func (p *pkg) checkWith(config types.Config, path string) {
	p.mistakes = nil
	config.Importer, config.Sizes, config.GoVersion = p, Sizes, p.goVersion
	config.Error = func(err error) {
		mistake, _ := errors.AsType[types.Error](err)
		// A line that starts with a tab only adds to the one before it.
		if !tolerated.MatchString(mistake.Msg) && !strings.HasPrefix(mistake.Msg, "\t") {
			p.mistakes = append(p.mistakes, mistake)
		}
	}
	p.Types, _ = config.Check(path, positions, p.Files, p.Info) // Error has had them all
}

// withImports lists a package and all that it imports, each after those that it imports itself.
func (p *pkg) withImports() (all []*pkg) {
	var visit func(*pkg)
	seen := map[*pkg]bool{}
	visit = func(p *pkg) {
		if seen[p] {
			return
		}
		seen[p] = true
		var paths []string
		for path := range p.imports {
			paths = append(paths, path)
		}
		slices.Sort(paths)
		for _, path := range paths {
			visit(p.imports[path])
		}
		all = append(all, p)
	}
	visit(p)
	return all
}
