// Package runner measures experiments, each round in a worker process of its own.
//
// A spinning goroutine cannot be stopped from outside, and some locks deadlock on
// purpose, so the program starts itself again as a worker and ends a run by
// killing it. A program that uses this package must call ServeIfWorker first
// thing in main, and in TestMain.
package runner

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// Host is a computer that workers run on.
type Host interface {
	// Info describes the computer, as a Record keeps it.
	Info() experiment.Host
	// Topology returns the real CPUs that workers may use.
	Topology() topology.Machine
	// Run runs one round of a job, and leaves no worker behind. If the job
	// streams, watch gets each Snapshot, and must not block. When ctx ends, Run
	// returns its error at once.
	Run(ctx context.Context, job experiment.Job, watch func(experiment.Snapshot)) (experiment.Round, error)
	// LineCosts measures how long a cache line takes between pairs of the given
	// CPUs; nil means all. It takes a few seconds at most.
	LineCosts(ctx context.Context, cpus topology.CPUSet) (experiment.LineCosts, error)
}

type localHost struct {
	program     string
	machine     topology.Machine
	calibration func() experiment.Calibration
}

// Local returns this computer.
func Local() (Host, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("cannot find this program, to start it as a worker: %w", err)
	}
	machine, err := topology.Discover()
	if err != nil {
		return nil, err
	}
	return &localHost{program, machine, sync.OnceValue(func() experiment.Calibration {
		clockCost, steps := mem.Calibrate()
		return experiment.Calibration{ClockCost: clockCost, StepsPerNanosecond: steps}
	})}, nil
}

func (h *localHost) Topology() topology.Machine { return h.machine }

func (h *localHost) Info() experiment.Host {
	name, _ := os.Hostname()
	m := h.machine
	return experiment.Host{
		Name: name, OS: runtime.GOOS, Arch: runtime.GOARCH, Kernel: kernelRelease(), Model: m.Model,
		CPUs: len(m.CPUs), Cores: len(m.Cores), Sockets: len(m.Sockets), NUMANodes: len(m.Nodes), LLCGroups: len(m.LLCs),
		GoVersion: runtime.Version(), Locklab: Version(), Time: time.Now().UTC().Truncate(time.Second),
	}
}

// version is set by the linker in a release.
var version string

// Version returns the version of this build of locklab.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
