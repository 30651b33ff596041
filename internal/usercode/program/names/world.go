package names

import (
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/usercode/gomod"
)

// world is all the source that has been read. When it grows too large, the Finder starts a new one.
type world struct {
	folders   *gomod.Folders
	positions *token.FileSet
	listed    map[string][]header // by folder
	units     map[unitKey]*unit
	files     map[*token.File]*file
	wanted    map[string]bool // the imports that are loaded, by path
	size      int
}

func newWorld(folders *gomod.Folders) *world {
	w := &world{
		folders:   folders,
		positions: token.NewFileSet(),
		listed:    map[string][]header{},
		units:     map[unitKey]*unit{},
		files:     map[*token.File]*file{},
		wanted:    map[string]bool{"sync": true},
	}
	sync := &unit{unitKey: syncKey, path: "sync"}
	w.add(sync, "sync.go", []byte(syncDeclarations))
	w.units[syncKey] = sync
	return w
}

// Package sync is always needed, and this much of it serves even where Go is not installed.
const syncDeclarations = `package sync
type Locker interface { Lock(); Unlock() }
type Mutex struct{}
func (*Mutex) Lock(); func (*Mutex) TryLock() bool; func (*Mutex) Unlock()
type RWMutex struct{}
func (*RWMutex) Lock(); func (*RWMutex) TryLock() bool; func (*RWMutex) Unlock()
func (*RWMutex) RLock(); func (*RWMutex) TryRLock() bool; func (*RWMutex) RUnlock()
func (*RWMutex) RLocker() Locker
type Cond struct{ L Locker }
func NewCond(Locker) *Cond; func (*Cond) Wait(); func (*Cond) Signal(); func (*Cond) Broadcast()
type Once struct{}
func (*Once) Do(func())
type WaitGroup struct{}
func (*WaitGroup) Add(int); func (*WaitGroup) Done(); func (*WaitGroup) Go(func()); func (*WaitGroup) Wait()
type Pool struct{ New func() any }
func (*Pool) Get() any; func (*Pool) Put(any)
type Map struct{}
func (*Map) Load(any) (any, bool); func (*Map) LoadOrStore(any, any) (any, bool)
func (*Map) LoadAndDelete(any) (any, bool); func (*Map) Swap(any, any) (any, bool)
func OnceValue[T any](func() T) func() T
`

var syncKey = unitKey{name: "sync", imported: true}

type unitKey struct {
	folder, name string
	tests        bool   // its _test files are included
	first        string // a file that would not be built by default, and that goes before its rivals
	imported     bool   // it has no function bodies
}

// unit is a package as it is checked.
type unit struct {
	unitKey
	path    string
	files   []*file
	size    int
	partial bool // files were left out for their size
	*checked
}

// checked is the part of a unit that is thrown away when one more of its imports is loaded.
type checked struct {
	types   *types.Package
	info    *types.Info
	missing map[string]bool // the imports that were left empty, also those of its imports
	index   *index
}

// unitOf returns the package that a file is in, or nil.
func (w *world) unitOf(folder, name string) *unit {
	headers := w.headers(folder)
	at := slices.IndexFunc(headers, func(h header) bool { return h.name == name })
	if at < 0 { // a //line directive may name any file
		at = slices.IndexFunc(headers, func(h header) bool { return h.fit != never && !isTest(h.name) })
	}
	if at < 0 {
		return nil
	}
	site := headers[at]
	key := unitKey{folder: folder, name: site.pkg, tests: isTest(site.name)}
	if site.fit != byDefault {
		key.first = site.name
	}
	u := w.unit(key)
	if u.partial && u.file(site.name) == nil {
		key.first = site.name
		u = w.unit(key)
	}
	return u
}

