package presets

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/presets/internal/expr"
)

// course has a file for each exercise. A number before its name sets the order.
//
//go:embed course/*.toml
var course embed.FS

// Folder returns where the user's own presets are listed from. It is empty if the
// user has no configuration folder.
func Folder() string {
	config, err := os.UserConfigDir()
	if err != nil {
		return ""
	}
	return filepath.Join(config, "locklab", "presets")
}

// MakeFolderFor creates Folder if path is to be a file in it. If that fails, so
// will saving the file, with a better message.
func MakeFolderFor(path string) {
	if folder := Folder(); folder != "" && filepath.Dir(path) == folder {
		_ = os.MkdirAll(folder, 0o777)
	}
}

// entry is a preset that has not been read yet.
type entry struct {
	name, path string
	builtIn    bool
}

func entries() (all []entry, err error) {
	files, _ := fs.Glob(course, "course/*.toml") // the pattern is well formed
	for _, file := range files {
		_, name, _ := strings.Cut(strings.TrimSuffix(path.Base(file), ".toml"), "-")
		all = append(all, entry{name, file, true})
	}
	folder := Folder()
	own, err := os.ReadDir(folder)
	if folder == "" || errors.Is(err, fs.ErrNotExist) {
		return all, nil
	}
	for _, file := range own {
		name, extension := file.Name(), filepath.Ext(file.Name())
		if !strings.EqualFold(extension, ".toml") || strings.HasPrefix(name, ".") {
			continue
		}
		// One that is named like an earlier one goes by its whole file name.
		if stem := strings.TrimSuffix(name, extension); indexOf(all, stem) < 0 {
			name = stem
		}
		all = append(all, entry{name: words.Line(name), path: filepath.Join(folder, file.Name())})
	}
	return all, err
}

func indexOf(all []entry, name string) int {
	return slices.IndexFunc(all, func(e entry) bool { return strings.EqualFold(e.name, name) })
}

func (e entry) read() (p *Preset, err error) {
	if e.builtIn {
		source, _ := course.ReadFile(e.path) // it was listed
		p, err = parse(e.path, source)
	} else if info, statErr := os.Stat(e.path); statErr == nil && !info.Mode().IsRegular() {
		// Opening a pipe would wait for ever.
		err = fmt.Errorf("%s: this is not a file", words.Line(e.path))
	} else {
		p, err = Load(e.path)
	}
	if err == nil {
		p.Name = e.name
	}
	return p, err
}

// List returns the course in its order, and then the presets in Folder. A file
// that cannot be read is a problem, and hides no other. Machine files that the
// presets name are left out.
func List() (all []*Preset, problems []error) {
	found, err := entries()
	if err != nil {
		problems = append(problems, err)
	}
	failed := map[string]error{}
	for _, e := range found {
		if p, err := e.read(); err != nil {
			failed[e.path] = err
		} else {
			all = append(all, p)
		}
	}
	for _, e := range found {
		err := failed[e.path]
		if err != nil && !slices.ContainsFunc(all, func(p *Preset) bool { return p.file.MachineFiles[e.path] }) {
			problems = append(problems, err)
		}
	}
	return all, problems
}

// Find returns the preset that List knows by a name, in any letter case, or else
// the one in the file of that name. A name that looks like a path means the file first.
func Find(name string) (*Preset, error) {
	_, err := os.Stat(name)
	exists, isPath := err == nil, filepath.Ext(name) != "" || filepath.Base(name) != name
	all, _ := entries() // a folder that cannot be read has nothing to find
	if i := indexOf(all, name); i >= 0 && (!exists || !isPath) {
		return all[i].read()
	}
	if name != "" && (exists || isPath) {
		return Load(name)
	}
	names := expr.Distinct(all, func(e entry) string { return e.name })
	if _, err := os.Stat(name + ".toml"); err == nil {
		names = []string{words.Line(name) + ".toml"}
	}
	return nil, fmt.Errorf("there is no preset or file %s%s; 'locklab preset' lists them",
		words.Quote(name), words.BestGuess(name, names))
}
