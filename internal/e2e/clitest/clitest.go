// Package clitest lets tests run the real locklab binary, in a pipe or on a
// pseudo-terminal. A package that uses it needs
//
//	func TestMain(m *testing.M) { clitest.Main(m) }
package clitest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Patience bounds every wait. It is long, because tests must pass on a busy machine.
const Patience = 30 * time.Second

var (
	buildDir string
	// Tests may change their directory and environment before the first build.
	packageDir, _ = os.Getwd()
	buildEnv      = os.Environ()
)

// Main runs the tests, and removes the binary after them.
func Main(m *testing.M) {
	// With a handler here, the binary does not inherit that a signal is ignored, as under nohup.
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGHUP} {
		if signal.Ignored(s) {
			signal.Notify(make(chan os.Signal, 1), s)
		}
	}
	var err error
	if buildDir, err = os.MkdirTemp("", "locklab-test-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(buildDir) //nolint:errcheck // nobody is left to tell
	m.Run()
}

func build(name string, environment ...string) (string, error) {
	if buildDir == "" {
		return "", errors.New("TestMain must call clitest.Main")
	}
	// With the flags of go test, all packages come from the build cache. Leaving
	// out the debugging information halves the time of linking.
	path := filepath.Join(buildDir, name)
	cmd := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", path, "github.com/locklab/locklab")
	cmd.Dir, cmd.Env = packageDir, slices.Concat(buildEnv, environment)
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return path, nil
}

var buildOnce = sync.OnceValues(func() (string, error) { return build("locklab") })

// Binary returns the path of the binary, which is built on first use.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := buildOnce()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

var buildPortableOnce = sync.OnceValues(func() (string, error) {
	return build("locklab-portable", "GOFLAGS="+os.Getenv("GOFLAGS")+" -tags=portable")
})

// Portable returns the path of a binary for Linux that runs the code of macOS. It is built on first use.
func Portable(t testing.TB) string {
	t.Helper()
	path, err := buildPortableOnce()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// Release builds the binary as a release has it: static, and for the given platform.
func Release(t testing.TB, system, processor string) string {
	t.Helper()
	path, err := build("locklab-"+system+"-"+processor+".exe", "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// Command returns a command for the binary, to run in an empty folder with a
// colour terminal and a UTF-8 locale. Append to its Env to change those. It is
// killed when the test ends, or after twice Patience.
func Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	return CommandOf(t, Binary(t), args...)
}

// CommandOf is Command for another build of the binary.
func CommandOf(t testing.TB, binary string, args ...string) *exec.Cmd {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*Patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Dir, cmd.WaitDelay = t.TempDir(), Patience
	cmd.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		dropped := []string{
			"CI", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "COLORTERM", "COLUMNS", "LC_ALL", "LC_CTYPE",
		}
		return slices.Contains(dropped, name)
	})
	cmd.Env = append(cmd.Env, "TERM=xterm-256color", "LANG=C.UTF-8", "XDG_STATE_HOME="+t.TempDir())
	return cmd
}

// Outcome is how a run in a pipe ended.
type Outcome struct {
	Stdout, Stderr string
	Status         int
}

// Run runs the binary in a pipe, to its end.
func Run(t testing.TB, args ...string) Outcome {
	t.Helper()
	return Finish(t, Command(t, args...))
}

// Finish is Run for a command that the test has adjusted.
func Finish(t testing.TB, cmd *exec.Cmd) Outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return Outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// Eventually waits until done reports true, and reports whether it did in time.
func Eventually(done func() bool) bool {
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}
