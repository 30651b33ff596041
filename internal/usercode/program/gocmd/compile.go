package gocmd

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/system/process"
)

// fewestPackages is the smallest build that is made beforehand. A smaller one is the usual rebuild after an
// edit, and doing it here would compile the main package twice.
const fewestPackages = 8

// Compile builds the command's packages into Go's cache, so that a long build can show its progress. It calls
// progress, on the caller's goroutine, only if there is much to compile. It ignores errors, which the command
// itself then prints.
func (c Command) Compile(ctx context.Context, progress func(done, total int)) {
	if c.store == nil || c.line.isOn("a") || c.line.isOn("n") {
		return // the command would make no use of the work
	}
	// A go that is killed leaves its temporary files, so they go where they will be cleared.
	scratch, err := os.MkdirTemp(c.store.folder, "build-")
	if err != nil {
		return
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // clearOld has another try

	// With -n, go prints a comment of three lines before the commands for each package.
	rules := 0
	c.compile(ctx, scratch, "-n", func(line string) {
		if line == "#" {
			rules++
		}
	})
	total := rules / 2
	if total < fewestPackages || ctx.Err() != nil {
		return
	}

	// With -v, it prints the path of each package as it starts on it.
	started := 0
	c.compile(ctx, scratch, "-v", func(line string) {
		if line != "" && !strings.ContainsAny(line, " \t:") {
			progress(min(started, total-1), total)
			started++
		}
	})
	if started > 0 && ctx.Err() == nil {
		progress(total, total)
	}
}

// compile runs a go command that compiles what c does, and reads its standard error.
func (c Command) compile(ctx context.Context, scratch, mode string, read func(line string)) {
	l := c.line
	env := slices.Concat(os.Environ(), c.Env, []string{"GOTMPDIR=" + scratch})
	subcommand, options := "list", []string{"-e", "-export"}
	switch {
	case l.isVersioned(): // which go list does not take
		subcommand, options = "install", []string{"-json=false"}
		env = append(env, "GOBIN="+scratch)
	case l.verb == test:
		options = append(options, "-test")
	}
	options = append(options, mode, "-x=false", "-overlay="+c.overlay)
	args := slices.Concat([]string{c.Path, subcommand}, l.chdir, options, l.buildFlags(), []string{"--"}, l.packages)
	runTied(ctx, args, env, read)
}

// runTied ends the compilers too when ctx or this program ends. They would outlive a go that was killed alone.
func runTied(ctx context.Context, args, env []string, read func(line string)) {
	command := exec.Command(args[0], args[1:]...)
	command.Env = env
	stderr, err := command.StderrPipe()
	if err != nil {
		return
	}
	child, err := process.StartChild(command, process.ChildOptions{Group: true})
	if err != nil {
		return
	}
	defer context.AfterFunc(ctx, func() {
		child.Kill()
		stderr.Close()
	})()
	lines := bufio.NewScanner(stderr)
	lines.Buffer(nil, 1<<24) // -n prints the names of all of a package's files on one line
	for lines.Scan() {
		read(lines.Text())
	}
	_, _ = io.Copy(io.Discard, stderr)
	_ = child.Wait()
}
