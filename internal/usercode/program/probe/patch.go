package probe

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
)

// patches has the change to each of Go's own files.
var patches = map[string]func(*file) error{
	"src/sync/mutex.go": func(f *file) error {
		f.importRecorder()
		return errors.Join(
			f.recordLock("*Mutex", "Lock", "LocklabMutex"),
			f.recordUnlock("*Mutex", "Unlock", "LocklabMutex"),
			f.setAside("*Mutex", "TryLock"))
	},
	"src/sync/rwmutex.go": func(f *file) error {
		f.importRecorder()
		return errors.Join(
			f.recordLock("*RWMutex", "Lock", "LocklabWriter"),
			f.recordUnlock("*RWMutex", "Unlock", "LocklabWriter"),
			f.recordLock("*RWMutex", "RLock", "LocklabReader"),
			f.recordUnlock("*RWMutex", "RUnlock", "LocklabReader"),
			f.setAside("*RWMutex", "TryLock"),
			f.setAside("*RWMutex", "TryRLock"),
			f.hideInnerMutex())
	},
	"src/runtime/runtime2.go": func(f *file) error { return errors.Join(f.addField("g"), f.addField("p")) },
	"src/runtime/proc.go": func(f *file) error {
		return errors.Join(
			f.callFirst("casgstatus", "locklabStatus(gp, oldval, newval)"),
			f.callFirst("reentersyscall", "locklabEnterSyscall()"),
			f.callFirst("exitsyscall", "locklabExitSyscall()"))
	},
}

// file is Go source, and the changes to make in it.
type file struct {
	syntax    *ast.File
	positions *token.FileSet
	edits     []edit
}

type edit struct {
	from, to token.Pos
	text     string
}

func patched(text []byte, patch func(*file) error) (result []byte, err error) {
	f := file{positions: token.NewFileSet()}
	// A newer Go may have syntax that this one cannot parse, in functions that do not matter here.
	f.syntax, _ = parser.ParseFile(f.positions, "", text, parser.SkipObjectResolution|parser.AllErrors)
	if err := patch(&f); err != nil {
		return nil, err
	}
	slices.SortStableFunc(f.edits, func(a, b edit) int { return cmp.Compare(a.from, b.from) })
	copied := 0
	for _, e := range f.edits {
		result = append(append(result, text[copied:e.from-f.syntax.FileStart]...), e.text...)
		copied = int(e.to - f.syntax.FileStart)
	}
	return append(result, text[copied:]...), nil
}

func (f *file) insert(at token.Pos, text string) { f.edits = append(f.edits, edit{at, at, text}) }

func (f *file) replace(node ast.Node, text string) {
	f.edits = append(f.edits, edit{node.Pos(), node.End(), text})
}

// function finds a method, or with no receiver a function.
func (f *file) function(receiver, name string) (*ast.FuncDecl, error) {
	for _, declared := range f.syntax.Decls {
		function, is := declared.(*ast.FuncDecl)
		if !is || function.Name.Name != name || function.Body == nil {
			continue
		}
		if function.Recv == nil && receiver == "" || function.Recv != nil && receiverOf(function) == receiver {
			return function, nil
		}
	}
	return nil, fmt.Errorf("it has no function %s", name)
}

func receiverOf(method *ast.FuncDecl) string {
	if fields := method.Recv.List; len(fields) == 1 && len(fields[0].Names) == 1 {
		return types.ExprString(fields[0].Type)
	}
	return "?"
}

func (f *file) importRecorder() {
	const imports = `; import (locklabSys "internal/runtime/sys"; locklab "runtime"; locklabUnsafe "unsafe")`
	f.insert(f.syntax.Name.End(), imports)
}

func (f *file) recordLock(receiver, name, how string) error {
	return f.surround(receiver, name, "LocklabArrive", "locklabSys.GetCallerPC(), locklab."+how)
}

func (f *file) recordUnlock(receiver, name, how string) error {
	return f.surround(receiver, name, "LocklabLeave", "locklab."+how)
}

// surround calls the recorder at the start and the end of a method.
func (f *file) surround(receiver, name, call, arguments string) error {
	method, err := f.function(receiver, name)
	if err != nil {
		return err
	}
	for node := range ast.Preorder(method) {
		if _, returns := node.(*ast.ReturnStmt); returns {
			return fmt.Errorf("%s returns early", name)
		}
	}
	// A nil lock must panic here, since in the runtime that would be fatal.
	const begin = " _ = &*%[1]s; recording := locklab.%[2]s(locklabUnsafe.Pointer(%[1]s), %[3]s);"
	f.insert(method.Body.Lbrace+1, fmt.Sprintf(begin, method.Recv.List[0].Names[0].Name, call, arguments))
	f.insert(method.Body.Rbrace, "locklab.LocklabReturn(recording) ")
	return nil
}

// setAside renames a method, so that ours can take its place.
func (f *file) setAside(receiver, name string) error {
	method, err := f.function(receiver, name)
	if err == nil {
		f.insert(method.Name.Pos(), "unrecorded")
	}
	return err
}

// hideInnerMutex keeps the Mutex in an RWMutex from being recorded as a lock of its own.
func (f *file) hideInnerMutex() error {
	found := false
	for node := range ast.Preorder(f.syntax) {
		if method, is := node.(*ast.SelectorExpr); is && types.ExprString(method.X) == "rw.w" {
			f.insert(method.X.End(), ".mu")
			found = true
		}
	}
	if !found {
		return errors.New("RWMutex has no field w")
	}
	return nil
}

// addField puts a field at the end of a struct, where it moves no other.
func (f *file) addField(typeName string) error {
	for node := range ast.Preorder(f.syntax) {
		if declared, is := node.(*ast.TypeSpec); is && declared.Name.Name == typeName {
			if structure, is := declared.Type.(*ast.StructType); is {
				f.insert(structure.Fields.Closing, "locklab uintptr ")
				return nil
			}
		}
	}
	return fmt.Errorf("it has no struct %s", typeName)
}

func (f *file) callFirst(name, call string) error {
	function, err := f.function("", name)
	if err == nil {
		f.insert(function.Body.Lbrace+1, " "+call+";")
	}
	return err
}
