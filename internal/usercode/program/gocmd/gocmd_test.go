//go:build linux

package gocmd

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/files"
)

// The tests change a small package that imports nothing, so that the rest of Go comes from its cache.
const (
	replacedFile = "src/container/ring/ring.go"
	program      = "package main\nimport \"container/ring\"\nfunc main() { println(ring.Recorder, word) }\n"
)

func fakeRecorder(string, string) (map[string][]byte, error) {
	return map[string][]byte{
		replacedFile:                  []byte("package ring\nconst Recorder = added\n"),
		"src/container/ring/added.go": []byte("package ring\nconst added = \"recorded\"\n"),
	}, nil
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o700)); err != nil {
		t.Fatal(err)
	}
}

func goEnv(t *testing.T, name string) string {
	t.Helper()
	value, err := exec.Command("go", "env", name).Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(string(value))
}

// enter moves to a new folder with a module in m, and gives the test a store of its own.
func enter(t *testing.T) (folder string) {
	t.Helper()
	folder = filepath.Join(t.TempDir(), "with a space")
	write(t, folder+"/m/go.mod", "module m\ngo 1.24\n")
	write(t, folder+"/m/main.go", program)
	write(t, folder+"/m/word.go", "package main\nconst word = \"plain\"\n")
	t.Setenv("GOCACHE", goEnv(t, "GOCACHE"))
	t.Setenv("XDG_CACHE_HOME", folder+"/cache")
	t.Setenv("GOENV", folder+"/goenv")
	t.Setenv("GOFLAGS", "")
	t.Setenv("GOWORK", "off")
	t.Setenv("GOPROXY", "off")
	t.Chdir(folder)
	return folder
}

