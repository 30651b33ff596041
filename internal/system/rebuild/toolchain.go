package rebuild

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// ErrNoGo says that nothing can be compiled here.
var ErrNoGo = errors.New("there is no working 'go' on the PATH")

// Toolchain is the user's Go, as 'go env' describes it.
type Toolchain struct {
	GOVERSION, GOROOT, GOFLAGS     string
	GOEXPERIMENT, GOAMD64, GOARM64 string
}

// FindToolchain asks the go on the PATH, once.
var FindToolchain = sync.OnceValues(func() (toolchain Toolchain, err error) {
	command := exec.Command("go", "env", "-json",
		"GOVERSION", "GOROOT", "GOFLAGS", "GOEXPERIMENT", "GOAMD64", "GOARM64")
	command.Env = append(os.Environ(), "GOTOOLCHAIN=local", "GOWORK=off", "GO111MODULE=on")
	if _, err := os.Stat(os.TempDir()); err == nil {
		command.Dir = os.TempDir() // away from any go.mod
	}
	answer, err := command.Output()
	if failure, hasRun := errors.AsType[*exec.ExitError](err); hasRun && len(failure.Stderr) > 0 {
		return toolchain, fmt.Errorf("the go command does not work: %s", words.Tidy(string(failure.Stderr)))
	}
	if err != nil || json.Unmarshal(answer, &toolchain) != nil {
		return toolchain, ErrNoGo
	}
	return toolchain, nil
})

// Flag returns the value that GOFLAGS gives to one of go's flags, such as "tags".
func (t Toolchain) Flag(name string) (value string) {
	for flag := range strings.FieldsSeq(t.GOFLAGS) {
		if rest, found := strings.CutPrefix(strings.TrimLeft(flag, "-"), name+"="); found {
			value = rest
		}
	}
	return value
}

// codeSettings are those that change the compiled code.
func (t Toolchain) codeSettings() string {
	return strings.Join([]string{t.GOVERSION, t.GOEXPERIMENT, t.GOAMD64, t.GOARM64}, "\n")
}

// Environment is this program's, with what makes a go command build for the platform.
func (p Platform) Environment() []string {
	return append(os.Environ(), "CGO_ENABLED=0", "GO111MODULE=on", "GOOS="+p.OS, "GOARCH="+p.Arch)
}

// Offline keeps a go command from the network. GOPROXY alone leaves it private modules and the checksum database.
func Offline() []string {
	return []string{"GOPROXY=off", "GONOPROXY=none", "GOSUMDB=off", "GOTOOLCHAIN=local"}
}
