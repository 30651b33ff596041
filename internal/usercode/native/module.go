//go:build !stdonly

package native

import (
	"fmt"
	"go/version"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

// userModule is the module that a user's file lies in. It is zero if there is none.
type userModule struct {
	root, path string
	work       string // the go.work that rules it, if any
	// These come from the go.work if there is one, and decide how the runtime acts in a program that is built here.
	goLine   *modfile.Go
	settings []*modfile.Godebug
}

// readModule passes over mistakes. They matter only to imports, and the go command then reports them.
func readModule(root string) userModule {
	if root == "" {
		return userModule{}
	}
	text, _ := readRegular(filepath.Join(root, "go.mod"))
	m := userModule{root: root, path: modfile.ModulePath([]byte(text)), work: workAround(root)}
	if file, err := modfile.Parse("go.mod", []byte(text), nil); err == nil {
		m.goLine, m.settings = file.Go, file.Godebug
	}
	if text, isFile := readRegular(m.work); isFile {
		if file, err := modfile.ParseWork(m.work, []byte(text), nil); err == nil {
			m.goLine, m.settings = file.Go, file.Godebug
		}
	}
	return m
}

// workAround returns the go.work that go would use in a folder, or "".
func workAround(folder string) string {
	if chosen := os.Getenv("GOWORK"); chosen == "off" {
		return ""
	} else if chosen != "" && chosen != "auto" {
		return chosen
	}
	for previous := ""; folder != previous; previous, folder = folder, filepath.Dir(folder) {
		if _, isFile := readRegular(filepath.Join(folder, "go.work")); isFile {
			return filepath.Join(folder, "go.work")
		}
	}
	return ""
}

// importPath returns the path under which a package in the given folder is compiled. One that is not the
// folder's own package, or whose path could not be imported, gets a path below that. It can still import all that
// it could before.
func (m userModule) importPath(folder string, isFoldersOwn bool) string {
	const below = "locklab_user"
	relative, err := filepath.Rel(m.root, folder)
	if err != nil || module.CheckImportPath(m.path) != nil {
		return below
	}
	path := m.path
	for element := range strings.SplitSeq(filepath.ToSlash(relative), "/") {
		switch {
		case element == ".":
		case element == "vendor", module.CheckImportPath(path+"/"+element) != nil:
			return path + "/" + below
		default:
			path += "/" + element
		}
	}
	// A single word may be Go's own, as "main" and "sync" are.
	if !isFoldersOwn || !strings.ContainsAny(path, "./") {
		return path + "/" + below
	}
	return path
}

// godebug returns the lines of a go.work that make the runtime act as in the module's own programs.
func (m userModule) godebug(language string) string {
	defaults, others := language, ""
	if m.goLine != nil {
		defaults = version.Lang("go" + m.goLine.Version)
	}
	for _, setting := range m.settings {
		if setting.Key == "default" {
			defaults = setting.Value
		} else {
			others += fmt.Sprintf("godebug %s=%s\n", setting.Key, setting.Value)
		}
	}
	return "godebug default=" + defaults + "\n" + others
}
