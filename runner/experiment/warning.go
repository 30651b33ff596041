package experiment

import (
	"fmt"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/topology"
)

// WarningCode names a reason to doubt a result, or to read it with care.
type WarningCode string

// The warning codes. The lab adds one more, lab-rounds, when it saves simulated rounds that the real clock ended.
const (
	// Threads share a CPU.
	WarnOversubscribed WarningCode = "oversubscribed"
	// Over a quarter of the rounds were disturbed. Where that is not known, other programs took over 15% of the CPUs.
	WarnBusyMachine WarningCode = "busy-machine"
	// The hypervisor took over 5% of the CPUs in use.
	WarnSteal WarningCode = "steal"
	// A cgroup's quota is below the CPUs in use or throttled the run, or ready threads were paused for over 10% of it.
	WarnCPUQuota WarningCode = "cpu-quota"
	// Threads were not pinned, by choice or because pinning failed. Where none can be, as on macOS, it is a note.
	WarnUnpinned WarningCode = "unpinned"
	// The clusters are only labels, and do not match the hardware.
	WarnMadeUpClusters WarningCode = "made-up-clusters"
	// A timeout is set, and the lock cannot time out.
	WarnNoTimeout WarningCode = "no-timeout"
	// The rounds differ widely in throughput or in their p99 response, or over a tenth of them stalled.
	WarnUnstable WarningCode = "unstable"
	// A setting was changed that the workload does not use.
	WarnIgnored WarningCode = "ignored-setting"
	// A round saw too few acquisitions, spikes or long recorded holds, or ended at the memory limit.
	WarnShortRounds WarningCode = "short-rounds"
	// Reading the clock takes over 300 ns.
	WarnSlowClock WarningCode = "slow-clock"
	// The lock allocates, and the garbage collector is off.
	WarnAllocates WarningCode = "allocates"
	// The distance between the CPUs, or the speed of most locks, changed during the run.
	WarnMachineChanged WarningCode = "machine-changed"
	// A simulated machine set some of the lock's knobs.
	WarnMachineKnobs WarningCode = "machine-knobs"
	// The hold or the think was off by over 5% and 2 ns.
	WarnBusywork WarningCode = "busywork"
	// The clock moves in steps of over 30 ns, which rounds the waits.
	WarnCoarseClock WarningCode = "coarse-clock"
	// The threads may be on cores that differ in speed.
	WarnMixedCores WarningCode = "mixed-cores"
	// With a rate, requests piled up in most rounds.
	WarnOverloaded WarningCode = "overloaded"
	// A skew is set, and there is only one stripe.
	WarnIdleSkew WarningCode = "skew-without-stripes"
	// With a rate, waking idle threads took over 1 µs and over a quarter of the mean response.
	WarnLateStart WarningCode = "late-start"
	// A user's lock is not pinned, or may sleep.
	warnUserLock WarningCode = "own-lock"
	// The figures depend on the simulator's model of Go.
	WarnGoModel WarningCode = "go-model"
	// The program was built without go generate, after an edit to a lock, a workload or the loop.
	warnStaleCode WarningCode = "stale-code"
	// The replay has fewer goroutines or stripes than were recorded, or the profile lacks a think time or used -race.
	WarnReplay WarningCode = "replay"
	// The lock should sleep in the kernel, but the system has no futex call that works, so Go's scheduler stood in.
	WarnNoKernelWait WarningCode = "no-kernel-wait"
)

// Severity says how much a warning bears on the figures.
type Severity string

// The severities, the mildest first.
const (
	SeverityNote    Severity = "note"    // the figures hold, and this says what they are of
	SeverityCaution Severity = "caution" // they are less exact than they look
	SeveritySerious Severity = "serious" // they may not be the lock's doing at all
)

// Warning says what is doubtful and what to do about it. Those of one code and
// severity say the same, but for their figures.
type Warning struct {
	Code WarningCode `json:"code"`
	Text string      `json:"text"`
	// Fix says what to do on the command line. A screen names a key instead.
	Fix string `json:"fix,omitempty"`
	// Severity is empty in a result that was saved without one.
	Severity Severity `json:"severity,omitempty"`
	// Extent orders warnings that say the same: the larger, the worse.
	Extent float64 `json:"extent,omitempty"`
}

const (
	// The kernel counts CPU time in steps of 10 ms, so a shorter run is judged as if
	// it had been this long: rounding alone must not raise a warning.
	leastWatched = 300 * time.Millisecond
	busyShare    = 0.15
	stealShare   = 0.05
	idleShare    = 0.10
	slowClock    = 300 * time.Nanosecond
	coarseClock  = 30 * time.Nanosecond
	uselessClock = time.Microsecond
)

