package load

import (
	"context"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/locklab/locklab/internal/usercode"
)

// Checked is a lock's code with its types worked out. It is shared, and must not be changed.
type Checked struct {
	Positions *token.FileSet
	Package
	// Imports are all the other packages, each after those that it imports itself.
	Imports []Package
	// Links has the target of each go:linkname on a function with no body, such as sync.runtime_Semacquire.
	Links map[*types.Func]string
	// Unfollowed has the functions whose bodies were removed, since they use something that the stubs lack.
	Unfollowed map[*types.Func]Refusal
	// BufferedTimers says that the module asks for Go 1.22 or older, whose timers keep a tick through Stop and Reset.
	BufferedTimers bool
}

// Package is the source of one package. Its Files and its Info.InitOrder lack the initialisation that cannot matter.
type Package struct {
	Types *types.Package
	Files []*ast.File
	Info  *types.Info

	Origin Origin
	// Sources has, for each of Files, the text to show beside a schedule. It is nil for a file that locklab
	// wrote, and shorter than Files if only such files follow. Stubs and standard packages have none.
	Sources []*usercode.File
}

// Origin says where a package's code came from.
type Origin uint8

// The origins.
const (
	Own        Origin = iota // the package of the file that the user named
	Dependency               // another of its module, or of a module that it requires
	Standard                 // plain Go from the installation
	Stub                     // locklab's model of a standard package, or of a well-known one that it cannot follow
	// Opaque has types, and no Files. Whatever calls its functions or reads its variables is refused.
	Opaque
)

// Check works out the types of a lock and of a driver, which is one more file of its package. It uses the code as
// it was when the lock was read. It refuses a lock that cannot be started or called without meeting a gap.
func Check(ctx context.Context, lock *usercode.Lock, driver string) (*Checked, error) {
	return guarded(ctx, lock.Name, func() (*Checked, error) {
		c, err := recall(ctx, lock.Source)
		if err != nil {
			return nil, err
		}
		p, err := c.link(ctx, lock.Adapter, driver)
		if err != nil {
			return nil, err
		}
		if p.refusal != nil {
			return nil, *p.refusal
		}
		return p.checked, nil
	})
}

// code is a user's package, with all that it imports.
type code struct {
	source usercode.Source // with no adapter
	// own has been checked as it was written, so its types may have gaps.
	own *pkg

	programs sync.Map // from the generated files, as a [2]string, to a *program
}

// recent keeps the code that was loaded last, by its hash. A worker process starts with none.
var recent struct {
	sync.Mutex
	hashes []string
	code   []*code
}

func hashOf(s usercode.Source) string {
	return usercode.Source{Files: s.Files, Dependencies: s.Dependencies, Module: s.Module}.Hash()
}

func remember(c *code) {
	const most = 8
	hash := hashOf(c.source)
	recent.Lock()
	defer recent.Unlock()
	if len(recent.code) == most {
		recent.hashes, recent.code = slices.Delete(recent.hashes, 0, 1), slices.Delete(recent.code, 0, 1)
	}
	recent.hashes, recent.code = append(recent.hashes, hash), append(recent.code, c)
}

func recall(ctx context.Context, source usercode.Source) (c *code, err error) {
	hash := hashOf(source)
	recent.Lock()
	if i := slices.Index(recent.hashes, hash); i >= 0 {
		c = recent.code[i]
	}
	recent.Unlock()
	if c != nil {
		return c, nil
	}
	if c, err = newWorld(ctx, fetchFrom(source.Dependencies)).open(source, ""); err == nil {
		remember(c)
	}
	return c, err
}

// program is a user's code together with the files that locklab has written for it.
type program struct {
	own      *pkg
	packages []*pkg
	units    map[token.Pos]*unit // by the positions of their names
	methods  map[token.Pos][]*unit
	// generated are the units of the adapter and the driver.
	generated []*unit
	// started are the units that run before those. skipped are the user's that would, but cannot be followed.
	started, skipped []*unit

	checked *Checked
	refusal *Refusal
}

func (c *code) link(ctx context.Context, adapter, driver string) (*program, error) {
	key := [2]string{adapter, driver}
	if known, isKnown := c.programs.Load(key); isKnown {
		return known.(*program), nil
	}
	var generated []*ast.File
	for i, name := range []string{"locklab_adapter.go", "locklab_driver.go"} {
		if key[i] == "" {
			continue
		}
		file, err := parse(name, key[i])
		if err != nil {
			return nil, err
		}
		file.Name.Name, file.GoVersion = c.own.Files[0].Name.Name, newestLanguage
		generated = append(generated, file)
	}
	own := &pkg{goVersion: c.own.goVersion, imports: maps.Clone(c.own.imports)}
	own.Files, own.Sources = slices.Concat(c.own.Files, generated), sourcesOf(c.source.Files)
	own.importAll(generated, modelled.get)
	own.settle(usercode.Package)

	p := newProgram(own, generated)
	p.checked.BufferedTimers = c.source.Module.BufferedTimers
	if ctx.Err() == nil {
		c.programs.Store(key, p)
	}
	return p, ctx.Err()
}

func newProgram(own *pkg, generated []*ast.File) *program {
	p := &program{own: own, packages: own.withImports(), units: map[token.Pos]*unit{}, methods: map[token.Pos][]*unit{}}
	p.checked = &Checked{Positions: positions, Links: map[*types.Func]string{}, Unfollowed: map[*types.Func]Refusal{}}
	for _, each := range p.packages {
		maps.Copy(p.checked.Unfollowed, each.unfollowed)
		maps.Copy(p.checked.Links, each.links())
		for _, u := range each.units {
			for _, name := range u.names {
				p.units[name.Pos()] = u
			}
			if u.receiver.IsValid() {
				p.methods[u.receiver] = append(p.methods[u.receiver], u)
			}
			if slices.ContainsFunc(generated, func(file *ast.File) bool { return contains(file, u.node.Pos()) }) {
				p.generated = append(p.generated, u)
			}
		}
	}
	p.chooseStart()
	for _, u := range slices.Concat(p.started, p.generated) {
		if p.refusal == nil && (u.removed || slices.Contains(p.generated, u)) {
			p.refusal = u.gap
		}
	}
	if p.refusal == nil {
		p.refusal = p.unfollowedTestMain()
	}
	for _, each := range p.packages {
		p.checked.Imports = append(p.checked.Imports, each.startingOnly(p.started))
	}
	last := len(p.packages) - 1
	p.checked.Package, p.checked.Imports = p.checked.Imports[last], p.checked.Imports[:last:last]
	return p
}

// links returns the targets of the package's functions that have no body.
func (p *pkg) links() map[*types.Func]string {
	links := map[*types.Func]string{}
	for _, u := range p.units {
		f := u.function()
		if f == nil || f.Body != nil || f.Recv != nil || u.removed {
			continue
		}
		for _, file := range p.Files {
			for comment := range commentsOf(file) {
				directive, isLink := strings.CutPrefix(comment.Text, "//go:linkname ")
				if !isLink {
					continue
				}
				if names := strings.Fields(directive); len(names) >= 2 && names[0] == f.Name.Name {
					links[p.Info.Defs[f.Name].(*types.Func)] = names[1]
				}
			}
		}
	}
	return links
}
