package topology

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
)

// Load is how one CPU spent a stretch of time. Linux counts in steps of 10 ms,
// so add up short stretches before taking a ratio.
type Load struct {
	CPU   int           `json:"cpu"`
	Busy  time.Duration `json:"busy_ns"`  // running any process, or the kernel
	Steal time.Duration `json:"steal_ns"` // kept waiting by the hypervisor
	Total time.Duration `json:"total_ns"` // busy, stolen and idle
}

// Times is a reading of every online CPU's time counters, whatever this
// process's affinity.
type Times struct {
	sinceBoot []Load // by CPU
}

// ReadTimes reads the counters. On macOS it fails in a build without cgo.
func ReadTimes() (Times, error) {
	if emulatedStat() {
		return Times{}, errors.New(
			"cannot read the CPUs' load: this container emulates /proc/stat, and numbers the CPUs its own way")
	}
	loads, err := readLoads()
	if err != nil {
		return Times{}, fmt.Errorf("cannot read the CPUs' load: %w", err)
	}
	if len(loads) == 0 {
		return Times{}, errors.New("cannot read the CPUs' load: the system reports no times")
	}
	return timesOf(loads), nil
}

var emulatedStat = sync.OnceValue(func() bool { return emulatesStat(os.DirFS("/")) })

// emulatesStat finds lxcfs, which lists a container's CPUs from 0 whichever they are,
// and with the container's own load alone.
func emulatesStat(root fs.FS) bool {
	for line := range strings.SplitSeq(readText(root, "proc/self/mountinfo"), "\n") {
		if strings.Contains(line, " /proc/stat ") && strings.Contains(line, " - fuse") {
			return true
		}
	}
	return false
}

func timesOf(loads []Load) Times { return Times{slices.SortedFunc(slices.Values(loads), byCPU)} }

func loadOf(cpu int, busy, steal, idle float64) Load {
	return Load{
		CPU:   cpu,
		Busy:  seconds(busy),
		Steal: seconds(steal),
		Total: seconds(busy) + seconds(steal) + seconds(idle),
	}
}

// Since gives the load between two readings, in CPU order, for the CPUs that
// are in both.
func (t Times) Since(earlier Times) []Load {
	loads := make([]Load, 0, len(t.sinceBoot))
	for _, now := range t.sinceBoot {
		i, found := slices.BinarySearchFunc(earlier.sinceBoot, now, byCPU)
		if !found {
			continue
		}
		// Counters can step back, as when a virtual machine migrates.
		then := earlier.sinceBoot[i]
		busy, steal, idle := max(now.Busy-then.Busy, 0), max(now.Steal-then.Steal, 0), max(now.idle()-then.idle(), 0)
		loads = append(loads, Load{CPU: now.CPU, Busy: busy, Steal: steal, Total: busy + steal + idle})
	}
	return loads
}

func (l Load) idle() time.Duration { return l.Total - l.Busy - l.Steal }

func byCPU(a, b Load) int { return cmp.Compare(a.CPU, b.CPU) }

// seconds rounds to a microsecond, which removes the floating-point error.
func seconds(s float64) time.Duration { return time.Duration(math.Round(s*1e6)) * time.Microsecond }
