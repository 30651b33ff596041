// Package experiment says what to measure and what was measured. A Spec goes to
// a worker as a Job; Snapshots and a Round come back; rounds make a Result. Real
// and simulated machines share all of these.
package experiment

import (
	"cmp"
	"encoding/json"
	"fmt"
	"time"

	"github.com/locklab/locklab/topology"
)

// Spec is one lock under one choice of settings.
type Spec struct {
	LockChoice
	Settings
}

// Settings are everything about an experiment but the lock. Start from Defaults.
// Each field has a row in Table.
type Settings struct {
	Threads  int               `json:"threads"` // 0: as topology.Machine.AutoThreads chooses
	Hold     time.Duration     `json:"hold"`
	Think    time.Duration     `json:"think"`
	Lines    int               `json:"lines"`
	Patience Patience          `json:"patience"`
	Clusters topology.Clusters `json:"clusters"`
	Place    topology.Place    `json:"place"`
	CPUs     CPUList           `json:"cpus"`
	Wait     Wait              `json:"wait"`
	Workload Workload          `json:"workload"`
	Reads    int               `json:"reads"`    // a percentage of attempts, without its decimals
	Readers  int               `json:"readers"`  // threads that do nothing but read
	Duration time.Duration     `json:"duration"` // 0: the machine's default
	Repeat   int               `json:"repeat"`   // 0: the machine's default
	Machine  Machine           `json:"machine"`
	Seed     int64             `json:"seed"`
	Stripes  int               `json:"stripes"` // locks that the data is split over; 0 means 1

	// ReadsFraction has the decimals of Reads, and is below 1. A results file adds it to its field reads.
	ReadsFraction float64     `json:"reads_fraction,omitempty"`
	Scheduler     Scheduler   `json:"scheduler"`
	Vary          Vary        `json:"vary"`
	Spike         Spike       `json:"spike"`
	Skew          float64     `json:"skew"` // the exponent of the keys' Zipf distribution
	ArrivalRate   ArrivalRate `json:"rate"`
	Like          Like        `json:"like"`
	Outside       Outside     `json:"outside"`
}

// Defaults returns the settings that apply where the user says nothing.
func Defaults() Settings {
	return Settings{
		Hold: 100 * time.Nanosecond, Think: 200 * time.Nanosecond, Lines: 1, Stripes: 1, Patience: Unlimited,
		Clusters: topology.ClustersAuto, Place: topology.PlaceCores, CPUs: AllCPUs,
		Wait: WaitSpin, Workload: WorkloadCounter, Machine: Real, Seed: 1,
		Scheduler: SchedulerThreads, Vary: VaryNone,
	}
}

// ShortestRound is the least in which a stall can be told from busywork.
func (s Settings) ShortestRound() time.Duration { return 4 * (max(s.Hold, s.Spike.Hold) + s.Think) }

// Within returns the part of a machine that the settings allow.
func (s Settings) Within(machine topology.Machine) (topology.Machine, error) {
	cpus, err := s.CPUs.Set()
	if err != nil {
		return machine, fmt.Errorf("%s: %w", SettingCPUs, err)
	}
	part, err := machine.Restrict(cpus)
	switch {
	case err != nil && !s.Machine.Simulated():
		return machine, fmt.Errorf("%s: %w; to use an isolated CPU, start locklab with 'taskset -c %s'",
			SettingCPUs, err, cpus)
	case err != nil:
		return machine, fmt.Errorf("%s: %w", SettingCPUs, err)
	case machine.PinFailure != "":
		return machine, nil // nothing would keep the threads to those CPUs
	}
	return part, nil
}

// Validate checks the lock, its knobs and every setting, as far as that can be
// done without the machine.
func (s Spec) Validate() error {
	if _, err := ParseLock(s.Label()); err != nil && !s.Kind().FromFile {
		return err
	}
	if err := s.Own.Measurable(); err != nil {
		return err
	}
	s.Stripes = cmp.Or(s.Stripes, 1)
	for _, setting := range Table() {
		if err := setting.Set(&s.Settings, setting.Get(s.Settings)); err != nil {
			return err
		}
	}
	return cmp.Or(s.checkThreads(), s.checkReplay())
}

// Patience is how long an attempt waits before it gives up.
type Patience time.Duration

// Unlimited is the patience of an attempt that never gives up.
const Unlimited Patience = -1

// MarshalJSON writes nanoseconds, or null for Unlimited.
func (p Patience) MarshalJSON() ([]byte, error) {
	if p == Unlimited {
		return []byte("null"), nil
	}
	return json.Marshal(int64(p))
}

// UnmarshalJSON reads what MarshalJSON writes.
func (p *Patience) UnmarshalJSON(data []byte) error {
	nanoseconds := int64(Unlimited)
	if err := json.Unmarshal(data, &nanoseconds); err != nil {
		return fmt.Errorf("patience: %w", err)
	}
	*p = Patience(nanoseconds)
	return nil
}

// CPUList is a set of CPUs in its canonical text form, such as 0-3,8.
type CPUList string

// AllCPUs stands for every CPU that the process may use.
const AllCPUs CPUList = "all"

// RecordedCPUs stands for as many CPUs as the program of Like had, on the computer that it ran on.
// On any other machine it means AllCPUs.
const RecordedCPUs CPUList = "recorded"

// Set returns the CPUs. It returns nil for AllCPUs, and for RecordedCPUs, which Prepare spells out.
func (l CPUList) Set() (topology.CPUSet, error) {
	if l == AllCPUs || l == RecordedCPUs {
		return nil, nil
	}
	return topology.ParseCPUSet(string(l))
}

// Wait is what a thread does while it waits.
type Wait string

// The ways to wait.
const (
	WaitSpin  Wait = "spin"
	WaitYield Wait = "yield"
)

// Machine is Real, the name of a simulated machine, or the path of its file.
type Machine string

// Real is the machine that the worker runs on.
const Real Machine = "real"

// Simulated reports whether figures from m come from the simulator.
func (m Machine) Simulated() bool { return m != Real }

// GivesUp reports whether attempts under s can time out.
func (s Spec) GivesUp() bool { return s.HasPatience() && s.hasTimeout() }

// HasPatience reports whether attempts under s are meant to time out.
func (s Settings) HasPatience() bool {
	return s.Patience != Unlimited && s.Workload.Heeds(SettingPatience)
}

// HasReaders reports whether some attempts under s only read.
func (s Settings) HasReaders() bool {
	return (s.ReadPercent() > 0 || s.Readers > 0) && s.Workload.Heeds(SettingReads)
}

// IsStriped reports whether the data is split over several locks.
func (s Settings) IsStriped() bool { return s.Stripes > 1 && s.Workload.Heeds(SettingStripes) }
