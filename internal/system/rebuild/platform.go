package rebuild

import (
	"cmp"
	"os"
	"runtime"
	"runtime/debug"
)

// Platform is a system and a processor, by Go's names for them.
type Platform struct{ OS, Arch string }

// Here is the platform of this program.
var Here = Platform{runtime.GOOS, runtime.GOARCH}

func (p Platform) String() string { return p.OS + "/" + p.Arch }

// Level says which of a processor's optional instructions a program uses. It is a value of GOAMD64 or GOARM64.
type Level string

// levels has, for each processor, the variable that sets the level, and the level that all its models can run.
var levels = map[string]struct {
	variable string
	baseline Level
}{"amd64": {"GOAMD64", "v1"}, "arm64": {"GOARM64", "v8.0"}}

// Target is what a program is compiled for. The user's GOOS, GOARCH, GOAMD64 and GOARM64 have no say in it.
//
// A worker gets the level of the locklab that runs the catalog's locks on the same host. So it can start there,
// and the locks that are compared use the same instructions.
type Target struct {
	Platform
	Level Level
}

// Baseline is the target whose programs run on every host of the platform.
func (p Platform) Baseline() Target { return Target{p, levels[p.Arch].baseline} }

// Usual is the target of the first agent that a host of the platform is offered. For Here it is this program's own.
func (p Platform) Usual() Target {
	target := p.Baseline()
	if p == Here {
		target.Level = cmp.Or(Level(ownSetting(levels[p.Arch].variable)), target.Level)
	}
	return target
}

// ownSetting returns a setting that this program was built with, or "".
func ownSetting(key string) string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == key {
				return setting.Value
			}
		}
	}
	return ""
}

// variables choose the target in a go command. They also outrank what 'go env -w' has set.
func (t Target) variables() []string {
	variables := []string{"GO111MODULE=on", "GOOS=" + t.OS, "GOARCH=" + t.Arch}
	// Go refuses a bad level even for a processor that it is not compiling for.
	for arch, level := range levels {
		chosen := level.baseline
		if arch == t.Arch {
			chosen = cmp.Or(t.Level, chosen)
		}
		variables = append(variables, level.variable+"="+string(chosen))
	}
	return variables
}

// Environment is this program's, with what makes a go command build for the target, and without cgo.
func (t Target) Environment() []string {
	return append(append(os.Environ(), "CGO_ENABLED=0"), t.variables()...)
}
