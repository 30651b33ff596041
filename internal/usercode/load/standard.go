package load

import (
	"go/ast"
	"go/build"
	"go/parser"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode/gomod"
)

// noArchitecture selects the files that are written in Go for processors without assembly.
const noArchitecture = "locklab"

// plainPackages are the standard packages that are interpreted from their source, unless they have a stub.
// Each has the architecture whose files are taken.
var plainPackages = map[string]string{
	"bufio": noArchitecture, "bytes": noArchitecture, "cmp": noArchitecture,
	"container/heap": noArchitecture, "container/list": noArchitecture, "container/ring": noArchitecture,
	"encoding": noArchitecture, "encoding/base32": noArchitecture, "encoding/base64": noArchitecture,
	"encoding/binary": "amd64", "encoding/hex": noArchitecture,
	"hash": noArchitecture, "hash/adler32": noArchitecture, "hash/crc32": noArchitecture,
	"hash/crc64": noArchitecture, "hash/fnv": noArchitecture,
	"io": noArchitecture, "iter": noArchitecture, "maps": noArchitecture,
	"math/bits": noArchitecture, "math/cmplx": noArchitecture, "path": noArchitecture,
	"slices": noArchitecture, "sort": noArchitecture, "strconv": noArchitecture, "strings": noArchitecture,
	"structs": noArchitecture,
	"unicode": noArchitecture, "unicode/utf16": noArchitecture, "unicode/utf8": noArchitecture,

	"internal/bytealg": noArchitecture, "internal/byteorder": noArchitecture, "internal/itoa": noArchitecture,
	"internal/race": noArchitecture, "internal/strconv": noArchitecture, "internal/stringslite": noArchitecture,
	"internal/goarch": "amd64",
}

// library holds the standard packages, which every lock in the process shares.
type library struct {
	root func() string // of the Go installation, or ""
	// isReal leaves out the stubs and all bodies, to learn what the compiler would say of a user's code.
	isReal bool

	guard    sync.Mutex
	packages map[string]*pkg
}

func installedRoot() string {
	installed, _ := rebuild.FindToolchain() // whyAbsent reports the error, where a package is missed
	return installed.GOROOT
}

// builtHere chooses the files that the user's Go builds for this computer.
func builtHere() build.Context {
	installed, _ := rebuild.FindToolchain() // with no Go, there are no settings to follow
	return installed.Context(rebuild.Here.Usual())
}

var (
	modelled = &library{root: installedRoot}
	genuine  = &library{root: installedRoot, isReal: true}
)

// has reports whether a path is that of a standard package.
func (l *library) has(path string) bool {
	return looksStandard(path) && (hasStub(path) || l.folderOf(path) != "")
}

func looksStandard(path string) bool {
	first, _, _ := strings.Cut(path, "/")
	return !strings.Contains(first, ".")
}

func (l *library) folderOf(path string) string {
	if l.root() == "" || !filepath.IsLocal(path) {
		return ""
	}
	for _, within := range []string{"src", "src/vendor"} {
		folder := filepath.Join(l.root(), within, path)
		if info, err := os.Stat(folder); err == nil && info.IsDir() {
			return folder
		}
	}
	return ""
}

func (l *library) get(path string) *pkg {
	l.guard.Lock()
	defer l.guard.Unlock()
	return l.find(path)
}

func (l *library) find(path string) *pkg {
	if l.packages == nil {
		l.packages = map[string]*pkg{}
	}
	if l.packages[path] == nil {
		// A stub may import a package that imports the stub in turn.
		l.packages[path] = absentPackage(path, absence{withoutIt, unsupported})
		l.packages[path] = l.load(path)
	}
	return l.packages[path]
}

