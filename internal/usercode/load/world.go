package load

import (
	"context"
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/gomod"
)

// fetcher returns a package outside the standard library, which is imported in a folder.
type fetcher func(path, from string) (usercode.Dependency, error)

var errNoSuchPackage = errors.New("only the standard library can be imported here")

func nothingButStandard(string, string) (usercode.Dependency, error) {
	return usercode.Dependency{}, errNoSuchPackage
}

// fetchFrom serves dependencies that have been read before.
func fetchFrom(dependencies []usercode.Dependency) fetcher {
	return func(path, _ string) (usercode.Dependency, error) {
		for _, d := range dependencies {
			if d.Path == path {
				return d, nil
			}
		}
		return usercode.Dependency{}, errNoSuchPackage
	}
}

// world loads the packages that one user's package imports.
type world struct {
	ctx     context.Context
	library *library
	fetch   fetcher

	packages map[string]*pkg
	fetched  map[*pkg]usercode.Dependency
}

func newWorld(ctx context.Context, fetch fetcher) *world {
	return &world{ctx, modelled, fetch, map[string]*pkg{}, map[*pkg]usercode.Dependency{}}
}

// importer returns the function that finds what a user's code in a folder imports.
func (w *world) importer(from string) func(path string) *pkg {
	return func(path string) *pkg {
		if w.packages[path] == nil {
			w.packages[path] = absentPackage(path, absence{"its package imports itself through others", unbuildable})
			w.packages[path] = w.load(path, from)
		}
		return w.packages[path]
	}
}

func (w *world) load(path, from string) *pkg {
	elements := strings.Split(path, "/")
	switch {
	case w.ctx.Err() != nil:
		return absentPackage(path, absence{w.ctx.Err().Error(), unbuildable})
	case path == "C":
		return absentPackage(path, absence{withoutC, unsupported})
	case !w.library.has(path):
		return w.loadDependency(path, from)
	case slices.Contains(elements, "internal") || elements[0] == "locklab":
		return absentPackage(path, absence{"use of internal package " + path + " not allowed", unbuildable})
	}
	return w.library.get(path)
}

func (w *world) loadDependency(path, from string) *pkg {
	d, err := w.fetch(path, from)
	if err != nil {
		return absentPackage(path, w.whyAbsent(path, err))
	}
	if isModelled(d) && !w.library.isReal {
		stub := w.library.get(path)
		w.fetched[stub] = d
		return stub
	}
	files, err := parseAll(d.Files)
	if err != nil {
		return absentPackage(path, absence{err.Error(), unbuildable})
	}
	p := newPackage(Dependency, d.GoVersion, files, w.importer(d.Folder))
	p.Sources = sourcesOf(d.Files)
	w.fetched[p] = d
	switch {
	case !w.library.isReal:
		p.settle(path)
	case isReleased(d.Folder), isModelled(d):
		p.checkDeclarations(path)
	default:
		p.checkWith(types.Config{FakeImportC: true}, path)
	}
	return p
}

// isReleased reports whether a folder is in the module cache, which nobody edits.
func isReleased(folder string) bool { return strings.Contains(folder, "@v") }

// versionInFolder matches what the module cache adds to a module's path.
var versionInFolder = regexp.MustCompile(`@v[^/]*`)

// isModelled reports whether a stub stands for a dependency. A fork or a local copy may differ, and is read itself.
func isModelled(d usercode.Dependency) bool {
	folder := filepath.ToSlash(d.Folder)
	isCached := isReleased(folder) && strings.HasSuffix(versionInFolder.ReplaceAllString(folder, ""), "/"+d.Path)
	return hasStub(d.Path) && (isCached || strings.HasSuffix(folder, "/vendor/"+d.Path))
}

func (w *world) whyAbsent(path string, err error) absence {
	switch _, goFailure := rebuild.FindToolchain(); {
	case errors.As(err, new(gomod.NotDownloaded)):
		return absence{err.Error(), notDownloaded}
	case !looksStandard(path):
		return absence{err.Error(), unbuildable}
	case goFailure != nil && !errors.Is(goFailure, rebuild.ErrNoGo):
		return absence{"package " + path + " is read from a Go installation, and " + goFailure.Error(), unsupported}
	case w.library.root() == "":
		return absence{"package " + path + " is read from a Go installation, so install Go from go.dev/dl", unsupported}
	}
	return absence{"package " + path + " is neither in the standard library nor in a module here", unbuildable}
}

func sourcesOf(files []usercode.File) (sources []*usercode.File) {
	for i := range files {
		sources = append(sources, &files[i])
	}
	return sources
}

// open checks a user's package, and leaves its mistakes to the caller.
func (w *world) open(source usercode.Source, folder string) (*code, error) {
	files, err := parseAll(source.Files)
	if err != nil {
		return nil, err
	}
	own := newPackage(Own, source.Module.GoVersion, files, w.importer(folder))
	own.check(usercode.Package)
	return &code{source: source, own: own}, w.ctx.Err()
}

