package rebuild

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/version"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/process"
)

// Program is a whole module, or several with a go.work, and how to compile it. The result needs no C library.
type Program struct {
	Files  Files
	Main   string // the folder of its main package
	Target Target
	// StandardOnly sets the tag stdonly, under which a worker needs no other module, and so
	// no network and no module cache.
	StandardOnly bool
	// Tags are more build tags for a program that is StandardOnly.
	Tags []string
}

// Build returns the program's path in the user's cache, and compiles it unless it is there.
// compiled gets the number of packages that are done, each time it grows.
func (p Program) Build(ctx context.Context, compiled func(packages int)) (path string, err error) {
	toolchain, err := FindToolchain()
	if err != nil {
		return "", err
	}
	dir, err := os.UserCacheDir()
	if err == nil {
		dir = filepath.Join(dir, "locklab", "workers")
		err = os.MkdirAll(dir, 0o700)
	}
	if err != nil {
		return "", fmt.Errorf("there is no folder to keep compiled code in: %w; set XDG_CACHE_HOME to one", err)
	}
	settings := p.settings(toolchain)
	recipe := Files{
		"files": p.Files.hash(), "main": p.Main, "go": toolchain.GOVERSION + " " + toolchain.GOROOT,
		"target": p.Target.String() + " " + string(p.Target.Level), "settings": strings.Join(settings, " "),
		"tags": strings.Join(p.Tags, ","),
	}
	path = filepath.Join(dir, recipe.hash()+".exe")
	if _, err := os.Stat(path); err == nil {
		_ = os.Chtimes(path, time.Now(), time.Now()) // so that it is among the last to be cleared
		return path, nil
	}
	defer clearOld(dir)
	err = p.compile(ctx, path, settings, compiled)
	return path, cmp.Or(ctx.Err(), err)
}

// settings are the variables, other than the target's, that change the compiled code.
func (p Program) settings(toolchain Toolchain) []string {
	// Go reads 'go env -w' in place of a variable that is empty. A list with only a comma is not.
	experiments := func(list string) string { return "GOEXPERIMENT=" + list + "," }
	if p.StandardOnly {
		// A user's lock may need the user's experiments.
		return []string{experiments(toolchain.GOEXPERIMENT), "GOFIPS140=" + toolchain.GOFIPS140}
	}
	// An agent stands in for this program, and a host keeps it under a name that knows only this program's settings.
	settings := []string{experiments(ownSetting("GOEXPERIMENT")), "GOFIPS140=off"}
	if version.Compare(toolchain.GOVERSION, version.Lang(runtime.Version())) >= 0 {
		settings = append(settings, "GOTOOLCHAIN=local") // only an older Go has reason to fetch another
	}
	return settings
}

func (p Program) command(dir, output string, settings []string) *exec.Cmd {
	arguments := []string{"build", "-v", "-buildvcs=false", "-o", output,
		"-ldflags=-s -w -checklinkname=0 -X " + Module + "/internal/system/rebuild.builtFrom=" + Code()}
	// A go that is killed leaves its temporary files, so they go where they will be cleared.
	environment := slices.Concat(p.Target.Environment(), settings, []string{"GOTMPDIR=" + dir})
	if _, isWorkspace := p.Files["go.work"]; isWorkspace {
		environment = append(environment, "GOWORK="+filepath.Join(dir, "go.work"), "GOFLAGS=-mod=readonly")
	} else {
		environment = append(environment, "GOWORK=off", "GOFLAGS=-mod=mod")
	}
	if p.StandardOnly {
		// Each edit of a lock is built in a new folder. With no paths, the rest comes from Go's cache.
		tags := append([]string{"stdonly"}, p.Tags...)
		arguments = append(arguments, "-trimpath", "-tags="+strings.Join(tags, ","))
		environment = append(environment, Offline()...)
	}
	command := exec.Command("go", append(arguments, "./"+p.Main)...)
	command.Dir, command.Env = dir, environment
	return command
}

func (p Program) compile(ctx context.Context, to string, settings []string, compiled func(int)) error {
	dir, err := os.MkdirTemp(filepath.Dir(to), "build-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // clearOld has another try
	for name, text := range p.Files {
		name = filepath.Join(dir, name)
		err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, []byte(text), 0o600))
		if err != nil {
			return err
		}
	}
	const built = "built.exe"
	command := p.command(dir, built, settings)
	output, err := command.StderrPipe()
	if err != nil {
		return err
	}
	child, err := process.StartChild(command, process.ChildOptions{Group: true})
	if err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() {
		child.Kill()
		output.Close()
	})()
	const mostMessages = 5
	var messages []error
	for lines, packages := bufio.NewScanner(output), 0; lines.Scan(); {
		switch line := lines.Text(); {
		case !strings.Contains(line, " "): // the name of a package
			packages++
			compiled(packages)
		case strings.HasPrefix(line, "#"), strings.HasPrefix(line, "go: downloading"):
		case len(messages) < mostMessages:
			messages = append(messages, errors.New(words.Tidy(line)))
		}
	}
	_, _ = io.Copy(io.Discard, output) // after a line that was too long
	if err := child.Wait(); err != nil {
		return cmp.Or(errors.Join(messages...), fmt.Errorf("go build: %w", err))
	}
	return os.Rename(filepath.Join(dir, built), to)
}

// clearOld keeps the programs that were used last. Each edit of a lock makes one.
func clearOld(dir string) {
	const kept = 16
	entries, _ := os.ReadDir(dir)
	made := func(e fs.DirEntry) time.Time {
		if info, err := e.Info(); err == nil {
			return info.ModTime()
		}
		return time.Time{}
	}
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return made(b).Compare(made(a)) })
	for _, entry := range entries[min(kept, len(entries)):] {
		_ = os.RemoveAll(filepath.Join(dir, entry.Name())) // one that is in use may stay
	}
}
