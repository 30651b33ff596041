package load

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/gomod"
)

// folder is the file that the user named, among the others beside it.
type folder struct {
	path  string // absolute
	named usercode.File
	// others are built together with the named file, if the folder is a valid package.
	others []usercode.File
	// tested are the files of the package that an external test imports.
	tested []usercode.File
	// invalid says why the folder is no valid package, as far as is known.
	invalid string
	// leftOut tells of the files that go test would run before a test of the named file, and that are not followed.
	leftOut []string

	module  usercode.Module
	folders *gomod.Folders
}

// readFolder returns a file with the whole of its package if that compiles, and otherwise with as little as it needs.
func readFolder(ctx context.Context, file string) (*code, error) {
	if err := usercode.CheckLanguage(file); err != nil {
		return nil, err
	}
	text, _, err := textfile.Read(file, textfile.MiB)
	if err != nil {
		return nil, err
	}
	f := &folder{named: usercode.File{Name: filepath.Base(file), Text: string(text)}}
	if f.path, err = filepath.Abs(filepath.Dir(file)); err != nil {
		return nil, err
	}
	f.module, f.folders = usercode.Module(gomod.Around(f.path)), gomod.From(f.path, "")
	isBuilt := f.readOthers()
	w := newWorld(ctx, f.fetch)
	if isBuilt && f.invalid == "" {
		c, err := w.compile(f.sourceOf(f.others), f.path)
		if err == nil {
			c.source.Folder = f.path
			return c, nil
		}
		mistakes, isMistaken := errors.AsType[mistaken](err)
		if !isMistaken || f.others == nil {
			return nil, w.advised(err, f.sourceOf(f.others), f.path)
		}
		f.invalid = words.Tidy(mistakes.list[0].Error())
	}
	return f.compileApart(w)
}

func (f *folder) sourceOf(others []usercode.File) usercode.Source {
	source := usercode.Source{Files: append([]usercode.File{f.named}, others...), Module: f.module}
	source.Ignored = f.leftOut
	for _, file := range source.Files {
		if setting := timerSetting.FindStringSubmatch(file.Text); setting != nil {
			source.Module.BufferedTimers = setting[1] != "0"
		}
	}
	return source
}

var (
	timerSetting = regexp.MustCompile(`(?m)^//go:debug asynctimerchan=(\d)`)
	ignoreLine   = regexp.MustCompile(`(?m)^//(go:build| \+build) ignore\s*$`)
)

// readOthers reports whether Go would build the named file as a part of its folder.
func (f *folder) readOthers() (isBuilt bool) {
	if ignoreLine.MatchString(f.named.Text) {
		return false
	}
	wanted := packageClauseOf(f.named)
	declared := map[string]string{}
	f.noteDeclarations(f.named, declared)
	for _, name := range builtIn(builtHere(), f.path) {
		if name == f.named.Name {
			isBuilt = true
			continue
		}
		if isTest(name) && !isTest(f.named.Name) {
			continue
		}
		text, _, err := textfile.Read(filepath.Join(f.path, name), gomod.MostBytes)
		file := usercode.File{Name: name, Text: string(text)}
		switch clause := packageClauseOf(file); {
		case err != nil:
			f.noteInvalid("%s cannot be read", name)
		case clause == wanted:
			f.others = append(f.others, file)
			f.noteDeclarations(file, declared)
		case isTest(f.named.Name) && clause+"_test" == wanted:
			f.tested = append(f.tested, file)
		case !isTest(name) || clause != wanted+"_test":
			f.noteInvalid("%s is not in package %s", name, wanted)
		case declaresAny(file, []string{"init", "TestMain"}):
			f.leftOut = append(f.leftOut, words.Line(name)+", which prepares tests from outside the package")
		}
	}
	return f.preferSubject() && isBuilt
}

// preferSubject puts the file that a test is named after first, since others may declare the same names. It reports
// false if that file is not built with its folder.
func (f *folder) preferSubject() (isBuilt bool) {
	stem, isOfTest := strings.CutSuffix(f.named.Name, "_test.go")
	if !isOfTest {
		return true
	}
	name := strings.TrimSuffix(stem, "_verify") + ".go"
	if i := slices.IndexFunc(f.others, func(file usercode.File) bool { return file.Name == name }); i >= 0 {
		f.others[0], f.others[i] = f.others[i], f.others[0]
		return true
	}
	if !slices.Contains(builtIn(withIgnored(), f.path), name) {
		return true
	}
	text, _, _ := textfile.Read(filepath.Join(f.path, name), textfile.MiB) // one that cannot be read is not ignored
	subject := usercode.File{Name: name, Text: string(text)}
	if !ignoreLine.MatchString(subject.Text) || packageClauseOf(subject) != packageClauseOf(f.named) {
		return true
	}
	f.others = slices.Insert(f.others, 0, subject)
	f.noteInvalid("%s is not built with its folder", name)
	return false
}