// Warnings returns the caveats of running the job under the given conditions.
func (j Job) Warnings(c Conditions) []Warning {
	all := slices.Concat(
		j.BuildWarnings(), j.cpuWarnings(c), j.placementWarnings(c), clockWarnings(c), j.waitWarnings(c),
		j.settingWarnings(), j.modelWarnings(), j.replayWarnings())
	return append([]Warning{}, all...)
}

// warnings is a list that is being gathered.
type warnings []Warning

func (w *warnings) add(code WarningCode, severity Severity, extent float64, text, fix string) {
	*w = append(*w, Warning{Code: code, Text: text, Fix: fix, Severity: severity, Extent: extent})
}

// BuildWarnings returns the warnings that hold even for a job that never ran.
func (j Job) BuildWarnings() []Warning {
	w := warnings{}
	if len(j.StaleFiles) == 0 {
		return w
	}
	effect := "every lock is measured some nanoseconds too slow"
	if j.Machine.Simulated() {
		effect = "the simulator runs the old code"
	}
	// The remedy is in the text, since a screen shows no Fix.
	text := fmt.Sprintf("%s changed after the last 'go generate ./...', so %s; run that and build again",
		words.Line(j.StaleFiles[0]), effect)
	w.add(warnStaleCode, SeveritySerious, 0, text, "")
	return w
}

// cpuWarnings are about threads that could not run all the time.
func (j Job) cpuWarnings(c Conditions) (w warnings) {
	cpus := len(j.CPUsInUse())
	if c.PinFailure != "" {
		cpus = c.AllowedCPUs // 0 if that is not known either
	}
	if cpus > 0 && j.Threads > cpus && !j.OnGoroutines() && !j.Roams() {
		fitting := cpus
		if j.PinFailure != "" && j.Speeds != nil {
			fitting = len(j.Speeds[0])
		}
		w.add(WarnOversubscribed, SeverityCaution, float64(j.Threads)/float64(cpus),
			fmt.Sprintf("%d threads share %s, so preemption decides the result", j.Threads, words.Plural(cpus, "CPU")),
			fmt.Sprintf("--threads %d measures the lock alone", fitting))
	}

	exceeds := func(part time.Duration, share float64) bool {
		return c.Watched > 0 && float64(part) > share*float64(max(c.Watched, leastWatched))
	}
	shareOf := func(part time.Duration) float64 { return min(float64(part)/float64(max(c.Watched, 1)), 1) }
	if share := shareOf(c.OtherLoad); exceeds(c.OtherLoad, busyShare) {
		fix := "stop them, or choose idle CPUs with --cpus"
		if j.PinFailure != "" {
			fix = "stop them, or try again later"
		}
		w.add(WarnBusyMachine, SeveritySerious, share,
			"other programs took "+units.Percent(share)+" of the CPUs in use", fix)
	}
	if share := shareOf(c.Steal); exceeds(c.Steal, stealShare) {
		w.add(WarnSteal, SeveritySerious, share,
			"the hypervisor took "+units.Percent(share)+" of the CPUs in use", "try again later, or on dedicated cores")
	}
	const raiseQuota = "raise the quota, or use fewer --threads"
	switch share := shareOf(c.Withheld); {
	case c.Quota > 0 && c.Quota < float64(min(j.Threads, cpus)):
		quota := fmt.Sprintf("a cgroup quota of %.3g CPUs pauses all threads now and then", c.Quota)
		w.add(WarnCPUQuota, SeveritySerious, 2, quota, raiseQuota)
	case c.Throttled > 0:
		w.add(WarnCPUQuota, SeveritySerious, 1,
			"the quota of this cgroup or of a parent paused the threads now and then", raiseQuota)
	case exceeds(c.Withheld, idleShare):
		w.add(WarnCPUQuota, SeveritySerious, share,
			"ready threads were paused for "+units.Percent(share)+" of the time, probably by a cgroup quota",
			"use fewer --threads")
	}
	return w
}

