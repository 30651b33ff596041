// Package runner measures experiments and ranks their results.
//
// Rounds run in a worker, which is the program itself, started again. A program
// that uses this package must call ServeIfWorker first thing in main, and in TestMain.
package runner

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/usercode/program/keeper"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/internal/remote"
	"github.com/locklab/locklab/runner/internal/version"
	"github.com/locklab/locklab/runner/internal/worker"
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

// ServeIfWorker returns at once, unless this process was started as a worker.
// Then it runs its jobs and exits.
func ServeIfWorker() {
	worker.ServeIfAsked()
	keeper.ServeIfAsked()
	if !remote.IsAgent() {
		return
	}
	host, err := Local()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	host, release := forManyRounds(keptToGrant(host))
	remote.Serve(host)
	release()
	os.Exit(0)
}

type localHost struct {
	workers     *worker.Launcher
	machine     topology.Machine
	calibration func() experiment.Calibration
}

// Local returns this computer.
func Local() (Host, error) {
	program, err := process.Self()
	if err != nil {
		return nil, err
	}
	machine, err := topology.Discover()
	if err != nil {
		return nil, err
	}
	return &localHost{&worker.Launcher{Program: program}, machine, sync.OnceValue(func() experiment.Calibration {
		clockCost, steps := mem.Calibrate()
		return experiment.Calibration{ClockCost: clockCost, StepsPerNanosecond: steps, ClockStep: mem.ClockStep()}
	})}, nil
}

// keptToGrant is for a Slurm that counts a job's CPUs and does not bind it to any.
func keptToGrant(host Host) Host {
	local := *host.(*localHost)
	if granted, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_ON_NODE")); granted > 0 && granted < len(local.machine.CPUs) {
		local.machine, _ = local.machine.Restrict(local.machine.CPUs[:granted]) // they are its own
	}
	return &local
}

// forManyRounds returns a host that uses a worker again if it can, until release.
// A remote host's agent does that by itself.
func forManyRounds(host Host) (keeping Host, release func()) {
	local, isLocal := host.(*localHost)
	if !isLocal {
		return host, func() {}
	}
	workers := &worker.Launcher{Program: local.workers.Program, Keep: true}
	return &localHost{workers, local.machine, local.calibration}, workers.Release
}

func (h *localHost) Run(
	ctx context.Context, job experiment.Job, watch func(experiment.Snapshot),
) (experiment.Round, error) {
	if !job.Machine.Simulated() {
		job.Calibration = h.calibration()
	}
	round, err := h.workers.Run(ctx, job, watch)
	if err != nil {
		return round, fmt.Errorf("%s: %w", job.Name, err)
	}
	return round, nil
}

func (h *localHost) Topology() topology.Machine { return h.machine }

func (h *localHost) Info() experiment.Host {
	name, _ := os.Hostname()
	m := h.machine
	return experiment.Host{
		Name:      name,
		OS:        runtime.GOOS,
		Arch:      runtime.GOARCH,
		Kernel:    process.KernelRelease(),
		Model:     m.Model,
		CPUs:      len(m.CPUs),
		Cores:     len(m.Cores),
		Sockets:   len(m.Sockets),
		NUMANodes: len(m.Nodes),
		LLCGroups: len(m.LLCs),
		GoVersion: runtime.Version(),
		Locklab:   Version(),
		Time:      time.Now().UTC().Truncate(time.Second),
	}
}

// Version returns the version of this build of locklab.
func Version() string { return version.String() }