func withIgnored() build.Context {
	platform := builtHere()
	platform.BuildTags = append(platform.BuildTags, "ignore")
	return platform
}

func (f *folder) noteInvalid(format string, arguments ...any) {
	if f.invalid == "" {
		f.invalid = words.Line(fmt.Sprintf(format, arguments...))
	}
}

// noteDeclarations spares a folder of separate programs the loading of all that they import.
func (f *folder) noteDeclarations(file usercode.File, declared map[string]string) {
	if f.invalid != "" {
		return
	}
	for _, u := range unitsOf(skim(file, 0)) {
		for _, name := range u.names {
			if u.receiverName() != nil || u.isInit() || name.Name == "_" {
				continue
			}
			if first := declared[name.Name]; first != "" && first != file.Name {
				f.noteInvalid("both %s and %s declare %s", first, file.Name, name.Name)
			}
			declared[name.Name] = file.Name
		}
	}
}

// skim parses as much as it can. Mistakes are reported when the file is compiled.
func skim(file usercode.File, mode parser.Mode) *ast.File {
	tree, _ := parser.ParseFile(token.NewFileSet(), "", file.Text, mode|parser.SkipObjectResolution)
	return tree
}

func packageClauseOf(file usercode.File) string {
	return skim(file, parser.PackageClauseOnly).Name.Name
}

// compileApart adds to the named file only those that declare the names that it lacks.
func (f *folder) compileApart(w *world) (*code, error) {
	var taken []usercode.File
	for left := slices.Clone(f.others); ; {
		c, err := w.compile(f.sourceOf(taken), f.path)
		if err == nil {
			if len(left) > 0 {
				c.source.Apart = f.invalid
			}
			return c, nil
		}
		missing := undeclaredIn(err)
		next := slices.IndexFunc(left, func(file usercode.File) bool { return declaresAny(file, missing) })
		if next < 0 {
			return nil, w.advised(err, f.sourceOf(taken), f.path)
		}
		taken = append(taken, left[next])
		left = slices.Delete(left, next, next+1)
	}
}

var undefined = regexp.MustCompile(`^undefined(?::| array length) ([\pL\pN_]+)(?:$| or)` +
	`|\(type [^.]* has no field or method ([\pL\pN_]+)|\(missing method ([\pL\pN_]+)`)

// undeclaredIn returns the names that the type checker could not find.
func undeclaredIn(err error) (names []string) {
	mistakes, _ := errors.AsType[mistaken](err)
	for _, mistake := range mistakes.list {
		if match := undefined.FindStringSubmatch(mistake.Msg); match != nil {
			names = append(names, strings.Join(match[1:], ""))
		}
	}
	return names
}

func declaresAny(file usercode.File, names []string) bool {
	return names != nil && slices.ContainsFunc(unitsOf(skim(file, 0)), func(u *unit) bool {
		return u.declaresAny(names...)
	})
}

// fetch is a [fetcher] that reads the disk.
func (f *folder) fetch(importPath, from string) (d usercode.Dependency, err error) {
	d.Path = importPath
	if d.Folder, d.GoVersion, err = f.folders.Find(importPath, from); err != nil {
		return d, err
	}
	add := func(name, text string) {
		d.Files = append(d.Files, usercode.File{Name: path.Join(usualName(importPath), name), Text: text})
	}
	if d.Folder == f.path {
		for _, file := range f.tested {
			add(file.Name, file.Text)
		}
	}
	if d.Files != nil {
		return d, nil
	}
	for _, name := range slices.DeleteFunc(builtIn(builtHere(), d.Folder), isTest) {
		text, _, err := textfile.Read(filepath.Join(d.Folder, name), gomod.MostBytes)
		if err != nil {
			return d, err
		}
		add(name, string(text))
	}
	if d.Files == nil {
		return d, fmt.Errorf("the package %s has no Go files that are built on this computer", importPath)
	}
	return d, nil
}
