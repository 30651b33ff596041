//go:build !stdonly

package native

import (
	"context"
	"errors"
	"fmt"
	"go/version"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
)

// ourLanguage is the version of Go that locklab's own code needs.
const ourLanguage = "go1.26"

// target is what a worker is compiled with, and for.
type target struct {
	rebuild.Toolchain
	rebuild.Target
}

func (t target) tags() []string { return append(t.Tags(), ownTags...) }

// copiedPackage is a package on its way into the workspace. It becomes a module by itself there, which lets it
// keep its import path and its version of the language.
type copiedPackage struct {
	path     string
	language string // such as go1.21
	files    rebuild.Files
	original string // its folder, for messages
}

var callOfRecover = regexp.MustCompile(`\brecover\s*\(`)

func (p copiedPackage) mayRecover() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(p.files)), callOfRecover.MatchString)
}

func compile(
	ctx context.Context, lock *usercode.Lock, wanted rebuild.Target, compiled func(packages int),
) (string, error) {
	toolchain, err := rebuild.FindToolchain()
	if err != nil {
		return "", err
	}
	t := target{toolchain, wanted}
	packages, files, err := workspaceFor(ctx, lock, t)
	if err != nil {
		return "", err
	}
	program := rebuild.Program{
		Files: files, Main: folderOf(0), Target: wanted, StandardOnly: true, Tags: t.tags(),
	}
	path, err := program.Build(ctx, compiled)
	if err != nil {
		return "", withOriginalNames(err, packages)
	}
	return path, nil
}

// workspaceFor returns all files of a worker's workspace, and the packages that were added to locklab's module.
// The first of those is the main one.
func workspaceFor(ctx context.Context, lock *usercode.Lock, t target) ([]copiedPackage, rebuild.Files, error) {
	user, err := readUserPackage(lock, t)
	if err != nil {
		return nil, nil, err
	}
	imported, err := listImports(ctx, user, t)
	if err != nil {
		return nil, nil, err
	}
	dependencies, err := imported.copies(user)
	if err != nil {
		return nil, nil, err
	}
	own, err := user.copy(imported)
	if err != nil {
		return nil, nil, err
	}
	theirs := append([]copiedPackage{own}, dependencies...)
	main, err := mainPackage(user, own.path, slices.ContainsFunc(theirs, copiedPackage.mayRecover))
	if err != nil {
		return nil, nil, err
	}
	packages, files := append([]copiedPackage{main}, theirs...), ourModuleFiles()
	uses, newest := "use .\n", ourLanguage
	for i, p := range packages {
		for name, text := range p.files {
			files[folderOf(i)+name] = text
		}
		files[folderOf(i)+"go.mod"] = goMod(p.path, p.language)
		uses += "use ./" + folderOf(i) + "\n"
		if version.Compare(p.language, newest) > 0 {
			newest = p.language
		}
	}
	files["go.work"] = goLine(newest) + uses + user.module.godebug(own.language)
	return packages, files, nil
}

func folderOf(index int) string { return fmt.Sprintf("copies/%d/", index) }

func goLine(language string) string { return "go " + strings.TrimPrefix(language, "go") + "\n" }

func goMod(path, language string) string { return fmt.Sprintf("module %q\n", path) + goLine(language) }

var beforeUserFile = regexp.MustCompile(`\S*` + strings.TrimSuffix(UserFolder, "/") + `[/\\]`)

// withOriginalNames has the compiler's messages name the user's files, and not their copies.
func withOriginalNames(err error, packages []copiedPackage) error {
	message := beforeUserFile.ReplaceAllString(err.Error(), "")
	for i, p := range packages {
		original := ""
		if p.original != "" {
			original = p.original + string(filepath.Separator)
		}
		message = strings.ReplaceAll(message, filepath.FromSlash(folderOf(i)), original)
	}
	return errors.New(message)
}
