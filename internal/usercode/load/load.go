// Package load reads a user's file of Go, and finds the lock in it. It needs no Go
// toolchain, since it checks types against stubs of the few packages that locks use.
package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/internal/usercode"
)

// Several is the error for a file with more than one lock, when none was chosen.
type Several struct{ Paths []string }

func (s Several) Error() string {
	return "the file has several locks; choose " + words.Line(words.Or(s.Paths))
}

// Lock reads FILE.go or FILE.go:Type. An error names the file and line.
func Lock(path string) (*usercode.Lock, error) {
	name, typeName := usercode.SplitPath(path)
	text, _, err := textfile.Read(name, textfile.MiB)
	if err != nil {
		return nil, err
	}
	files := []usercode.File{{Name: filepath.Base(name), Text: string(text)}}
	for {
		lock, missing, err := find(files, name, typeName)
		sibling, found := siblingWith(missing, name, files)
		if !found {
			return lock, err
		}
		files = append(files, sibling)
	}
}

// FromText finds the lock in the first of some files, and reads nothing from disk. Of several, it
// takes the type called Lock.
func FromText(files ...usercode.File) (*usercode.Lock, error) {
	name := files[0].Name
	lock, _, err := find(files, name, "")
	if several, is := errors.AsType[Several](err); is && slices.Contains(several.Paths, name+":Lock") {
		lock, _, err = find(files, name, "Lock")
	}
	return lock, err
}

// find also returns the names that the files use and do not declare.
func find(files []usercode.File, path, typeName string) (lock *usercode.Lock, missing []string, err error) {
	whole, err := check(files, func(f usercode.File) string { return f.Text })
	if err != nil {
		return nil, nil, err
	}
	s, err := whole.shapeOf(path, typeName)
	if err != nil {
		return nil, whole.undeclared(), err
	}
	lock = s.lock()
	lock.Name, lock.Path = filepath.Base(path), path
	if typeName != "" {
		lock.Name, lock.Path = lock.Name+":"+s.named.Obj().Name(), path+":"+s.named.Obj().Name()
	}
	lock.Files = whole.prune(files, s.roots())
	lock.SHA256 = lock.Hash()
	kept, err := checkKept(lock)
	if err != nil {
		return nil, nil, err
	}
	kept.noteUses(lock)
	if err := kept.mistakesIfNoneForeign(); err != nil {
		return nil, kept.undeclared(), err
	}
	return lock, kept.undeclared(), nil
}

// Checked is a lock's code with its types worked out.
type Checked struct {
	Positions *token.FileSet
	Package
	// Imports are all the other packages, each after those that it imports itself.
	Imports []Package
	// Links has the target of each go:linkname on a function with no body, such as sync.runtime_Semacquire.
	Links map[*types.Func]string
	// BufferedTimers says that the module asks for Go 1.22 or older, whose timers keep a tick through Stop and Reset.
	BufferedTimers bool

	errors []types.Error
}

// Package is the source of one package.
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
	Stub                     // locklab's model of a standard package
	// Opaque has types, and no Files. Whatever calls its functions or reads its variables is refused.
	Opaque
)

// Check works out the types of a lock and of a driver, which is one more file of its package.
// It refuses a lock that uses something without a stub.
func Check(_ context.Context, lock *usercode.Lock, driver string) (*Checked, error) {
	c, err := checkKept(lock, usercode.File{Name: "locklab_driver.go", Kept: driver})
	if err != nil {
		return nil, err
	}
	for i := range lock.Files {
		c.Sources = append(c.Sources, &lock.Files[i])
	}
	return c, cmp.Or(c.beyondStubs(), c.mistakes())
}

func checkKept(lock *usercode.Lock, more ...usercode.File) (*Checked, error) {
	files := slices.Concat(lock.Files, []usercode.File{{Name: "locklab_adapter.go", Kept: lock.Adapter}}, more)
	return check(files, func(f usercode.File) string { return f.Kept })
}

// check fails only for syntax. Other mistakes may lie in code that does not matter.
func check(files []usercode.File, text func(usercode.File) string) (*Checked, error) {
	c := &Checked{Positions: token.NewFileSet()}
	var parsed []*ast.File
	for _, file := range files {
		const mode = parser.ParseComments | parser.SkipObjectResolution
		tree, err := parser.ParseFile(c.Positions, file.Name, text(file), mode)
		if list, is := errors.AsType[scanner.ErrorList](err); is {
			return nil, compilerMessage(list)
		} else if err != nil {
			return nil, err
		}
		parsed = append(parsed, tree)
	}
	c.Package = c.checkPackage(usercode.Package, parsed)
	return c, nil
}