func (w *world) unit(key unitKey) *unit {
	if u, ok := w.units[key]; ok {
		return u
	}
	u := &unit{unitKey: key, path: key.folder}
	if key.name != "main" {
		u.path = gomod.ImportPathOf(key.folder)
	}
	if key.tests && strings.HasSuffix(key.name, "_test") {
		u.path += "_test"
	}
	if key.first != "" {
		w.parse(u, key.first)
	}
	for _, h := range w.headers(key.folder) {
		if h.pkg == key.name && h.fit != never && h.name != key.first && (key.tests || !isTest(h.name)) {
			w.parse(u, h.name)
		}
	}
	w.units[key] = u
	return u
}

func (u *unit) file(name string) *file {
	if at := slices.IndexFunc(u.files, func(f *file) bool { return f.name == name }); at >= 0 {
		return u.files[at]
	}
	return nil
}

// check finds the types in a unit, unless they are known.
func (w *world) check(u *unit) {
	if u.checked != nil {
		return
	}
	c := &checked{missing: map[string]bool{}, info: &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Defs:       map[*ast.Ident]types.Object{},
		Uses:       map[*ast.Ident]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
	}}
	u.checked = c
	var syntax []*ast.File
	for _, f := range u.files {
		syntax = append(syntax, f.syntax)
		for _, spec := range f.syntax.Imports {
			if imported, err := strconv.Unquote(spec.Path.Value); err == nil && spec.Name.String() == "." {
				w.wanted[imported] = true // no name shows what comes from there
			}
		}
	}
	config := types.Config{
		Importer:                 importer{w, u},
		Error:                    func(error) {},
		FakeImportC:              true,
		IgnoreFuncBodies:         u.imported,
		DisableUnusedImportCheck: true,
	}
	c.types, _ = config.Check(u.path, w.positions, syntax, c.info)
}

type importer struct {
	world *world
	from  *unit
}

var errLeftEmpty = errors.New("the package was left empty")

func (i importer) Import(importPath string) (*types.Package, error) {
	if importPath == "unsafe" {
		return types.Unsafe, nil
	}
	w := i.world
	key := syncKey
	if importPath != "sync" {
		key = w.keyOfImport(importPath, i.from)
	}
	if !w.wanted[importPath] {
		i.from.missing[importPath] = true
	} else if key.folder != "" || key == syncKey {
		u := w.unit(key)
		w.check(u)
		if u.types != nil { // which it is not in a cycle of imports
			maps.Copy(i.from.missing, u.missing)
			return u.types, nil
		}
	}
	// Given a package along with an error, go/types reports nothing about the names in it.
	return types.NewPackage(importPath, key.name), errLeftEmpty
}

// keyOfImport has no folder if the package is not found, or is not wanted yet.
func (w *world) keyOfImport(importPath string, from *unit) unitKey {
	key := unitKey{name: path.Base(importPath), imported: true}
	// An import must have its right name even when it is empty, and the path shows that in most cases.
	isPlain := token.IsIdentifier(key.name) && strings.Trim(key.name, "v0123456789") != ""
	if isPlain && !w.wanted[importPath] {
		return key
	}
	folder := w.folders.OfImport(importPath, from.folder)
	if folder == "" {
		return key
	}
	for _, h := range w.headers(folder) {
		if h.fit != never && !isTest(h.name) && h.pkg != "main" {
			key.folder, key.name = folder, h.pkg
			break
		}
	}
	return key
}

// want has imports loaded from now on. It reports whether any of them is new.
func (w *world) want(imports []string) (news bool) {
	for _, importPath := range imports {
		w.wanted[importPath] = true
		for _, u := range w.units {
			if u.checked != nil && u.missing[importPath] {
				u.checked, news = nil, true
			}
		}
	}
	return news
}

// fileAt returns nil for the position of what is predeclared.
func (w *world) fileAt(pos token.Pos) *file { return w.files[w.positions.File(pos)] }

// around returns the nodes that contain a position, the innermost first.
func (f *file) around(pos token.Pos) []ast.Node {
	var nodes []ast.Node
	ast.Inspect(f.syntax, func(n ast.Node) bool {
		contains := n != nil && n.Pos() <= pos && pos < n.End()
		if contains {
			nodes = append(nodes, n)
		}
		return contains
	})
	slices.Reverse(nodes)
	return nodes
}
