// Package gocmd turns the user's go command into one that compiles the recorder in. It does so with go's
// -overlay, so nothing changes in the user's module or Go installation.
package gocmd

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/program/probe"
)

// Command is a go command that compiles the recorder in. It is to be run in the current folder.
type Command struct {
	Path string
	Args []string // with Args[0]
	Env  []string // to add to the environment
	// Runs says that the command runs what it builds. It is false for build, install, test -c and -n.
	Runs bool
	// GOROOT is that of the Go that will build, after any switch of toolchains.
	GOROOT string

	line    line
	overlay string
	store   *store
}

// Folder is where go builds: that of its flag -C, or else the current one.
func (c Command) Folder() string {
	if len(c.line.chdir) == 0 {
		return "."
	}
	last := c.line.chdir[len(c.line.chdir)-1]
	if _, folder, isJoined := strings.Cut(last, "="); isJoined && len(c.line.chdir) == 1 {
		return folder
	}
	return last
}

var goName = regexp.MustCompile(`^go(tip|-?1(\.\d+)*((rc|beta)\d+)?)?(\.exe)?$`)

// IsGo reports whether a program is go, a path to it, or a wrapper such as go1.25.3.
func IsGo(program string) bool { return goName.MatchString(filepath.Base(program)) }

// Prepare takes a command line that starts with go. An error says what to do instead.
func Prepare(ctx context.Context, args []string) (Command, error) {
	return prepare(ctx, args, probe.Files)
}

// Close lets the recorder's files be cleared once they are old. Call it when the command has ended.
func (c Command) Close() {
	if c.store != nil {
		c.store.close()
	}
}

// recorder is probe.Files, or what a test has in its place.
type recorder func(goroot, version string) (map[string][]byte, error)

func prepare(ctx context.Context, args []string, recorder recorder) (Command, error) {
	line, err := parse(args)
	if err != nil {
		return Command{}, err
	}
	path, err := locate(line.program)
	if err != nil {
		return Command{}, err
	}
	chain, err := findToolchain(ctx, path, line)
	if err != nil {
		return Command{}, err
	}
	line.defaults = parseGOFLAGS(chain.GOFLAGS)
	if err := chain.check(line); err != nil {
		return Command{}, err
	}
	sources, err := recorder(chain.GOROOT, chain.version())
	if err != nil {
		return Command{}, err
	}
	if err := checkCoverage(line, sources); err != nil {
		return Command{}, err
	}

	c := Command{Path: path, Runs: line.runs(), GOROOT: chain.GOROOT, line: line}
	if c.store, err = openStore(ctx); err != nil {
		return Command{}, err
	}
	if err := c.addOverlay(chain, sources); err != nil {
		c.Close()
		return Command{}, err
	}
	c.Args = line.with(c.overlay)
	return c, nil
}

func (c *Command) addOverlay(chain toolchain, sources map[string][]byte) error {
	replaced, err := usersOverlay(c.line, chain.GOROOT, sources)
	if err != nil {
		return err
	}
	if isBelow(chain.GOROOT, chain.GOMODCACHE) {
		// Go refuses an overlay there, but does not look behind a link. The toolchain's own go must be
		// started, since one that switches to it sets GOROOT again.
		if c.GOROOT, err = c.store.link(chain.GOROOT); err != nil {
			return err
		}
		c.Path = filepath.Join(c.GOROOT, "bin", "go")
		c.Env = []string{"GOROOT=" + c.GOROOT}
	}
	folder, err := c.store.put(sources)
	if err != nil {
		return err
	}
	for name := range sources {
		replaced[filepath.Join(c.GOROOT, name)] = filepath.Join(folder, name)
	}
	c.overlay, err = c.store.putOverlay(replaced)
	return err
}

func locate(program string) (string, error) {
	path, err := exec.LookPath(program)
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("there is no %s on the PATH; install Go, or give the path of its go command",
			words.Quote(program))
	case err != nil:
		return "", fmt.Errorf("cannot run %s: %w", words.Quote(program), errors.Unwrap(err))
	}
	return filepath.Abs(path)
}

// isBelow compares the names alone, as go does.
func isBelow(path, folder string) bool {
	const separator = string(filepath.Separator)
	return folder != "" && strings.HasPrefix(filepath.Clean(path)+separator, filepath.Clean(folder)+separator)
}