var aboutImports = regexp.MustCompile(`^could not import|" imported (as \S+ )?and not used$`)

// Sizes are the sizes of types on a 64-bit machine, whatever this one is.
var Sizes = types.SizesFor("gc", "amd64")

func (c *Checked) checkPackage(path string, files []*ast.File) Package {
	p := Package{Files: files, Info: &types.Info{
		Types:        map[ast.Expr]types.TypeAndValue{},
		Defs:         map[*ast.Ident]types.Object{},
		Uses:         map[*ast.Ident]types.Object{},
		Implicits:    map[ast.Node]types.Object{},
		Selections:   map[*ast.SelectorExpr]*types.Selection{},
		Scopes:       map[ast.Node]*types.Scope{},
		Instances:    map[*ast.Ident]types.Instance{},
		FileVersions: map[*ast.File]string{},
	}}
	config := types.Config{Importer: (*stubs)(c), Sizes: Sizes, FakeImportC: true, Error: func(err error) {
		// Imports that do not matter are dropped, and the others are refused where they are used.
		if mistake, is := errors.AsType[types.Error](err); is && !aboutImports.MatchString(mistake.Msg) {
			c.errors = append(c.errors, mistake)
		}
	}}
	p.Types, _ = config.Check(path, c.Positions, files, p.Info) // Error has had them all
	return p
}

func (c *Checked) mistakes() error {
	var list scanner.ErrorList
	for _, mistake := range c.errors {
		list.Add(c.Positions.PositionFor(mistake.Pos, false), mistake.Msg)
	}
	list.Sort()
	return compilerMessage(list)
}

func compilerMessage(list scanner.ErrorList) error {
	const most = 5
	var lines []error
	var blamed []usercode.Line
	for _, mistake := range list[:min(len(list), most)] {
		blamed = append(blamed, usercode.Line{File: mistake.Pos.Filename, Number: mistake.Pos.Line})
		lines = append(lines, errors.New(words.Tidy(mistake.Error())))
	}
	if len(list) > most {
		lines = append(lines, fmt.Errorf("and %d more", len(list)-most))
	}
	return usercode.Blame(errors.Join(lines...), blamed...)
}

// errorAt starts a message with a file and a line.
func (c *Checked) errorAt(at token.Pos, message string) error {
	position := c.Positions.PositionFor(at, false)
	err := fmt.Errorf("%s:%d: %s", words.Line(position.Filename), position.Line, words.Printable(message))
	return usercode.Blame(err, usercode.Line{File: position.Filename, Number: position.Line})
}

var undefined = regexp.MustCompile(`^undefined(?::| array length) ([\pL\pN_]+)(?:$| or)` +
	`|\(type [^.]* has no field or method ([\pL\pN_]+)`)

// undeclared returns the names that the type checker could not find.
func (c *Checked) undeclared() (names []string) {
	for _, mistake := range c.errors {
		if match := undefined.FindStringSubmatch(mistake.Msg); match != nil {
			names = append(names, match[1]+match[2])
		}
	}
	return names
}

// siblingWith looks beside a file for another of its package that declares one of the names.
func siblingWith(names []string, path string, have []usercode.File) (sibling usercode.File, found bool) {
	if names == nil {
		return sibling, false
	}
	parse := func(text string) *ast.File {
		tree, _ := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution) // check reports mistakes
		return tree
	}
	wanted := parse(have[0].Text).Name.Name
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		name := entry.Name()
		if !entry.Type().IsRegular() || !isBuiltHere(filepath.Dir(path), name) ||
			slices.ContainsFunc(have, func(f usercode.File) bool { return f.Name == name }) {
			continue
		}
		// A file that cannot be read declares nothing.
		text, _, _ := textfile.Read(filepath.Join(filepath.Dir(path), name), textfile.MiB)
		if tree := parse(string(text)); tree.Name.Name == wanted && declaresAny(tree, names) {
			return usercode.File{Name: name, Text: string(text)}, true
		}
	}
	return sibling, false
}

func isBuiltHere(dir, name string) bool {
	if filepath.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
		return false
	}
	matches, _ := build.Default.MatchFile(dir, name)
	return matches
}

func declaresAny(file *ast.File, names []string) bool {
	return slices.ContainsFunc(unitsOf(file), func(u *unit) bool {
		return slices.ContainsFunc(u.names, func(name *ast.Ident) bool { return slices.Contains(names, name.Name) })
	})
}
