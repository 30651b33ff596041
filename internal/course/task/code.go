package task

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/experiment"
)

// Code asks for a file of Go: a lock, or else whatever the teacher's tests call. It is only ever interpreted.
type Code struct {
	File, Starter string
	// Harness, if set, is the teacher's file that calls the student's code. It has the lock to judge, or the Tests.
	Harness string
	Tests   []Test
	Rules   []Rule
	// MostBytes, unless it is 0, bounds the memory of a new lock for that many Threads.
	MostBytes, Threads int
	Rounds             int // for verify; 0 for its own choice
}

const (
	// LongestSource is the limit of a student's file, in bytes.
	LongestSource = 64 << 10
	// HarnessFile is what messages call a harness with a lock.
	HarnessFile = "harness.go"
	// TestsFile is what they call one with tests.
	TestsFile = "tests.go"
)

// HasTests reports whether the code is judged by tests, and so is no lock that could be timed.
func (c *Code) HasTests() bool { return c.Tests != nil }

// buildLine comes before the starter in the student's file, and keeps the file out of any Go package in its folder.
const buildLine = "//go:build ignore"

// IsStarter reports whether the source is still what [Code.Fetch] wrote.
func IsStarter(c *Code, source string) bool {
	return strings.TrimSpace(strings.TrimPrefix(source, buildLine)) == strings.TrimSpace(c.Starter)
}

// Fetch returns the student's file in the current folder. If there is none, it writes the starter.
func (c *Code) Fetch(watched load.Texts) (source string, isNew bool, err error) {
	err = files.Create(c.File, []byte(buildLine+"\n\n"+c.Starter))
	isNew = err == nil
	watched.Look(c.File) // before reading, so that no save goes unseen
	if !isNew && !errors.Is(err, fs.ErrExist) {
		return "", false, fmt.Errorf("%w; start locklab in a folder that you can write to", err)
	}
	if !files.IsFile(c.File) {
		return "", false, fmt.Errorf("%s is not a file; start locklab in another folder", c.File)
	}
	text, _, err := textfile.Read(c.File, LongestSource)
	return string(text), isNew, err
}

// Placeholder stands for the student's lock until there is one.
func (c *Code) Placeholder() experiment.LockChoice {
	return experiment.LockChoice{
		Lock: c.File,
		Own:  &usercode.Lock{Name: c.File, Path: c.File, Timed: c.has(Timeout), Reads: c.has(Readers)},
	}
}

// Compile returns the lock in a student's source, or else the tests with that source.
func (c *Code) Compile(ctx context.Context, source string) ([]experiment.LockChoice, error) {
	all, err := c.filesWith(source)
	if err != nil {
		return nil, err
	}
	if c.HasTests() {
		return c.compileTests(ctx, all)
	}
	lock, err := load.ReadText(ctx, all...)
	if _, several := errors.AsType[load.Several](err); several {
		return nil, errors.New(c.File + " has several locks; call the one to be judged Lock")
	}
	return []experiment.LockChoice{{Lock: c.File, Own: lock}}, err
}

// filesWith returns the harness, if there is one, and then the student's file.
func (c *Code) filesWith(source string) ([]usercode.File, error) {
	if len(source) > LongestSource {
		return nil, fmt.Errorf("%s has more than %d KiB", c.File, LongestSource>>10)
	}
	student := usercode.File{Name: c.File, Text: source}
	if c.Harness == "" {
		return []usercode.File{student}, nil
	}
	harness := usercode.File{Name: HarnessFile, Text: c.Harness}
	if c.HasTests() {
		harness.Name = TestsFile
	}
	return []usercode.File{harness, student}, c.leavesTheHarnessAlone(source)
}

// leavesTheHarnessAlone refuses a file that would change what the harness means.
func (c *Code) leavesTheHarnessAlone(source string) error {
	theirs, _ := parser.ParseFile(token.NewFileSet(), "", source, 0) // the loader reports mistakes
	ours, _ := parser.ParseFile(token.NewFileSet(), "", c.Harness, 0)
	if theirs.Name.Name != "" && theirs.Name.Name != ours.Name.Name {
		return fmt.Errorf("%s must be in package %s", c.File, ours.Name.Name)
	}
	if theirs.Scope == nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(theirs.Scope.Objects)) {
		isBuiltIn := slices.Contains([]string{"panic", "true", "false", "nil", "new", "make"}, name)
		isUsed := slices.ContainsFunc(ours.Unresolved, func(use *ast.Ident) bool { return use.Name == name })
		if ours.Scope.Lookup(name) != nil || isBuiltIn || isUsed && types.Universe.Lookup(name) != nil {
			needs := map[bool]string{false: "the harness needs", true: "the tests need"}[c.HasTests()]
			return fmt.Errorf("%s gives %s a new meaning, and %s that name; choose another", c.File, name, needs)
		}
	}
	return nil
}