func mustPrepare(t *testing.T, typed string) Command {
	t.Helper()
	c, err := prepare(t.Context(), strings.Fields(typed), fakeRecorder)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func expectOutput(t *testing.T, c Command, want string) {
	t.Helper()
	got, err := (&exec.Cmd{Path: c.Path, Args: c.Args, Env: append(os.Environ(), c.Env...)}).CombinedOutput()
	if err != nil || string(got) != want {
		t.Errorf("%q printed %q (%v), want %q", c.Args, got, err, want)
	}
}

func TestTheUsersOverlayIsKept(t *testing.T) {
	enter(t)
	write(t, "m/sub/o.json", `{"Replace": {"word.go": "sub/other.txt"}}`)
	write(t, "m/sub/other.txt", "package main\nconst word = \"overlaid\"\n")
	expectOutput(t, mustPrepare(t, "go run -C m -overlay sub/o.json ."), "recorded overlaid\n")
	write(t, "goenv", "GOFLAGS=-overlay=sub/o.json\n") // as go env -w does
	expectOutput(t, mustPrepare(t, "go -C m run main.go word.go"), "recorded overlaid\n")
}

func TestAToolchainInTheModuleCache(t *testing.T) {
	folder := enter(t)
	goroot := goEnv(t, "GOROOT")
	// As in Debian, the parts of this installation are links.
	downloaded := folder + "/modules/toolchain"
	write(t, downloaded+"/README", "")
	for _, part := range []string{"bin", "pkg", "src", "lib", "go.env", "VERSION"} {
		if err := os.Symlink(filepath.Join(goroot, part), filepath.Join(downloaded, part)); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("GOROOT", downloaded)
	t.Setenv("GOMODCACHE", folder+"/modules")
	c := mustPrepare(t, "go run -C m .")
	expectOutput(t, c, "recorded plain\n")

	// Clearing the link must not reach what is behind it.
	c.Close()
	age(t, filepath.Dir(c.GOROOT))
	t.Setenv("GOMODCACHE", folder+"/elsewhere")
	mustPrepare(t, "go run -C m .")
	if files.Exists(c.GOROOT) || !files.Exists(downloaded+"/README") {
		t.Error("only the link should have been cleared")
	}
}

func TestRefusals(t *testing.T) {
	enter(t)
	write(t, "clash.json", fmt.Sprintf(`{"Replace": {%q: "x"}}`, filepath.Join(goEnv(t, "GOROOT"), replacedFile)))
	write(t, "broken.json", "{")
	write(t, "other/go", "#!/bin/sh\necho hello\n")
	for _, c := range []struct{ typed, variable, value, want string }{
		{typed: "go", want: "go test -bench"},
		{typed: "go vet .", want: "give go run, go test"},
		{typed: "go tset .", want: "did you mean test"},
		{typed: "go1.1 run .", want: "on the PATH"},
		{typed: "other/go run .", want: "where Go is installed"},
		{typed: "go run -C nowhere .", want: "nowhere"},
		{typed: "go run -compiler gccgo .", want: "leave out -compiler"},
		{typed: "go run .", variable: "GOFLAGS", value: "-compiler=gccgo", want: "gccgo"},
		{typed: "go build", variable: "GOOS", value: "darwin", want: "for darwin/"},
		{typed: "go build", variable: "GOARCH", value: "386", want: "for linux/386"},
		{typed: "go run -overlay clash.json .", want: "take that file out"},
		{typed: "go run -overlay broken.json .", want: "not the JSON"},
		{typed: "go run -overlay missing.json .", want: "missing.json"},
		{typed: "go test -coverpkg=./...,all", want: "-coverpkg=all includes"},
		{typed: "go test -coverpkg container/...", want: "container/ring"},
		{typed: "go run .", variable: "XDG_CACHE_HOME", value: "/dev/null", want: "set XDG_CACHE_HOME"},
	} {
		t.Run(c.want, func(t *testing.T) {
			if c.variable != "" {
				t.Setenv(c.variable, c.value)
			}
			_, err := prepare(t.Context(), strings.Fields(c.typed), fakeRecorder)
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s: %v", c.typed, err)
			}
		})
	}
	mustPrepare(t, "go test -coverpkg=./...,m/...,container")
}

func TestAVersionedPackageMayChooseTheToolchain(t *testing.T) {
	enter(t)
	write(t, "fake/go", `#!/bin/sh
[ "$1" = install ] && echo "go: p@v1.0.0 requires go >= 1.99; switching to go1.99.1" >&2 && exit
echo '{"GOROOT": "/'$GOTOOLCHAIN'", "GOVERSION": "go1.99.1 X:a", "GOOS": "linux", "GOARCH": "arm64",'
echo '"GOTOOLCHAIN": "'$GOTOOLCHAIN'"}'`)
	t.Setenv("GOTOOLCHAIN", "auto")
	if c := mustPrepare(t, "fake/go run p@latest"); c.GOROOT != "/go1.99.1" {
		t.Errorf("it chose the Go in %s", c.GOROOT)
	}
	if c := mustPrepare(t, "fake/go run ./p@latest"); c.GOROOT != "/auto" {
		t.Errorf("it chose %s", c.GOROOT)
	}
}

func age(t *testing.T, path string) {
	t.Helper()
	if err := os.Chtimes(path, time.Time{}, time.Now().Add(-2*keptFor)); err != nil {
		t.Fatal(err)
	}
}

func TestTheStoreIsSharedAndClearedOnlyWhenIdle(t *testing.T) {
	enter(t)
	commands := make([]Command, 4)
	var group sync.WaitGroup
	for i := range commands {
		group.Go(func() {
			var err error
			if commands[i], err = prepare(t.Context(), []string{"go", "build"}, fakeRecorder); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	first := commands[0]
	for _, c := range commands[1:] {
		if !slices.Equal(c.Args, first.Args) {
			t.Fatalf("the paths differ: %q and %q", c.Args, first.Args)
		}
		c.Close()
	}
	survives := func() bool {
		other, err := openStore(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		other.close()
		return files.Exists(first.overlay)
	}
	age(t, filepath.Dir(first.overlay))
	if !survives() {
		t.Error("an entry was cleared while in use")
	}
	first.Close()
	if survives() {
		t.Error("an old entry was not cleared")
	}

	mustPrepare(t, "go build").Close()
	write(t, first.overlay, "damaged")
	mustPrepare(t, "go build").Close()
	if text, _ := os.ReadFile(first.overlay); !survives() || string(text) == "damaged" {
		t.Error("a new entry was cleared, or not repaired")
	}
}

func TestCompileShowsProgressOnlyForRealWork(t *testing.T) {
	folder := enter(t)
	imports := "package main\n"
	for i := range fewestPackages {
		write(t, fmt.Sprintf("m/p%d/p.go", i), "package p\nconst _ = `"+folder+"`\n")
		imports += fmt.Sprintf("import _ \"m/p%d\"\n", i)
	}
	write(t, "m/imports.go", "//go:build extra\n\n"+imports)
	c := mustPrepare(t, "go run -C m -tags extra . argument")
	var done []int
	var total int
	c.Compile(t.Context(), func(d, of int) { done, total = append(done, d), of })
	if len(done) <= fewestPackages || !slices.IsSorted(done) || slices.Index(done, total) != len(done)-1 {
		t.Errorf("the progress was %v of %d", done, total)
	}
	c.Compile(t.Context(), func(int, int) { t.Error("progress was shown with nothing to compile") })

	c.Args = slices.Insert(c.Args, slices.Index(c.Args, "."), "-n")
	plan, _ := (&exec.Cmd{Path: c.Path, Args: c.Args}).CombinedOutput()
	if text := string(plan); strings.Contains(text, "# m/p0") || !strings.Contains(text, "m/p0") {
		t.Errorf("the command does not use what was compiled:\n%s", plan)
	}
}

func TestATiedCommandEndsWithItsChildren(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var child string
	runTied(ctx, []string{"sh", "-c", "sleep 60 & echo $! >&2; wait"}, os.Environ(), func(line string) {
		child = line
		cancel()
	})
	if child == "" {
		t.Fatal("it did not start")
	}
	for start := time.Now(); time.Since(start) < 20*time.Second; time.Sleep(time.Millisecond) {
		if state, err := os.ReadFile("/proc/" + child + "/stat"); err != nil || strings.Contains(string(state), ") Z") {
			return
		}
	}
	t.Error("its child is still running")
}
