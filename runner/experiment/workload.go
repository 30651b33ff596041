package experiment

import "slices"

// Workload is what the threads do.
type Workload string

// The workloads.
const (
	WorkloadCounter      Workload = "counter"
	WorkloadPrimes       Workload = "primes"
	WorkloadPrimesStatic Workload = "primes-static"
	WorkloadPrimesAtomic Workload = "primes-atomic"
	WorkloadBuffer       Workload = "buffer"
	WorkloadBufferSpin   Workload = "buffer-spin"
	WorkloadBarrier      Workload = "barrier"
	WorkloadBarrierFlags Workload = "barrier-flags"
)

// workloadRow is all that the rest of locklab knows about a workload. Its code is in package workload.
type workloadRow struct {
	name Workload
	unit string // what it counts, in the plural
	lock lockUse
	// heeds lists the settings that shape this workload. A setting that no row lists, such as threads,
	// applies to every workload.
	heeds   []SettingName
	sleeps  bool
	hasLaps bool
}

// lockUse says what a workload does with its lock.
type lockUse uint8

const (
	ignoresLock lockUse = iota
	borrowsLock         // it passes the lock to a barrier or the like, and has no critical section of its own
	guardsData
)

// workloads is the table. The first row is the default.
var workloads = []workloadRow{
	{
		name: WorkloadCounter, unit: "acquisitions", lock: guardsData,
		heeds: []SettingName{
			SettingHold, SettingLines, SettingThink, SettingPatience, SettingReads, SettingReaders, SettingStripes,
			SettingVary, SettingSpike, SettingSkew, SettingRate, SettingLike, SettingOutside,
		},
	},
	{
		name: WorkloadPrimes, unit: "candidates", lock: guardsData, hasLaps: true,
		heeds: []SettingName{SettingHold, SettingLines, SettingPatience, SettingVary, SettingSpike},
	},
	{name: WorkloadPrimesStatic, unit: "candidates", lock: ignoresLock, hasLaps: true},
	{name: WorkloadPrimesAtomic, unit: "candidates", lock: ignoresLock, hasLaps: true},
	{name: WorkloadBuffer, unit: "puts and gets", lock: guardsData, heeds: holdAndThink, sleeps: true},
	{name: WorkloadBufferSpin, unit: "puts and gets", lock: guardsData, heeds: holdAndThink},
	{name: WorkloadBarrier, unit: "crossings", lock: borrowsLock, heeds: onlyThink},
	{name: WorkloadBarrierFlags, unit: "crossings", lock: ignoresLock, heeds: onlyThink},
}

var (
	holdAndThink = []SettingName{SettingHold, SettingLines, SettingThink, SettingVary, SettingSpike}
	onlyThink    = []SettingName{SettingThink, SettingVary}
)

// unknownWorkload stands for a workload that a saved result names and this build lacks.
var unknownWorkload = workloadRow{unit: "acquisitions", lock: guardsData, heeds: holdAndThink}

func (w Workload) row() *workloadRow {
	for i := range workloads {
		if workloads[i].name == w {
			return &workloads[i]
		}
	}
	return &unknownWorkload
}

func workloadNames() (names []Workload) {
	for _, row := range workloads {
		names = append(names, row.name)
	}
	return names
}

// Unit names, in the plural, the operation that the workload counts as an acquisition.
func (w Workload) Unit() string { return w.row().unit }

// UsesLock reports whether the choice of lock matters to the workload.
func (w Workload) UsesLock() bool { return w.row().lock != ignoresLock }

// Guards reports whether the workload has a critical section of its own, with
// the exclusion check and the count of handoffs.
func (w Workload) Guards() bool { return w.row().lock == guardsData }

// Heeds reports whether a setting has any effect on the workload.
func (w Workload) Heeds(name SettingName) bool {
	return slices.Contains(w.row().heeds, name) || firstToHeed(name) == ""
}

// firstToHeed returns the first workload whose row lists a setting, or "" if none does.
func firstToHeed(name SettingName) Workload {
	for i := range workloads {
		if slices.Contains(workloads[i].heeds, name) {
			return workloads[i].name
		}
	}
	return ""
}

// Sleeps reports whether the workload's threads may sleep, whatever the lock.
func (w Workload) Sleeps() bool { return w.row().sleeps }

// HasLaps reports whether the work comes in laps of some milliseconds, of which a round needs many.
func (w Workload) HasLaps() bool { return w.row().hasLaps }
