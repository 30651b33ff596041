// Package gomod finds the source of Go packages on this computer, and never uses the network.
package gomod

import (
	"cmp"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
	"golang.org/x/mod/semver"

	"github.com/locklab/locklab/internal/system/rebuild"
)

// Folders finds the source of packages. It reads go.mod and go.work itself, since go list takes longer than
// all the rest, and may write to the module or use the network.
type Folders struct {
	start, goroot, modcache string
	ready                   bool
	modules                 map[string]modules // by the folder of the main module
}

// From returns the folders of a build that starts in a folder. With no goroot, it is that of the installed Go.
func From(start, goroot string) *Folders { return &Folders{start: start, goroot: goroot} }

// modules are those that a build can use, by their paths.
type modules map[string]source

type source struct{ folder, version string }

func (f *Folders) prepare() {
	if f.ready {
		return
	}
	f.ready, f.modules = true, map[string]modules{}
	f.start, _ = filepath.Abs(f.start)
	installed, _ := rebuild.FindToolchain() // with no Go that works, its folders are just unknown
	f.goroot = cmp.Or(f.goroot, installed.GOROOT)
	f.modcache = cmp.Or(os.Getenv("GOMODCACHE"), installed.GOMODCACHE)
}

// OfFile returns the folder of a file as a binary records it, or "".
func (f *Folders) OfFile(file string) string {
	if filepath.IsAbs(file) {
		return existing(filepath.Dir(file))
	}
	// The rest is what -trimpath leaves.
	f.prepare()
	folder := path.Dir(file)
	if name, rest, ok := strings.Cut(folder, "@"); ok {
		version, below, _ := strings.Cut(rest, "/")
		// A module that is vendored or replaced is recorded with the version that was required.
		if inUse := f.modulesOf(f.start)[name]; inUse.version == version {
			return existing(filepath.Join(inUse.folder, below))
		}
		return existing(filepath.Join(f.cached(name, version), below))
	}
	if folder == "." || folder == "command-line-arguments" { // go run FILE.go
		return existing(f.start)
	}
	return cmp.Or(f.OfImport(folder, f.start), existing(filepath.Join(f.start, folder)))
}

// OfImport returns the folder of a package that is imported in another folder, or "".
func (f *Folders) OfImport(importPath, from string) string {
	f.prepare()
	if root, name := moduleAround(from); name == "std" {
		return cmp.Or(existing(filepath.Join(root, importPath)), existing(filepath.Join(root, "vendor", importPath)))
	}
	if first, _, _ := strings.Cut(importPath, "/"); f.goroot != "" && !strings.Contains(first, ".") {
		if standard := existing(filepath.Join(f.goroot, "src", importPath)); standard != "" {
			return standard
		}
	}
	// The versions that a dependency asks for count only if the main module is not known.
	if vendoring, _, ok := strings.Cut(filepath.ToSlash(from), "/vendor/"); ok {
		from = vendoring
	} else if strings.Contains(from, "@") {
		return cmp.Or(f.inModules(importPath, f.start), f.inModules(importPath, from))
	}
	return cmp.Or(f.inModules(importPath, from), f.inModules(importPath, f.start))
}

func (f *Folders) inModules(importPath, from string) string {
	usable := f.modulesOf(from)
	for name := importPath; name != "." && name != "/"; name = path.Dir(name) {
		if m, ok := usable[name]; ok {
			if folder := existing(filepath.Join(m.folder, importPath[len(name):])); folder != "" {
				return folder
			}
		}
	}
	return ""
}