func (l *library) load(path string) *pkg {
	if hasStub(path) && !l.isReal {
		p := newPackage(Stub, "", parseStub(path), l.find)
		p.settle(path)
		return p
	}
	architecture, isPlain := plainPackages[path]
	if isPlain && !l.isReal {
		if files := l.parse(path, "linux", architecture); files != nil {
			p := newPackage(Standard, "", files, l.find)
			p.settle(path)
			return p
		}
	}
	files := l.parse(path, rebuild.Here.OS, rebuild.Here.Arch)
	if files == nil {
		return absentPackage(path, absence{"package " + path + " has no files that are built here", unbuildable})
	}
	p := newPackage(Opaque, "", declarationsOf(files), l.find)
	p.checkDeclarations(path)
	return p
}

func (l *library) parse(path, system, architecture string) (files []*ast.File) {
	folder := l.folderOf(path)
	if folder == "" {
		return nil
	}
	platform := builtHere()
	platform.GOOS, platform.GOARCH, platform.CgoEnabled = system, architecture, false
	platform.BuildTags = []string{"purego", "math_big_pure_go"}
	mode := parser.SkipObjectResolution
	if plainPackages[path] != "" {
		mode |= parser.ParseComments // for go:linkname
	}
	for _, name := range builtIn(platform, folder) {
		if isTest(name) {
			continue
		}
		// What cannot be read is missing from the package, and is refused where it is used.
		file, err := parser.ParseFile(positions, path+"/"+name, gomod.ReadSmall(filepath.Join(folder, name)), mode)
		if err == nil && !slices.ContainsFunc(file.Imports, isCgo) {
			files = append(files, file)
		}
	}
	return files
}

func isCgo(spec *ast.ImportSpec) bool { return pathOf(spec) == "C" }

func isTest(name string) bool { return strings.HasSuffix(strings.ToLower(name), "_test.go") }

// builtIn returns the names of a folder's Go files that are built for a platform, tests included.
func builtIn(platform build.Context, folder string) (names []string) {
	entries, _ := os.ReadDir(folder) // a folder that cannot be listed has none
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".go" {
			continue
		}
		// Opening a named pipe would never return.
		if info, err := os.Stat(filepath.Join(folder, entry.Name())); err != nil || !info.Mode().IsRegular() {
			continue
		}
		// A file whose first lines are wrong counts, so that its mistake is reported.
		if matches, err := platform.MatchFile(folder, entry.Name()); matches || err != nil {
			names = append(names, entry.Name())
		}
	}
	return names
}

// declarationsOf cuts files down to what their exported names need, so that few other packages have to be loaded.
// It changes the trees.
func declarationsOf(files []*ast.File) []*ast.File {
	byName := map[string][]ast.Node{}
	var wanted []string
	for _, file := range files {
		for _, u := range unitsOf(file) {
			removeCode(u.node)
			for _, name := range u.ownerNames() {
				byName[name] = append(byName[name], u.node)
				if ast.IsExported(name) {
					wanted = append(wanted, name)
				}
			}
		}
	}
	mentioned, kept := map[string]bool{}, map[ast.Node]bool{}
	for i := 0; i < len(wanted); i++ {
		for _, declaration := range byName[wanted[i]] {
			if kept[declaration] {
				continue
			}
			kept[declaration] = true
			for node := range ast.Preorder(declaration) {
				if name, is := node.(*ast.Ident); is && !mentioned[name.Name] {
					mentioned[name.Name] = true
					wanted = append(wanted, name.Name)
				}
			}
		}
	}
	for i, file := range files {
		file.Imports = slices.DeleteFunc(file.Imports, func(spec *ast.ImportSpec) bool {
			name := usualName(pathOf(spec))
			if spec.Name != nil {
				name = spec.Name.Name
			}
			kept[spec] = name == "." || name != "_" && mentioned[name]
			return !kept[spec]
		})
		files[i] = edited(file, func(node ast.Node) ast.Node {
			if !kept[node] {
				return nil
			}
			return node
		})
	}
	return files
}

// removeCode removes the bodies of a declaration, and a value that its type does not depend on.
func removeCode(declaration ast.Node) {
	if variable, is := declaration.(*ast.ValueSpec); is && variable.Type != nil {
		variable.Values = nil
	}
	ast.Inspect(declaration, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			node.Body = nil
		case *ast.FuncLit:
			node.Body = &ast.BlockStmt{}
		}
		return true
	})
}
