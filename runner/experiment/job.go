package experiment

import (
	"slices"
	"time"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/topology"
)

// Job is a Spec made ready for a machine: nothing in it is left automatic, and
// every thread has a seat. It is all that a worker is told.
//
// A Job crosses to another process, and perhaps to another computer. So it holds only data, and it carries
// what that side could not look up: the text of a machine file, the source of a user's lock, and a profile's table.
type Job struct {
	Spec
	// Name is the lock as the user wrote it, since Spec now has every knob set.
	Name   string
	Layout topology.Layout
	// Skip says why the lock cannot run under these settings. It is empty if it can.
	Skip string
	// Settle says that neither Duration nor Repeat was given for real cores. A
	// comparison then makes short rounds until the standings are settled.
	Settle bool
	// MachineKnobs are the knobs that a simulated machine set, as in min=4us.
	MachineKnobs string
	// PinFailure says why no thread will be pinned, whatever the user asked for.
	PinFailure string
	// PlaceIgnored says that the user did ask for some of the CPUs, or for an order of them, in vain.
	PlaceIgnored bool
	// Speeds are those of the machine, if the threads can be on cores of several.
	Speeds []topology.CPUSet
	// Groups has each thread's place at the levels of the machine, for a lock that heeds them.
	Groups [][]int
	// Model is the description of a simulated machine.
	Model []byte
	// Replay is the lock that Like names, under these settings. It is nil without one.
	Replay *usercode.Replay
	// StaleFiles were edited between go generate and this build, so the generated code is not of them.
	StaleFiles []string

	Calibration Calibration
	Round       int // varies the random draws from one round to the next
	// Stream asks for a Snapshot ten times a second, or on real cores at every Beat if
	// that is set.
	Stream bool
	Beat   time.Duration
	// Endless asks the worker to go on past Duration, for as long as it can.
	Endless bool
	// Turn, if set, ends a simulated round after so much real time, whatever
	// Duration says. Such a round cannot be repeated exactly.
	Turn time.Duration
	// Timeline asks for a Round that has a Timeline and no figures, since recording
	// disturbs a lock. It lasts for about a thousand attempts, and Duration at most.
	Timeline bool
}

// Calibration holds the costs of one machine that measuring has to allow for.
type Calibration struct {
	ClockCost          time.Duration
	StepsPerNanosecond float64       // of busywork
	ClockStep          time.Duration // by which the clock moves; 0 if too fine to tell
}

// CPUsInUse returns the CPUs that the job's threads can run on.
func (j Job) CPUsInUse() topology.CPUSet {
	if j.Place != topology.PlaceNone {
		return j.Layout.CPUs()
	}
	allowed, _ := j.CPUs.Set() // a Job's list is valid, and spelled out
	return allowed
}

// SeatsUnder returns where the threads really were.
func (j Job) SeatsUnder(c Conditions) []topology.Seat {
	if c.PinFailure == "" && !j.Roams() {
		return j.Layout.Seats
	}
	seats := slices.Clone(j.Layout.Seats)
	for i := range seats {
		seats[i].CPU = topology.Unpinned
	}
	return seats
}

// Oversubscribed reports whether some threads have to share a CPU.
func (j Job) Oversubscribed() bool { return j.Threads > len(j.CPUsInUse()) }

// Snapshot is one stretch of a run: what was counted, and under what conditions.
type Snapshot struct {
	Tally
	Conditions
}

// Add extends s by a later stretch. It keeps no reference to next.
func (s *Snapshot) Add(next Snapshot) {
	s.Tally.Add(next.Tally)
	s.extend(next.Conditions)
}

// Conditions are what else went on that bears on the figures.
type Conditions struct {
	PinFailure  string // why a thread could not be pinned
	AllowedCPUs int    // to the worker, where a thread that is not pinned may go
	ClockCost   time.Duration
	ClockStep   time.Duration
	// Watched is the time of the CPUs in use that the next three were taken over.
	Watched   time.Duration
	OtherLoad time.Duration // went to other programs; the kernel's coarse counts can make it negative
	Steal     time.Duration // went to other virtual machines
	Withheld  time.Duration // was idle although threads were ready to run
	Quota     float64       // the CPUs that a cgroup allows; 0 for no limit
	Throttled time.Duration
	// NoKernelWait says that a lock should have slept in the kernel, and that Go's scheduler had to stand in.
	NoKernelWait bool
}

func (c *Conditions) extend(next Conditions) {
	if next.PinFailure != "" {
		c.PinFailure = next.PinFailure
	}
	c.AllowedCPUs = max(c.AllowedCPUs, next.AllowedCPUs)
	c.ClockCost, c.ClockStep = max(c.ClockCost, next.ClockCost), max(c.ClockStep, next.ClockStep)
	c.Watched += next.Watched
	c.OtherLoad += next.OtherLoad
	c.Steal += next.Steal
	c.Withheld += next.Withheld
	c.Quota = max(c.Quota, next.Quota)
	c.Throttled += next.Throttled
	c.NoKernelWait = c.NoKernelWait || next.NoKernelWait
}

// Round is one lock's run, from start to end.
type Round struct {
	Snapshot
	Stalled  bool // its second half passed with no acquisition
	CutShort bool // it reached the memory cap
	// LineCost is the nanoseconds that a cache line took between two of its CPUs as
	// it began. It is 0 if that is not known.
	LineCost float64
	Timeline *Timeline // if the job asked for it
	// OtherLoads has the time that other programs had on each CPU. It is nil where the kernel
	// cannot tell their time from the round's own, as when threads share a CPU.
	OtherLoads []topology.Load
	// HasStuckThread says that a thread seemed not to come back from the Unlock of a user's lock.
	HasStuckThread bool
	// Discarded counts the disturbed rounds that were set aside before this one.
	Discarded int
}
