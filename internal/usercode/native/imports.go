//go:build !stdonly

package native

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/version"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/module"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
)

// listedPackage is what 'go list' says of a package.
type listedPackage struct {
	ImportPath, Name, Dir string
	Standard              bool
	Module                struct{ GoVersion string }
	Imports               []string
	Error                 *struct{ Err string }

	GoFiles, SFiles, HFiles, SysoFiles, EmbedFiles []string

	read rebuild.Files // with the lock, and so they count in place of what is on the disk now
}

const listedFields = "ImportPath,Name,Dir,Standard,Module,Imports,Error,GoFiles,SFiles,HFiles,SysoFiles,EmbedFiles"

// listing has the packages that the user's files import, directly or not, by their paths.
type listing map[string]listedPackage

// listImports runs no go command for a lock that keeps to the standard library.
func listImports(ctx context.Context, user *userPackage, t target) (listing, error) {
	found := listing{}
	var unknown []string
	for _, file := range user.built() {
		for _, spec := range file.tree.Imports {
			switch path := pathOf(spec); {
			case path == "C":
				return nil, file.errorAt(spec, "real cores cannot run a lock that uses cgo")
			case module.CheckImportPath(path) != nil:
				return nil, file.errorAt(spec, words.Quote(path)+" is no import path")
			case t.isStandard(path):
				found[path] = listedPackage{Name: filepath.Base(strings.TrimSuffix(path, "/v2")), Standard: true}
			default:
				unknown = append(unknown, path)
			}
		}
	}
	if unknown == nil {
		return found, nil
	}
	for _, d := range user.lock.Dependencies {
		unknown = append(unknown, d.Path) // a test may need some that no package imports
	}
	answer, err := t.list(ctx, user, unknown)
	if err != nil {
		return nil, fmt.Errorf("the imports of %s cannot be found: %w", words.Line(user.lock.Name), err)
	}
	for decoder := json.NewDecoder(bytes.NewReader(answer)); decoder.More(); {
		var p listedPackage
		if err := decoder.Decode(&p); err != nil {
			return nil, fmt.Errorf("the answer of 'go list' cannot be read: %w", err)
		}
		found[p.ImportPath] = p
	}
	return found, found.addTextsOf(user.lock.Dependencies, t)
}

// addTextsOf notes the files that were read with the lock. For a test outside its package they include
// that package's own test files.
func (l listing) addTextsOf(dependencies []usercode.Dependency, t target) error {
	for _, d := range dependencies {
		p := l[d.Path]
		p.read = rebuild.Files{}
		for _, file := range d.Files {
			name := path.Base(file.Name)
			if strings.HasSuffix(name, "_test.go") && t.builds(name, file.Text) {
				test, err := parseGoFile(name, file.Text)
				if err != nil {
					return err
				}
				name = notForTests(name)
				p.GoFiles = append(p.GoFiles, name)
				for _, spec := range test.tree.Imports {
					if !t.isStandard(pathOf(spec)) {
						p.Imports = append(p.Imports, pathOf(spec))
					}
				}
			}
			p.read[name] = file.Text
		}
		l[d.Path] = p
	}
	return nil
}

func (t target) isStandard(path string) bool {
	entries, _ := os.ReadDir(filepath.Join(t.GOROOT, "src", path))
	return slices.ContainsFunc(entries, func(e os.DirEntry) bool { return filepath.Ext(e.Name()) == ".go" })
}

var notLetterOrDigit = regexp.MustCompile(`[^a-zA-Z0-9]+`)

// mayBeCalled has to guess the name of a package that was not found.
func (l listing) mayBeCalled(path, name string) bool {
	if known := l[path].Name; known != "" {
		return name == known
	}
	return strings.Contains(notLetterOrDigit.ReplaceAllString(path, ""), notLetterOrDigit.ReplaceAllString(name, ""))
}

// copies reads the packages outside the standard library that the user's files need.
func (l listing) copies(user *userPackage) (copies []copiedPackage, err error) {
	needed := map[string]bool{}
	for _, file := range user.built() {
		unused := file.unusedImports(l)
		for _, spec := range file.tree.Imports {
			if slices.Contains(unused, spec) {
				continue
			}
			if err := l.need(pathOf(spec), needed); err != nil {
				return nil, file.errorAt(spec, err.Error())
			}
		}
	}
	for _, path := range slices.Sorted(maps.Keys(needed)) {
		copied, err := l[path].copy()
		if err != nil {
			return nil, err
		}
		copies = append(copies, copied)
	}
	return copies, nil
}

// need adds a package to the needed, with all that it imports.
func (l listing) need(path string, needed map[string]bool) error {
	p := l[path]
	if p.Standard || needed[path] {
		return nil
	}
	if p.Error != nil {
		why := words.Tidy(p.Error.Err)
		if strings.Contains(why, "GOPROXY=off") {
			why = "it is not on this computer, and locklab downloads nothing; run 'go mod download' in your module"
		}
		return fmt.Errorf("%s cannot be imported: %s", path, why)
	}
	needed[path] = true
	for _, imported := range p.Imports {
		if err := l.need(imported, needed); err != nil {
			return err
		}
	}
	return nil
}

func (p listedPackage) copy() (copiedPackage, error) {
	const withNoGoLine = "go1.16"
	copied := copiedPackage{
		path:     p.ImportPath,
		language: cmp.Or(version.Lang("go"+p.Module.GoVersion), withNoGoLine),
		files:    rebuild.Files{},
		original: p.Dir,
	}
	for _, name := range slices.Concat(p.GoFiles, p.SFiles, p.HFiles, p.SysoFiles, p.EmbedFiles) {
		if text, wasRead := p.read[name]; wasRead {
			copied.files[name] = text
			continue
		}
		text, err := os.ReadFile(filepath.Join(p.Dir, name))
		if err != nil {
			return copied, err
		}
		copied.files[name] = string(text)
	}
	return copied, nil
}

// errorAt starts a message with the file and a node's line.
func (f *goFile) errorAt(node ast.Node, message string) error {
	line := usercode.Line{File: f.name, Number: f.positions.PositionFor(node.Pos(), false).Line}
	return usercode.Blame(fmt.Errorf("%s:%d: %s", words.Line(f.name), line.Number, message), line)
}
