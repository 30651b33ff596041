package gomod

import (
	"fmt"
	"go/version"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"
)

// unstatedVersion is the language of a module that has no go line.
const unstatedVersion = "go1.16"

// Module is what a go.mod says of the code in it.
type Module struct {
	Root      string
	GoVersion string // such as go1.21
	// BufferedTimers says that a program built here has the timers of Go 1.22 and older.
	BufferedTimers bool
}

// Around returns the module of a folder, which is zero if there is none.
func Around(folder string) Module {
	root, _ := moduleAround(folder)
	if root == "" {
		return Module{}
	}
	file := parseGoMod(root)
	module := Module{Root: root, GoVersion: versionOf(file.Go)}
	defaults, settings := module.GoVersion, file.Godebug
	if name := workspaceAround(root); name != "" {
		if work, err := modfile.ParseWork(name, ReadSmall(name), nil); err == nil {
			defaults, settings = versionOf(work.Go), work.Godebug
		}
	}
	asked := map[string]string{"default": defaults}
	for _, setting := range settings {
		asked[setting.Key] = setting.Value
	}
	module.BufferedTimers = version.Compare(asked["default"], "go1.23") < 0
	if value, isSet := asked["asynctimerchan"]; isSet {
		module.BufferedTimers = value != "0"
	}
	return module
}

func versionOf(line *modfile.Go) string {
	if line == nil {
		return unstatedVersion
	}
	return version.Lang("go" + line.Version)
}

// NotDownloaded is the error for a package of a module that is required, but is not on this computer.
type NotDownloaded struct{ Module, Root string }

func (n NotDownloaded) Error() string {
	return fmt.Sprintf("the module %s has not been downloaded; run 'go mod download' in %s", n.Module, n.Root)
}

// Find returns the folder and the language version of a package outside the standard library, which is
// imported in another folder.
func (f *Folders) Find(importPath, from string) (folder, goVersion string, err error) {
	f.prepare()
	root, _ := moduleAround(f.start)
	if root == "" {
		return "", "", fmt.Errorf("there is no go.mod that provides the package %s; "+
			"run 'go mod init example' and 'go mod tidy' in %s", importPath, f.start)
	}
	// A go.mod from before Go 1.17 does not list what its dependencies require.
	for _, usable := range []modules{f.modulesOf(f.start), f.modulesOf(from)} {
		for name := importPath; name != "." && name != "/"; name = path.Dir(name) {
			module, isRequired := usable[name]
			if !isRequired {
				continue
			}
			if existing(module.folder) == "" {
				return "", "", NotDownloaded{name, root}
			}
			if folder := existing(filepath.Join(module.folder, importPath[len(name):])); folder != "" {
				return folder, languageOf(name, module.folder), nil
			}
		}
	}
	// Nor need it list all that is vendored.
	if folder := existing(filepath.Join(root, "vendor", importPath)); folder != "" {
		return folder, languageOf(importPath, folder), nil
	}
	return "", "", fmt.Errorf("no required module provides the package %s; run 'go mod tidy' in %s", importPath, root)
}

// languageOf returns the go line of a module, which a vendor folder keeps in a list of its own.
func languageOf(name, folder string) string {
	vendor, isVendored := strings.CutSuffix(filepath.ToSlash(folder), "/vendor/"+name)
	if !isVendored {
		return versionOf(parseGoMod(folder).Go)
	}
	_, entry, _ := strings.Cut(string(ReadSmall(filepath.Join(vendor, "vendor", "modules.txt"))), "# "+name+" ")
	entry, _, _ = strings.Cut(entry, "\n# ")
	for line := range strings.Lines(entry) {
		if _, number, isStated := strings.Cut(line, " go "); isStated && strings.HasPrefix(line, "##") {
			return version.Lang("go" + strings.TrimSpace(number))
		}
	}
	return unstatedVersion
}
