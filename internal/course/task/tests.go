package task

import (
	"cmp"
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/experiment"
)

// Test is a function of the teacher's that verify runs under every schedule.
type Test struct {
	Name string
	// Claim tells the student what it checks.
	Claim string
}

// TestsIn returns the functions of a file whose names start with Test. A function's comment is its claim.
func TestsIn(source string) (tests []Test, err error) {
	file, err := parser.ParseFile(token.NewFileSet(), TestsFile, source, parser.ParseComments)
	if err != nil {
		return nil, err
	}
	for _, declaration := range file.Decls {
		if f, is := declaration.(*ast.FuncDecl); is && f.Recv == nil && strings.HasPrefix(f.Name.Name, "Test") {
			name := f.Name.Name
			tests = append(tests, Test{name, cmp.Or(words.Tidy(f.Doc.Text()), name+" passes in every schedule.")})
		}
	}
	return tests, nil
}

func (c *Code) compileTests(ctx context.Context, all []usercode.File) (tests []experiment.LockChoice, err error) {
	if err := letsTestsFinish(all[len(all)-1]); err != nil {
		return nil, err
	}
	var names []string
	for _, test := range c.Tests {
		names = append(names, test.Name)
	}
	functions, err := load.ReadFunctions(ctx, names, all...)
	for _, function := range functions {
		function.Untimed = !slices.Contains(importsOf(c.Harness), "time")
		tests = append(tests, experiment.LockChoice{Lock: function.Name, Own: function})
	}
	return tests, err
}

// letsTestsFinish refuses code that could end a test before it has checked anything.
func letsTestsFinish(student usercode.File) (err error) {
	for _, path := range importsOf(student.Text) {
		if path == "os" || path == "testing" {
			return fmt.Errorf("%s imports %s, which could end the tests early; leave it out", student.Name, path)
		}
	}
	file, _ := parser.ParseFile(token.NewFileSet(), "", student.Text, 0) // the loader reports mistakes
	ast.Inspect(file, func(node ast.Node) bool {
		if name, is := node.(*ast.Ident); is && name.Name == "Goexit" {
			err = fmt.Errorf("%s uses runtime.Goexit, which could end the tests early; return instead", student.Name)
		}
		return err == nil
	})
	return err
}

func importsOf(source string) (paths []string) {
	file, _ := parser.ParseFile(token.NewFileSet(), "", source, parser.ImportsOnly) // the loader reports mistakes
	for _, imported := range file.Imports {
		path, _ := strconv.Unquote(imported.Path.Value)
		paths = append(paths, path)
	}
	return paths
}
