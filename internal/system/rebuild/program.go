package rebuild

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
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

// Platform is a system and a processor, by Go's names for them.
type Platform struct{ OS, Arch string }

// Here is the platform of this program.
var Here = Platform{runtime.GOOS, runtime.GOARCH}

func (p Platform) String() string { return p.OS + "/" + p.Arch }

// Program is a whole module, or several with a go.work, and how to compile it. The result needs no C library.
type Program struct {
	Files    Files
	Main     string // the folder of its main package
	Platform Platform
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
	recipe := Files{
		"files": p.Files.hash(), "go": toolchain.codeSettings(), "platform": p.Platform.String(),
		"tags": strings.Join(p.Tags, ","),
	}
	path = filepath.Join(dir, recipe.hash()+".exe")
	if _, err := os.Stat(path); err == nil {
		_ = os.Chtimes(path, time.Now(), time.Now()) // so that it is among the last to be cleared
		return path, nil
	}
	defer clearOld(dir)
	err = p.compile(ctx, path, compiled)
	return path, cmp.Or(ctx.Err(), err)
}

func (p Program) command(dir, output string) *exec.Cmd {
	arguments := []string{"build", "-v", "-buildvcs=false", "-o", output,
		"-ldflags=-s -w -checklinkname=0 -X " + Module + "/internal/system/rebuild.builtFrom=" + Code()}
	// A go that is killed leaves its temporary files, so they go where they will be cleared.
	environment := append(p.Platform.Environment(), "GOTMPDIR="+dir)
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

func (p Program) compile(ctx context.Context, to string, compiled func(int)) error {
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
	command := p.command(dir, built)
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
