//go:build !stdonly

package native

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
)

// userPackage is the package of the file that the user named, or that file alone.
type userPackage struct {
	lock   *usercode.Lock
	folder string // of the named file
	module userModule
	// goFiles starts with the named file. Go leaves out those that are for another platform.
	goFiles []*goFile
	// others are assembly, and what else go would take from the folder.
	others rebuild.Files
	// assembly is the text of those among them that are built for the target.
	assembly string
}

// readUserPackage takes the texts that were read with the lock. It looks in the folder only for other files.
func readUserPackage(lock *usercode.Lock, t target) (*userPackage, error) {
	named, _ := usercode.SplitPath(lock.Path)
	folder, err := filepath.Abs(cmp.Or(lock.Folder, filepath.Dir(named)))
	if err != nil {
		return nil, err
	}
	p := &userPackage{lock: lock, folder: folder, module: readModule(lock.Module.Root), others: rebuild.Files{}}
	for i, read := range lock.Files {
		file, err := parseGoFile(read.Name, read.Text)
		if err != nil {
			return nil, err
		}
		file.isNamed = i == 0
		file.isBuilt = file.isNamed || t.builds(read.Name, read.Text) && !file.importsC()
		p.goFiles = append(p.goFiles, file)
	}
	if p.isWholeFolder() {
		if err := p.addRestOfFolder(t); err != nil {
			return nil, err
		}
	}
	return p, p.addEmbedded()
}

func (p *userPackage) name() string { return p.goFiles[0].tree.Name.Name }

// isWholeFolder is false for a file that is judged alone, and for a test outside its package.
func (p *userPackage) isWholeFolder() bool {
	isOutsideTest := strings.HasSuffix(p.name(), "_test") && p.goFiles[0].isTest()
	return p.lock.Folder != "" && !isOutsideTest
}

// addRestOfFolder adds assembly, and the Go files that only the target builds.
func (p *userPackage) addRestOfFolder(t target) error {
	entries, err := os.ReadDir(p.folder)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name, extension := entry.Name(), filepath.Ext(entry.Name())
		isSource := slices.Contains([]string{".go", ".s", ".h", ".syso"}, extension)
		wasRead := slices.ContainsFunc(p.goFiles, func(f *goFile) bool { return f.name == name })
		if !isSource || wasRead || strings.HasSuffix(name, "_test.go") {
			continue
		}
		text, isFile := readRegular(filepath.Join(p.folder, name))
		if !isFile {
			continue
		}
		if extension != ".go" {
			p.others[name] = text
			if extension == ".s" && t.builds(name, text) {
				p.assembly += text
			}
			continue
		}
		// One that is built here, and yet was not read, is newer than the lock.
		if !t.builds(name, text) || builds(t.Context(rebuild.Here.Usual()), name, text) {
			continue
		}
		file, err := parseGoFile(name, text)
		if err != nil {
			return err
		}
		file.isBuilt = !file.importsC()
		p.goFiles = append(p.goFiles, file)
	}
	return nil
}

// readRegular passes over a pipe, which might never end, and over an editor's link that leads nowhere.
func readRegular(path string) (text string, isFile bool) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", false
	}
	content, err := os.ReadFile(path)
	return string(content), err == nil
}

// addEmbedded adds all that a go:embed may name. The go command makes the exact choice, and reports what is missing.
func (p *userPackage) addEmbedded() error {
	folder := os.DirFS(p.folder)
	add := func(name string, _ fs.DirEntry, err error) error {
		if text, isFile := readRegular(filepath.Join(p.folder, name)); isFile && filepath.Ext(name) != ".go" {
			p.others[name] = text
		}
		return err
	}
	for _, file := range p.built() {
		for _, pattern := range file.embedPatterns() {
			matches, _ := fs.Glob(folder, pattern) // a bad pattern has none
			for _, match := range matches {
				if err := fs.WalkDir(folder, match, add); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (p *userPackage) built() []*goFile {
	return slices.DeleteFunc(slices.Clone(p.goFiles), func(f *goFile) bool { return !f.isBuilt })
}

// copy returns the package with its adapter, in a form that a worker can import.
func (p *userPackage) copy(imported listing) (copiedPackage, error) {
	name := p.name()
	if name == "main" {
		name = usercode.Package // its main becomes a function that nothing calls
	}
	adapter, err := parseGoFile("locklab_adapter.go", p.lock.Adapter)
	if err != nil {
		return copiedPackage{}, err
	}
	files := p.others
	for place, file := range slices.SortedFunc(slices.Values(p.goFiles), compareOrder) {
		files[file.nameOfCopy(place)] = file.textOfCopy(name, imported)
	}
	// The adapter may use more of the language than the user's module does.
	files[adapter.name] = "//go:build " + ourLanguage + "\n\n" + adapter.edited(adapter.renamed(name))
	files["locklab_pauses.go"] = p.pauses(name)
	return copiedPackage{
		path:     p.module.importPath(p.folder, p.isWholeFolder()),
		language: cmp.Or(p.lock.Module.GoVersion, ourLanguage),
		files:    files,
	}, nil
}

// pauses returns a file that links the worker's pause to each function that has no body anywhere, if that function
// only passes time or is never used.
func (p *userPackage) pauses(packageName string) string {
	text, files := "package "+packageName+"\n\nimport _ \"unsafe\"\n\n", p.built()
	for _, file := range files {
		for _, function := range file.bodiless() {
			isLinked := slices.ContainsFunc(files, func(f *goFile) bool { return f.links(function) })
			if isLinked || strings.Contains(p.assembly, "·"+function+"(") {
				continue
			}
			mentions := 0
			for _, f := range files {
				mentions += f.mentions(function)
			}
			if slices.Contains(p.lock.Pauses, function) || mentions == 1 {
				text += fmt.Sprintf("//go:linkname %s main.pause\n", function)
			}
		}
	}
	return text
}

// debugDirectives returns the go:debug lines of a program or a test. They count only in the worker's main package.
func (p *userPackage) debugDirectives() (lines string) {
	for _, file := range p.built() {
		if p.name() != "main" && !file.isTest() {
			continue
		}
		for _, setting := range file.directives("debug") {
			lines += "//go:debug " + setting + "\n"
		}
	}
	return lines
}
