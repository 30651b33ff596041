package rebuild

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// ErrNoGo says that nothing can be compiled here.
var ErrNoGo = errors.New("there is no working 'go' on the PATH")

// Toolchain is the user's Go, as 'go env' describes it for this computer.
type Toolchain struct {
	GOVERSION, GOROOT, GOMODCACHE    string
	GOFLAGS, GOEXPERIMENT, GOFIPS140 string
	Cgo                              string `json:"CGO_ENABLED"`
}

// FindToolchain asks the go on the PATH, once. If that go refuses, the error has its own message.
var FindToolchain = sync.OnceValues(func() (toolchain Toolchain, err error) {
	const patience = time.Minute
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	command := exec.CommandContext(ctx, "go", "env", "-json",
		"GOVERSION", "GOROOT", "GOMODCACHE", "GOFLAGS", "GOEXPERIMENT", "GOFIPS140", "CGO_ENABLED")
	command.Env = slices.Concat(os.Environ(), Here.Usual().variables(), Offline(), []string{"GOWORK=off"})
	command.WaitDelay = time.Second
	if info, err := os.Stat(os.TempDir()); err == nil && info.IsDir() {
		command.Dir = os.TempDir() // away from any go.mod
	}
	answer, err := command.Output()
	switch failure, hasRun := errors.AsType[*exec.ExitError](err); {
	case ctx.Err() != nil:
		return toolchain, fmt.Errorf("'go env' gave no answer in %s", patience)
	case hasRun && len(failure.Stderr) > 0:
		return toolchain, fmt.Errorf("the go command does not work: %s", words.Tidy(string(failure.Stderr)))
	case err != nil || json.Unmarshal(answer, &toolchain) != nil:
		return Toolchain{}, ErrNoGo
	}
	return toolchain, nil
})

// Flag returns the value that GOFLAGS gives to one of go's flags, such as "tags".
func (t Toolchain) Flag(name string) (value string) {
	for _, flag := range SplitFlags(t.GOFLAGS) {
		if rest, found := strings.CutPrefix(strings.TrimLeft(flag, "-"), name+"="); found {
			value = rest
		}
	}
	return value
}

// SplitFlags splits GOFLAGS at spaces, except in a flag that has quotes around all of it.
func SplitFlags(text string) (flags []string) {
	for text = strings.TrimSpace(text); text != ""; text = strings.TrimSpace(text) {
		var flag string
		if quote := text[:1]; quote == "'" || quote == `"` {
			flag, text, _ = strings.Cut(text[1:], quote)
		} else {
			flag = strings.Fields(text)[0]
			text = text[len(flag):]
		}
		flags = append(flags, flag)
	}
	return flags
}

// Tags returns the build tags in GOFLAGS.
func (t Toolchain) Tags() []string {
	return strings.FieldsFunc(t.Flag("tags"), func(r rune) bool { return r == ',' || r == ' ' })
}

// Offline keeps a go command from the network. GOPROXY alone leaves it private modules and the checksum database.
func Offline() []string {
	return []string{"GOPROXY=off", "GONOPROXY=none", "GOSUMDB=off", "GOTOOLCHAIN=local"}
}