func (f *Folders) modulesOf(folder string) modules {
	root, _ := moduleAround(folder)
	root = cmp.Or(root, folder)
	if known, ok := f.modules[root]; ok {
		return known
	}
	mains, vendor := []string{root}, filepath.Join(root, "vendor")
	var work *modfile.WorkFile
	workspace := workspaceAround(root)
	if workspace != "" {
		work, _ = modfile.ParseWork(workspace, ReadSmall(workspace), nil)
	}
	if work != nil {
		workspace = filepath.Dir(workspace)
		vendor = filepath.Join(workspace, "vendor")
		for _, use := range work.Use {
			mains = append(mains, from(workspace, use.Path))
		}
	}

	all := modules{}
	required, replaced := map[string]string{}, map[string]string{}
	for _, main := range mains {
		file := parseGoMod(main)
		all[file.Module.Mod.Path] = source{folder: main}
		for _, r := range file.Require {
			required[r.Mod.Path] = higher(required[r.Mod.Path], r.Mod.Version)
		}
		f.replace(replaced, file.Replace, required, main)
	}
	if work != nil {
		f.replace(replaced, work.Replace, required, workspace)
	}
	for name, version := range required {
		vendored := existing(filepath.Join(vendor, name))
		all[name] = source{cmp.Or(all[name].folder, vendored, replaced[name], f.cached(name, version)), version}
	}
	f.modules[root] = all
	return all
}

func higher(a, b string) string {
	if semver.Compare(a, b) > 0 {
		return a
	}
	return b
}

func (f *Folders) replace(replaced map[string]string, rules []*modfile.Replace, required map[string]string, in string) {
	for _, r := range rules {
		switch {
		case r.Old.Version != "" && r.Old.Version != required[r.Old.Path]:
		case r.New.Version == "":
			replaced[r.Old.Path] = from(in, r.New.Path)
		default:
			replaced[r.Old.Path] = f.cached(r.New.Path, r.New.Version)
		}
	}
}

func (f *Folders) cached(name, version string) string {
	name, _ = module.EscapePath(name) // one that is invalid leads to no folder
	version, _ = module.EscapeVersion(version)
	return filepath.Join(f.modcache, name+"@"+version)
}

func parseGoMod(folder string) *modfile.File {
	text := ReadSmall(filepath.Join(folder, "go.mod"))
	file, err := modfile.Parse("go.mod", text, nil)
	if err != nil {
		file, err = modfile.ParseLax("go.mod", text, nil) // which skips newer directives, but replace too
	}
	if err != nil || file.Module == nil {
		return &modfile.File{Module: &modfile.Module{}}
	}
	return file
}

// ImportPathOf returns the folder itself if it is in no module.
func ImportPathOf(folder string) string {
	root, name := moduleAround(folder)
	below, err := filepath.Rel(root, folder)
	if name == "" || err != nil {
		return folder
	}
	below = filepath.ToSlash(below)
	if vendored, ok := strings.CutPrefix(below, "vendor/"); ok {
		return vendored
	}
	if name == "std" {
		return below
	}
	return path.Join(name, below)
}

func moduleAround(folder string) (root, name string) {
	file := above(folder, "go.mod")
	if file == "" {
		return "", ""
	}
	return filepath.Dir(file), modfile.ModulePath(ReadSmall(file))
}

func workspaceAround(folder string) string {
	switch chosen := os.Getenv("GOWORK"); chosen {
	case "off":
		return ""
	case "", "auto":
		return above(folder, "go.work")
	default:
		return chosen
	}
}

// above returns the nearest file of a name in a folder or those around it, or "".
func above(folder, name string) string {
	for ; !isFile(filepath.Join(folder, name)); folder = filepath.Dir(folder) {
		if folder == filepath.Dir(folder) {
			return ""
		}
	}
	return filepath.Join(folder, name)
}

func from(folder, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(folder, name)
}

func isFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular()
}

// existing returns a folder's name if there is such a folder, and otherwise "".
func existing(folder string) string {
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return ""
	}
	return folder
}

// MostBytes is the size of the largest file that [ReadSmall] reads.
const MostBytes = 3 << 20

// ReadSmall returns nil for a file that is huge, special or unreadable.
func ReadSmall(name string) []byte {
	info, err := os.Stat(name)
	if err != nil || !info.Mode().IsRegular() || info.Size() > MostBytes {
		return nil
	}
	return ReadStart(name, info.Size())
}

// ReadStart returns the first bytes of a file, or nil if it is unreadable.
func ReadStart(name string, size int64) []byte {
	file, err := os.Open(name)
	if err != nil {
		return nil
	}
	defer file.Close()
	text := make([]byte, size)
	n, _ := io.ReadFull(file, text) // the file may be shorter
	return text[:n]
}