// compile returns a user's package if Go would compile it.
func (w *world) compile(source usercode.Source, folder string) (*code, error) {
	c, err := w.open(source, folder)
	if err != nil {
		return nil, err
	}
	c.source.Files = slices.Clone(source.Files)
	for i, file := range source.Files {
		c.source.Files[i].Kept = file.Text
	}
	c.source.PackageName = c.own.Files[0].Name.Name
	for _, p := range c.own.withImports() {
		if d, isFetched := w.fetched[p]; isFetched {
			c.source.Dependencies = append(c.source.Dependencies, d)
		}
		if err := p.missingImport(); err != nil {
			return nil, err
		}
	}
	if err := w.realMistakes(c); err != nil {
		return nil, err
	}
	return c, c.own.reservedName()
}

// missingImport returns an error for an import that is used, and that Go could not find either.
func (p *pkg) missingImport() error {
	if p.Origin != Own && p.Origin != Dependency {
		return nil
	}
	for _, file := range p.Files {
		for _, spec := range file.Imports {
			imported := p.imports[pathOf(spec)]
			if imported == nil || imported.absent == nil || imported.absent.cause == unsupported {
				continue
			}
			if p.Origin == Own && !p.mayUse(file, spec) {
				continue
			}
			if imported.absent.cause == notDownloaded {
				return errorAt(spec.Pos(), imported.absent.advice)
			}
			return mistakesOf([]types.Error{{Pos: spec.Pos(), Msg: imported.absent.advice}})
		}
	}
	return nil
}

// mayUse reports whether a file has a use for a missing import, whose name is only a guess.
func (p *pkg) mayUse(file *ast.File, spec *ast.ImportSpec) bool {
	name := p.Info.PkgNameOf(spec)
	if name == nil || name.Name() == "_" || name.Name() == "." {
		return true
	}
	for node := range ast.Preorder(file) {
		if selector, is := node.(*ast.SelectorExpr); is {
			if first, is := selector.X.(*ast.Ident); is && (p.Info.Uses[first] == name || p.Info.Uses[first] == nil) {
				return true
			}
		}
	}
	return false
}

// realMistakes tells the user's mistakes from the gaps in the stubs, by checking the code against the real packages.
func (w *world) realMistakes(c *code) error {
	isDoubtful := func(p *pkg) bool {
		d, isFetched := w.fetched[p]
		return isFetched && !isReleased(d.Folder) &&
			slices.ContainsFunc(p.units, func(u *unit) bool { return u.gap != nil })
	}
	if len(c.own.mistakes) == 0 && !slices.ContainsFunc(c.own.withImports(), isDoubtful) {
		return nil
	}
	if w.library.root() == "" {
		return mistakesOf(c.own.certainMistakes())
	}
	for _, p := range w.genuinely(c.own, c.source.Dependencies).withImports() {
		if p.mistakes != nil {
			return mistakesOf(p.mistakes)
		}
	}
	return nil
}

// genuinely checks a user's package against the real standard packages.
func (w *world) genuinely(own *pkg, dependencies []usercode.Dependency) *pkg {
	again := newWorld(w.ctx, fetchFrom(dependencies))
	again.library = genuine
	checked := newPackage(Own, own.goVersion, own.Files, again.importer(""))
	checked.Info = newInfo()
	checked.checkWith(types.Config{FakeImportC: true}, usercode.Package)
	return checked
}

// completeStubs have every name of the real package, so that a name that they lack is a mistake even with no Go
// to ask.
var completeStubs = []string{
	"context", "errors", "fmt", "iter", "log", "maps",
	"math/bits", "math/rand", "math/rand/v2", "sync", "sync/atomic",
}

// certainMistakes leaves out those that may be gaps.
func (p *pkg) certainMistakes() []types.Error {
	isMistaken, mayBeGap := map[token.Pos]bool{}, map[token.Pos]bool{}
	for _, mistake := range p.mistakes {
		isMistaken[mistake.Pos] = true
	}
	for _, file := range p.Files {
		for node := range ast.Preorder(file) {
			if selector, is := node.(*ast.SelectorExpr); is && isMistaken[selector.Sel.Pos()] {
				_, from := p.originOf(selector)
				mayBeGap[selector.Sel.Pos()] = selector.Sel.IsExported() && from != nil && from.Origin != Dependency &&
					!slices.Contains(completeStubs, from.Types.Path())
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(p.mistakes), func(mistake types.Error) bool { return mayBeGap[mistake.Pos] })
}

// reservedName returns an error for a declaration that would clash with those that locklab adds to the package.
func (p *pkg) reservedName() error {
	for _, name := range p.Types.Scope().Names() {
		if strings.HasPrefix(strings.ToLower(name), "locklab") {
			return errorAt(p.Types.Scope().Lookup(name).Pos(),
				"names that start with locklab are kept for the code that calls the lock; rename "+name)
		}
	}
	return nil
}
