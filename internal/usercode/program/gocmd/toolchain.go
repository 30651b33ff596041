package gocmd

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// toolchain is what go env says.
type toolchain struct {
	GOROOT, GOVERSION, GOOS, GOARCH, GOFLAGS, GOMODCACHE, GOTOOLCHAIN string
}

// switching matches go's note that a module needs a newer toolchain.
var switching = regexp.MustCompile(`(?m)^go: .*; switching to (go\S+)$`)

// findToolchain asks in the command's own folder, where go.mod or go.work may choose another toolchain.
func findToolchain(ctx context.Context, path string, l line) (toolchain, error) {
	chain, err := askToolchain(ctx, path, l)
	maySwitch := strings.HasSuffix(chain.GOTOOLCHAIN, "auto") || strings.HasSuffix(chain.GOTOOLCHAIN, "path")
	if err != nil || !maySwitch || !l.isVersioned() {
		return chain, err
	}
	// The module of path@version chooses too, and only an attempt to build it tells how.
	attempt := slices.Concat([]string{"install"}, l.chdir, []string{"-n"}, l.buildFlags(), l.packages)
	_, notes, _ := output(ctx, path, attempt) // the real command reports any error
	if found := switching.FindAllSubmatch(notes, -1); found != nil {
		return askToolchain(ctx, path, l, "GOTOOLCHAIN="+string(found[len(found)-1][1]))
	}
	return chain, ctx.Err()
}

func askToolchain(ctx context.Context, path string, l line, env ...string) (toolchain, error) {
	question := []string{"-json", "GOROOT", "GOVERSION", "GOOS", "GOARCH", "GOFLAGS", "GOMODCACHE", "GOTOOLCHAIN"}
	answer, notes, err := output(ctx, path, slices.Concat([]string{"env"}, l.chdir, question), env...)
	if ctx.Err() != nil {
		return toolchain{}, ctx.Err()
	}
	if err != nil {
		reason := cmp.Or(strings.TrimSpace(string(notes)), err.Error())
		return toolchain{}, fmt.Errorf("%s env failed: %s", words.Line(l.program), words.Printable(reason))
	}
	var chain toolchain
	if json.Unmarshal(answer, &chain) != nil || chain.GOROOT == "" {
		return toolchain{}, fmt.Errorf("%s does not say where Go is installed; use the go command from go.dev/dl",
			words.Quote(l.program))
	}
	return chain, nil
}

func output(ctx context.Context, path string, args []string, env ...string) (stdout, stderr []byte, err error) {
	var notes bytes.Buffer
	command := exec.CommandContext(ctx, path, args...)
	command.Env = append(os.Environ(), env...)
	command.Stderr = &notes
	command.WaitDelay = time.Second
	stdout, err = command.Output()
	return stdout, notes.Bytes(), err
}

// version leaves out the experiments and the vendor's remarks that may follow the release.
func (t toolchain) version() string {
	if !strings.HasPrefix(t.GOVERSION, "go") {
		return t.GOVERSION
	}
	release, _, _ := strings.Cut(t.GOVERSION, " ")
	release, _, _ = strings.Cut(release, "-X:")
	return release
}

// check refuses what the recorder cannot be compiled with.
func (t toolchain) check(l line) error {
	compiler, _ := l.value("compiler")
	switch {
	case compiler == "gccgo":
		return errors.New("a program that gccgo compiles cannot be recorded; leave out -compiler=gccgo")
	case strings.Contains(t.GOVERSION, "gccgo") || t.GOVERSION == "unknown":
		return errors.New("a program that gccgo compiles cannot be recorded; use the go command from go.dev/dl")
	case t.GOOS != "linux" || t.GOARCH != "amd64" && t.GOARCH != "arm64":
		return fmt.Errorf("only programs for linux/amd64 and linux/arm64 can be recorded, and this one is for %s; "+
			"set GOOS and GOARCH to one of those, build it with locklab profile -- go build, "+
			"and record it on such a host with --ssh", words.Line(t.GOOS+"/"+t.GOARCH))
	}
	return nil
}
