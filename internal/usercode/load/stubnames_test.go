package load

import (
	"fmt"
	"go/constant"
	"go/importer"
	"go/types"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"
)

// stubsAlone imports stubs and nothing else, as on a computer without Go.
type stubsAlone struct {
	known map[string]*types.Package
}

func (s stubsAlone) Import(importPath string) (*types.Package, error) {
	if known := s.known[importPath]; known != nil {
		return known, nil
	}
	files := parseStub(importPath)
	if files == nil {
		return nil, fmt.Errorf("%s has no stub", importPath)
	}
	checked, err := (&types.Config{Importer: s}).Check(importPath, positions, files, nil)
	s.known[importPath] = checked
	return checked, err
}

func pathsOfStubs(t *testing.T) (paths []string) {
	err := fs.WalkDir(stubFiles, "_stubs", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			paths = append(paths, strings.TrimPrefix(path.Dir(name), "_stubs/"))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// spell writes a type without the names of its parameters. A stub cannot import io or io/fs, so it has
// look-alikes of their types.
func spell(t types.Type) string {
	t = types.Unalias(t)
	signature, is := t.(*types.Signature)
	if !is {
		return strings.NewReplacer(
			"interface{Write(p []byte) (n int, err error)}", "io.Writer",
			"interface{Read(p []byte) (n int, err error)}", "io.Reader",
			"io/fs.FileMode", "os.FileMode",
			"interface{}", "any",
		).Replace(types.TypeString(t, nil))
	}
	list := func(tuple *types.Tuple) (spelled []string) {
		for v := range tuple.Variables() {
			spelled = append(spelled, spell(v.Type()))
		}
		return spelled
	}
	return fmt.Sprint("func", signature.TypeParams().Len(),
		list(signature.Params()), signature.Variadic(), list(signature.Results()))
}

// exportedNames describes each name of a package, with the methods and fields of its types.
func exportedNames(p *types.Package) map[string]string {
	names := map[string]string{}
	for _, name := range p.Scope().Names() {
		object := p.Scope().Lookup(name)
		if !object.Exported() || strings.HasPrefix(name, "Locklab") {
			continue
		}
		names[name] = spell(object.Type())
		switch object := object.(type) {
		case *types.Const:
			names[name] += " = " + spellConstant(object.Val())
		case *types.TypeName:
			addMembers(names, object)
		}
	}
	return names
}

func spellConstant(value constant.Value) string {
	if value.Kind() == constant.Float {
		nearest, _ := constant.Float64Val(value)
		return fmt.Sprint(nearest)
	}
	return value.ExactString()
}

func addMembers(names map[string]string, owner *types.TypeName) {
	for _, receiver := range []types.Type{types.NewPointer(owner.Type()), owner.Type()} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				names[owner.Name()+"."+method.Obj().Name()] = fmt.Sprintf("%T %s", receiver, spell(method.Type()))
			}
		}
	}
	if structure, is := owner.Type().Underlying().(*types.Struct); is {
		for field := range structure.Fields() {
			if field.Exported() {
				names[owner.Name()+"."+field.Name()] = spell(field.Type())
			}
		}
	}
}

func TestStubsHaveTheNamesOfGo(t *testing.T) {
	// These depend on the computer that runs the test.
	varying := []string{
		"os.O_CREATE", "os.O_EXCL", "os.O_TRUNC", "os.O_APPEND",
		"internal/bytealg.MaxLen", "internal/bytealg.MaxBruteForce",
	}
	stubs := stubsAlone{map[string]*types.Package{"unsafe": types.Unsafe}}
	compiled := importer.Default()
	for _, importPath := range pathsOfStubs(t) {
		stub, err := stubs.Import(importPath)
		if err != nil {
			t.Errorf("%s: %v", importPath, err)
			continue
		}
		if strings.HasPrefix(importPath, "locklab/") || !looksStandard(importPath) {
			continue
		}
		original, err := compiled.Import(importPath)
		if err != nil {
			t.Fatal(err)
		}
		got, want := exportedNames(stub), exportedNames(original)
		for _, name := range slices.Sorted(maps.Keys(got)) {
			if got[name] != want[name] && !slices.Contains(varying, importPath+"."+name) {
				t.Errorf("%s.%s is %q in the stub, and %q in Go", importPath, name, got[name], want[name])
			}
		}
		for _, name := range slices.Sorted(maps.Keys(want)) {
			if got[name] == "" && slices.Contains(completeStubs, importPath) {
				t.Errorf("the stub of %s lacks %s", importPath, name)
			}
		}
	}
}
