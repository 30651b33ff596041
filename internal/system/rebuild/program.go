package rebuild

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// Platform is a system and a processor, by Go's names for them.
type Platform struct{ OS, Arch string }

// Here is the platform of this program.
var Here = Platform{runtime.GOOS, runtime.GOARCH}

func (p Platform) String() string { return p.OS + "/" + p.Arch }

// ErrNoGo says that nothing can be compiled here.
var ErrNoGo = errors.New("there is no working 'go' on the PATH")

// Program is a whole module, and how to compile it. The result needs no C library.
type Program struct {
	Files    Files
	Main     string // the folder of its main package
	Platform Platform
	// StandardOnly sets the tag stdonly, under which a worker needs no other module, and so
	// no network and no module cache.
	StandardOnly bool
}

var goVersion = sync.OnceValues(func() ([]byte, error) {
	command := exec.Command("go", "env", "GOVERSION")
	command.Dir, command.Env = os.TempDir(), append(os.Environ(), "GOTOOLCHAIN=local", "GOWORK=off", "GO111MODULE=on")
	return command.Output()
})

// Build returns the program's path in the user's cache, and compiles it unless it is there.
// compiled gets the number of packages that are done, each time it grows.
func (p Program) Build(ctx context.Context, compiled func(packages int)) (path string, err error) {
	version, err := goVersion()
	if err != nil {
		return "", ErrNoGo
	}
	dir, err := os.UserCacheDir()
	if err == nil {
		dir = filepath.Join(dir, "locklab", "workers")
		err = os.MkdirAll(dir, 0o700)
	}
	if err != nil {
		return "", fmt.Errorf("there is no folder to keep compiled code in: %w; set XDG_CACHE_HOME to one", err)
	}
	recipe := Files{"files": p.Files.hash(), "go": string(version), "platform": p.Platform.String()}
	path = filepath.Join(dir, recipe.hash()+".exe")
	if _, err := os.Stat(path); err == nil {
		_ = os.Chtimes(path, time.Now(), time.Now()) // so that it is among the last to be cleared
		return path, nil
	}
	defer clearOld(dir)
	err = p.compile(ctx, path, compiled)
	return path, cmp.Or(ctx.Err(), err)
}

func (p Program) command(ctx context.Context, output string) *exec.Cmd {
	arguments := []string{"build", "-v", "-buildvcs=false", "-o", output,
		"-ldflags=-s -w -checklinkname=0 -X " + Module + "/internal/system/rebuild.builtFrom=" + Code()}
	environment := append(os.Environ(), "CGO_ENABLED=0", "GOWORK=off", "GOFLAGS=-mod=mod", "GO111MODULE=on",
		"GOOS="+p.Platform.OS, "GOARCH="+p.Platform.Arch)
	if p.StandardOnly {
		// Each edit of a lock is built in a new folder. With no paths, the rest comes from Go's cache.
		arguments = append(arguments, "-trimpath", "-tags=stdonly")
		environment = append(environment, "GOPROXY=off", "GOTOOLCHAIN=local")
	}
	command := exec.CommandContext(ctx, "go", append(arguments, "./"+p.Main)...)
	command.Env, command.WaitDelay = environment, 100*time.Millisecond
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
	command := p.command(ctx, built)
	command.Dir = dir
	output, err := command.StderrPipe()
	if err = cmp.Or(err, command.Start()); err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { output.Close() })()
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
	if err := command.Wait(); err != nil {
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
