//go:build (!linux || portable) && !windows

package topology

import (
	"errors"
	"runtime"
)

func confineThread(CPUSet) error {
	switch runtime.GOOS {
	case "darwin":
		return errors.New("macOS does not let a program choose its CPUs")
	case "linux":
		return errors.New("the portable build, like macOS, chooses no CPUs")
	}
	return errors.New("pinning works on Linux and Windows, not on " + runtime.GOOS)
}

func threadAffinity() (CPUSet, error) { return upTo(runtime.NumCPU()), nil }
