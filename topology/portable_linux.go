//go:build portable && !stdonly

package topology

import (
	"errors"
	"os"
	"strconv"
	"strings"
)

// The tag portable builds for Linux the code that macOS runs, so that it can be tested. This file stands in for what
// macOS itself provides.

// askSystem takes the values of sysctl from LOCKLAB_PORTABLE_SYSCTL, as in "hw.ncpu=8 hw.physicalcpu=4". Without
// them, each of this machine's CPUs is a core, and all are alike.
func askSystem(cpus CPUSet) (Machine, error) {
	values := map[string]int{}
	for setting := range strings.FieldsSeq(os.Getenv("LOCKLAB_PORTABLE_SYSCTL")) {
		name, value, _ := strings.Cut(setting, "=")
		values[name], _ = strconv.Atoi(value) // anything else counts as a name that the system does not know
	}
	if count := values["hw.ncpu"]; count > 0 { // from which Go has its number of CPUs on macOS
		cpus = upTo(min(count, maxCPU))
	}
	return readSysctl(cpus, func(name string) int { return values[name] }), nil
}

// readLoads fails, as it does in a release for macOS, which has no cgo.
func readLoads() ([]Load, error) { return nil, errors.ErrUnsupported }