func (j Job) placementWarnings(c Conditions) (w warnings) {
	switch {
	case j.OnGoroutines(): // which are not meant to be pinned
	case c.PinFailure != "":
		w.add(WarnUnpinned, SeveritySerious, 0,
			"threads could not be pinned ("+c.PinFailure+"), so trust only large differences", "")
	case j.PlaceIgnored:
		w.add(WarnUnpinned, SeverityCaution, 0,
			"threads cannot be pinned here ("+j.PinFailure+"), so they ran on any CPU",
			"--place and --cpus have no effect")
	case j.PinFailure != "": // which is true of every run on this machine, and nobody can change
		w.add(WarnUnpinned, SeverityNote, 0, j.PinFailure+", so threads move and small differences may not repeat", "")
	case j.Place == topology.PlaceNone && !j.Machine.Simulated():
		w.add(WarnUnpinned, SeverityCaution, 0,
			"threads are not pinned, so they may move between CPUs", "--place cores pins them")
	}
	const mixed = "the cores differ in speed, which affects throughput and fairness"
	switch {
	case j.Speeds == nil:
	case j.PinFailure != "" && j.Threads <= len(j.Speeds[0]):
		w.add(WarnMixedCores, SeverityNote, 0,
			fmt.Sprintf("the fastest cores normally take up to %s",
				words.Plural(len(j.Speeds[0]), j.Contender())), "")
	case j.PinFailure != "" && j.OnGoroutines():
		w.add(WarnMixedCores, SeverityCaution, 0, mixed, "")
	case j.PinFailure != "":
		w.add(WarnMixedCores, SeverityCaution, 0, mixed,
			fmt.Sprintf("--threads %d fits on the fastest", len(j.Speeds[0])))
	default:
		w.add(WarnMixedCores, SeverityCaution, 0, mixed, "--cpus "+j.Speeds[0].String()+" uses only the fastest")
	}
	return w
}

func clockWarnings(c Conditions) (w warnings) {
	if c.ClockCost > slowClock {
		w.add(WarnSlowClock, SeverityCaution, float64(c.ClockCost),
			"reading the clock takes "+units.Time(c.ClockCost)+", so short waits and delays are inexact",
			"check the kernel's clock source")
	}
	switch {
	case c.ClockStep > uselessClock:
		w.add(WarnCoarseClock, SeveritySerious, float64(c.ClockStep),
			"the clock moves in steps of "+units.Time(c.ClockStep)+
				", so waits, timeouts and short rounds are timed badly", "check the system's clock source")
	case c.ClockStep > coarseClock:
		w.add(WarnCoarseClock, SeverityNote, float64(c.ClockStep),
			"waits and timeouts are rounded to clock steps of "+units.Time(c.ClockStep), "")
	}
	return w
}

func (j Job) waitWarnings(c Conditions) (w warnings) {
	if c.NoKernelWait && j.Entry().SleepsInKernel { // the locks of a comparison pool their conditions
		w.add(WarnNoKernelWait, SeverityCaution, 0,
			j.Lock+" sleeps in Go's scheduler here, since the system has no futex call that works",
			"a simulated --machine has one")
	}
	return w
}

func (j Job) settingWarnings() (w warnings) {
	note := func(code WarningCode, text, fix string) { w.add(code, SeverityNote, 0, text, fix) }
	if j.Layout.MadeUp {
		note(WarnMadeUpClusters, "the clusters are made up: they change the order of handoffs, not their cost",
			"--clusters auto uses the real ones")
	}
	if j.HasPatience() && !j.hasTimeout() && j.Kind().IsLock {
		note(WarnNoTimeout, j.Lock+" cannot time out, so it waits as long as it takes",
			"try a lock of the timeout family")
	}
	if ignored := j.ignoredSettings(); ignored != nil {
		note(WarnIgnored, fmt.Sprintf("the %s workload ignores %s", j.Workload, words.And(ignored)),
			fmt.Sprintf("--workload %s uses %s", firstToHeed(ignored[0]), ignored[0]))
	}
	if j.Skew > 0 && !j.IsStriped() {
		note(WarnIdleSkew, "skew has no effect on one stripe, since every key has the same lock", "add --stripes")
	}
	if j.Entry().Allocates && j.Workload.UsesLock() && !j.Machine.Simulated() {
		note(WarnAllocates, j.Lock+" allocates memory; it pays for new pages here, but not for garbage collection",
			"a simulated --machine shows the algorithm alone")
	}
	switch {
	case !j.Kind().FromFile:
	case j.Machine.Simulated(), j.OnGoroutines():
	case j.Roams():
		note(warnUserLock, j.Lock+" calls Go's scheduler, so it runs on goroutines and not on pinned threads",
			"a lock that only spins would be pinned")
	case j.Own.Sleeps:
		note(warnUserLock, j.Lock+" may sleep, which costs more here than in most programs, "+
			"since each goroutine is locked to a thread", "--goroutines runs it as a program would")
	}
	if j.MachineKnobs != "" && j.Workload.UsesLock() {
		note(WarnMachineKnobs, j.Lock+" runs with this machine's "+j.MachineKnobs+" in place of its defaults",
			"a knob after the lock's name overrides that")
	}
	return w
}

// ignoredSettings returns the settings that the user changed to no effect.
func (j Job) ignoredSettings() (names []SettingName) {
	for _, setting := range Table() {
		if value := setting.Get(j.Settings); !j.Workload.Heeds(setting.Name) && value != setting.Get(Defaults()) {
			names = append(names, setting.Name)
		}
	}
	return names
}
