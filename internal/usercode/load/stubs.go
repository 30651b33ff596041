package load

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
)

// Machine is the path of the stub whose functions are the interpreter's own operations.
const Machine = "locklab/machine"

//go:embed all:_stubs
var stubFiles embed.FS

// filesOfStub returns the names of a stub's files. Its folder is named by its import path.
func filesOfStub(path string) []string {
	names, _ := fs.Glob(stubFiles, "_stubs/"+path+"/*.go") // a bad pattern is the path of no stub
	return names
}

func hasStub(path string) bool { return filesOfStub(path) != nil || path == "unsafe" }

// stubs is a types.Importer for the stubs of the standard packages.
type stubs Checked

func (s *stubs) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		return types.Unsafe, nil
	}
	for _, known := range s.Imports {
		if known.Types.Path() == path {
			return known.Types, nil
		}
	}
	if !hasStub(path) {
		return nil, fs.ErrNotExist
	}
	var files []*ast.File
	for _, name := range filesOfStub(path) {
		text, err := stubFiles.ReadFile(name)
		if err != nil {
			return nil, err
		}
		if name == "_stubs/sync/atomic/atomic.go" {
			text = forEachInteger(text)
		}
		file, err := parser.ParseFile(s.Positions, name, text, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	stub := (*Checked)(s).checkPackage(path, files)
	stub.Origin = Stub
	s.Imports = append(s.Imports, stub)
	return stub.Types, nil
}

// forEachInteger repeats the lines about Int32 for the other types.
func forEachInteger(text []byte) []byte {
	for line := range strings.Lines(string(text)) {
		for _, name := range []string{"Int64", "Uint32", "Uint64", "Uintptr"} {
			if strings.Contains(line, "Int32") {
				text = append(text, strings.NewReplacer("Int32", name, "int32", strings.ToLower(name)).Replace(line)...)
			}
		}
	}
	return text
}

// Refusal is something in a lock that only real cores can run.
type Refusal struct {
	File          string
	Line          int
	What, Instead string
}

func (r Refusal) Error() string {
	at := r.File
	if r.Line > 0 {
		at = fmt.Sprintf("%s:%d", r.File, r.Line)
	}
	return words.Line(fmt.Sprintf("%s: %s cannot be checked or simulated; %s. Real cores can still run the file",
		at, r.What, r.Instead))
}

func (r Refusal) Blamed() []usercode.Line { return []usercode.Line{{File: r.File, Number: r.Line}} }

// insteadOf has advice for a package, or for a name in one.
var insteadOf = map[string]string{
	"atomic.Value":  "use atomic.Pointer[T]",
	"sync.Pool":     "make each node with new, or keep one for each thread",
	"runtime.Stack": "in place of a goroutine's id, take the thread's number: Lock(me int)",
	"goid":          "in place of a goroutine's id, take the thread's number: Lock(me int)",
	"context":       "write TryLockFor(time.Duration) bool, with time.Now",
	"time":          "look at time.Now in a loop, with time.Sleep",
	"time.Duration": "compare durations, or do sums with them",
	"time.Time":     "keep to Add, Sub, Before, After and UnixNano",
	"rand.Rand":     "keep to Intn, Int63n, Uint32 and Float64",
	"cpu":           "pad with _ [64]byte",
}

// beyondStubs returns the first use of something that has no stub.
func (c *Checked) beyondStubs() error {
	for _, file := range c.Files {
		for node := range ast.Preorder(file) {
			if spec, is := node.(*ast.ImportSpec); is && spec.Name != nil && spec.Name.Name == "." {
				if path, _ := strconv.Unquote(spec.Path.Value); !hasStub(path) {
					return c.refuse(spec.Pos(), path, "", nil)
				}
			}
			selector, is := node.(*ast.SelectorExpr)
			if !is || c.Info.Uses[selector.Sel] != nil {
				continue
			}
			name, _ := selector.X.(*ast.Ident)
			if imported, is := c.Info.Uses[name].(*types.PkgName); is {
				if p := imported.Imported(); p.Path() != "sync/atomic" || selector.Sel.Name == "Value" {
					return c.refuse(selector.Pos(), p.Name(), selector.Sel.Name, p.Scope().Names())
				}
			} else if named := namedIn(c.Info.TypeOf(selector.X)); named != nil && isTimeOrRand(named.Pkg()) {
				return c.refuse(selector.Pos(), named.Pkg().Name()+"."+named.Name(), selector.Sel.Name, nil)
			}
		}
	}
	return nil
}

func namedIn(t types.Type) *types.TypeName {
	if pointer, is := t.(*types.Pointer); is {
		t = pointer.Elem()
	}
	if named, is := t.(*types.Named); is && named.Obj().Pkg() != nil {
		return named.Obj()
	}
	return nil
}

func (c *Checked) refuse(at token.Pos, owner, name string, known []string) error {
	position, what := c.Positions.PositionFor(at, false), strings.TrimSuffix(owner+"."+name, ".")
	instead := cmp.Or(insteadOf[what], insteadOf[owner],
		"keep to sync/atomic, sync, runtime.Gosched, time and math/rand")
	return Refusal{position.Filename, position.Line, what + words.DidYouMean(name, known), instead}
}

var pauseName = regexp.MustCompile(`(?i)pause|yield|dospin|relax`)

// noteUses fills in what a lock asks of the runtime.
func (c *Checked) noteUses(lock *usercode.Lock) {
	for _, name := range c.Types.Scope().Names() {
		if _, is := c.Types.Scope().Lookup(name).(*types.Var); is {
			lock.Variable = name
		}
	}
	for _, object := range c.Info.Uses {
		if object.Pkg() == nil || object.Pkg() == c.Types {
			continue
		}
		name := object.Pkg().Path() + "." + object.Name()
		prints := object.Pkg().Path() == "fmt" || object.Pkg().Path() == "log"
		lock.Reschedules = lock.Reschedules || name == "runtime.Gosched" || name == "time.Sleep"
		lock.Yields = lock.Yields || lock.Reschedules || prints
		blocking := []string{"sync.Mutex", "sync.RWMutex", "sync.Cond", "sync.Once"}
		lock.Sleeps = lock.Sleeps || slices.Contains(blocking, name)
	}
	for _, file := range c.Files {
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.ChanType:
				lock.Sleeps = true
			case *ast.FuncDecl:
				if node.Body == nil && node.Type.Results == nil && pauseName.MatchString(node.Name.Name) {
					lock.Pauses = append(lock.Pauses, node.Name.Name)
				}
			}
		}
	}
	lock.Yields = lock.Yields || lock.Sleeps || errors.As(c.beyondStubs(), new(Refusal))
}

func isTimeOrRand(p *types.Package) bool { return p.Path() == "time" || p.Name() == "rand" }
