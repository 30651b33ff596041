package conformance

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/interp/compile"
)

const goMod = "module sample\n\ngo 1.26\n"

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// notLoaded is the error of a program that never started.
type notLoaded struct{ error }

func (n notLoaded) Unwrap() error { return n.error }

// interpret runs a program's main, and returns what it printed.
func interpret(t *testing.T, source string, limit time.Duration) (string, error) {
	t.Helper()
	folder := t.TempDir()
	write(t, filepath.Join(folder, "go.mod"), goMod)
	write(t, filepath.Join(folder, "main.go"), source)
	program, err := load.Read(t.Context(), filepath.Join(folder, "main.go")+":main", load.Options{})
	if err != nil {
		return "", notLoaded{err}
	}
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	defer cancel()
	var output strings.Builder
	code, err := compile.Program(ctx, program, interp.Running)
	if err == nil {
		err = code.Run(ctx, &output)
	}
	if err != nil && ctx.Err() != nil {
		err = ctx.Err()
	}
	return output.String(), err
}

// compiled returns what each program prints when Go compiles it. They share one binary, since linking is slow.
func compiled(t *testing.T, sources []string) (outputs []string) {
	t.Helper()
	const separator = "\x00the end of a program\n"
	folder := t.TempDir()
	var imports, calls strings.Builder
	for i, source := range sources {
		write(t, filepath.Join(folder, fmt.Sprint("p", i), "main.go"), asLibrary(source))
		fmt.Fprintf(&imports, "import p%d \"sample/p%[1]d\"\n", i)
		fmt.Fprintf(&calls, "p%d.Main()\nprint(%q)\n", i, separator)
	}
	write(t, filepath.Join(folder, "go.mod"), goMod)
	write(t, filepath.Join(folder, "main.go"), fmt.Sprintf("package main\n%sfunc main() {\n%s}\n", &imports, &calls))

	output, err := goRun(t, folder)
	if crashes := compilerCrash.FindAllSubmatch(output, -1); crashes != nil {
		for _, crash := range crashes {
			standIn := fmt.Sprintf("package main\nfunc main() { print(%q) }", notCompiled)
			write(t, filepath.Join(folder, string(crash[1]), "main.go"), asLibrary(standIn))
		}
		output, err = goRun(t, folder)
	}
	if err != nil {
		t.Fatalf("go run: %v\n%s", err, output[max(len(output)-4000, 0):])
	}
	return strings.Split(libraryNames.ReplaceAllString(string(output), "main"), separator)[:len(sources)]
}

// notCompiled is given as the output of a program that crashes Go's compiler, as a few generated ones do.
const notCompiled = "the compiler crashed"

var compilerCrash = regexp.MustCompile(`(?m)^(p\d+).main\.go:.*internal compiler error`)

func goRun(t *testing.T, folder string) ([]byte, error) {
	command := exec.CommandContext(t.Context(), "go", "run", "-gcflags=sample/...=-N -l", ".") // compiles faster
	command.Dir = folder
	command.Env = append(os.Environ(), "TZ=UTC", "GOFLAGS=", "GOWORK=off")
	return command.CombinedOutput()
}

// libraryName stands for main in the shared binary, and is as long, so that padded names of types agree.
const libraryName = "m4in"

var libraryNames = regexp.MustCompile(libraryName + `|sample/p\d+`)

func asLibrary(source string) string {
	return strings.Replace(source, "package main", "package "+libraryName, 1) + "\nfunc Main() { main() }\n"
}

// difference describes the first line in which two outputs differ.
func difference(got, want string) string {
	gotLines, wantLines := strings.Split(got+"\n(the end)", "\n"), strings.Split(want+"\n(the end)", "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			return fmt.Sprintf("line %d is\n\t%.300q, and in Go\n\t%.300q", i+1, gotLines[i], wantLines[i])
		}
	}
	return ""
}

// expect checks that a program ends normally, and prints what is wanted.
func expect(t *testing.T, source, want string) {
	t.Helper()
	got, err := interpret(t, source, time.Minute)
	if err != nil {
		t.Error(err)
	}
	if got != want {
		t.Error(difference(got, want))
	}
}
