package experiment

import (
	"fmt"
	"time"

	"github.com/locklab/locklab/internal/text/units"
	"github.com/locklab/locklab/internal/text/words"
	"github.com/locklab/locklab/topology"
)

// WarningCode names a reason to doubt a result, or to read it with care.
type WarningCode string

// The warning codes.
const (
	WarnOversubscribed WarningCode = "oversubscribed"
	WarnBusyMachine    WarningCode = "busy-machine"
	WarnSteal          WarningCode = "steal"
	WarnCPUQuota       WarningCode = "cpu-quota"
	WarnUnpinned       WarningCode = "unpinned"
	WarnMadeUpClusters WarningCode = "made-up-clusters"
	WarnNoTimeout      WarningCode = "no-timeout"
	WarnUnstable       WarningCode = "unstable"
	WarnIgnored        WarningCode = "ignored-setting"
	WarnShortRounds    WarningCode = "short-rounds"
	WarnSlowClock      WarningCode = "slow-clock"
	WarnAllocates      WarningCode = "allocates"
	WarnMachineChanged WarningCode = "machine-changed"
	WarnMachineKnobs   WarningCode = "machine-knobs"
	WarnBusywork       WarningCode = "busywork"
	WarnCoarseClock    WarningCode = "coarse-clock"
	WarnMixedCores     WarningCode = "mixed-cores"
	warnOwnLock        WarningCode = "own-lock"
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
	return append(j.machineWarnings(c), j.settingWarnings()...)
}

func (j Job) machineWarnings(c Conditions) []Warning {
	warnings := []Warning{}
	warn := func(code WarningCode, severity Severity, extent float64, text string) {
		warnings = append(warnings, Warning{code, text, severity, extent})
	}
	cpus := len(j.CPUsInUse())
	if c.PinFailure != "" {
		cpus = c.AllowedCPUs // 0 if that is not known either
	}
	if cpus > 0 && j.Threads > cpus {
		warn(WarnOversubscribed, SeverityCaution, float64(j.Threads)/float64(cpus), fmt.Sprintf(
			"%d threads share %s, so preemption decides the result; use at most %d to measure the lock alone",
			j.Threads, words.Plural(cpus, "CPU"), cpus))
	}

	exceeds := func(part time.Duration, share float64) bool {
		return c.Watched > 0 && float64(part) > share*float64(max(c.Watched, leastWatched))
	}
	shareOf := func(part time.Duration) float64 { return min(float64(part)/float64(max(c.Watched, 1)), 1) }
	if share := shareOf(c.OtherLoad); exceeds(c.OtherLoad, busyShare) {
		warn(WarnBusyMachine, SeveritySerious, share,
			"other programs took "+units.Percent(share)+" of the CPUs in use; stop them, or choose idle CPUs with --cpus")
	}
	if share := shareOf(c.Steal); exceeds(c.Steal, stealShare) {
		warn(WarnSteal, SeveritySerious, share,
			"the hypervisor took "+units.Percent(share)+" of the CPUs in use; try again later, or on dedicated cores")
	}
	switch share := shareOf(c.Withheld); {
	case c.Quota > 0 && c.Quota < float64(min(j.Threads, cpus)):
		warn(WarnCPUQuota, SeveritySerious, 2, fmt.Sprintf(
			"a cgroup quota of %.3g CPUs stops all threads now and then; raise it, or use fewer threads", c.Quota))
	case c.Throttled > 0:
		warn(WarnCPUQuota, SeveritySerious, 1,
			"a cgroup quota, perhaps of a group above this one, stopped the threads now and then; raise it, or use fewer threads")
	case exceeds(c.Withheld, idleShare):
		warn(WarnCPUQuota, SeveritySerious, share, "the CPUs were idle for "+units.Percent(share)+
			" of the time although threads were ready, as under a cgroup quota that is out of sight; use fewer threads")
	}

	switch {
	case c.PinFailure != "":
		warn(WarnUnpinned, SeveritySerious, 0, "threads could not be pinned ("+c.PinFailure+"), so they may move; trust only large differences")
	case j.PinFailure != "":
		warn(WarnUnpinned, SeveritySerious, 0, "threads cannot be pinned here ("+j.PinFailure+"), so they may move, "+
			"and --place and --cpus have no effect; trust only large differences")
	case j.Place == topology.PlaceNone && !j.Machine.Simulated():
		warn(WarnUnpinned, SeverityCaution, 0, "threads are not pinned, so they may move; --place cores pins them")
	}
	switch {
	case j.Speeds == nil:
	case j.PinFailure != "":
		warn(WarnMixedCores, SeverityCaution, 0, "the cores differ in speed, and the system chooses among them, which can sway throughput and fairness")
	default:
		warn(WarnMixedCores, SeverityCaution, 0, "the threads are on cores that differ in speed, which sways throughput and fairness; "+
			"--cpus "+j.Speeds[0].String()+" keeps to the fastest")
	}
	return append(warnings, clockWarnings(c)...)
}

func clockWarnings(c Conditions) (warnings []Warning) {
	if c.ClockCost > slowClock {
		warnings = append(warnings, Warning{WarnSlowClock, "reading the clock takes " + units.Time(c.ClockCost) +
			", which blurs short waits and delays; check the kernel's clock source", SeverityCaution, float64(c.ClockCost)})
	}
	steps := "the clock moves in steps of " + units.Time(c.ClockStep)
	switch {
	case c.ClockStep > uselessClock:
		warnings = append(warnings, Warning{WarnCoarseClock, steps + ", so waits, delays and patience mean little, and short rounds are timed badly; " +
			"check the system's clock source", SeveritySerious, float64(c.ClockStep)})
	case c.ClockStep > coarseClock:
		warnings = append(warnings, Warning{WarnCoarseClock, steps + ", so each wait is rounded to those, and a shorter one may read 0; " +
			"throughput is not affected", SeverityNote, float64(c.ClockStep)})
	}
	return warnings
}

func (j Job) settingWarnings() (warnings []Warning) {
	note := func(code WarningCode, text string) {
		warnings = append(warnings, Warning{Code: code, Text: text, Severity: SeverityNote})
	}
	if j.Layout.MadeUp {
		note(WarnMadeUpClusters,
			"the clusters are made up: they change the order of handoffs, not their cost; --clusters auto uses real ones")
	}
	if j.HasPatience() && !j.hasTimeout() {
		note(WarnNoTimeout, j.Lock+" cannot give up, and waits regardless of the patience; try a lock of the timeout family")
	}
	if ignored := j.ignoredSettings(); ignored != nil {
		note(WarnIgnored, fmt.Sprintf("the %s workload ignores %s; the counter workload heeds every setting",
			j.Workload, words.And(ignored)))
	}
	if j.Entry().Allocates && j.Workload.UsesLock() && !j.Machine.Simulated() {
		note(WarnAllocates, j.Lock+" allocates with the collector off, so it pays for new pages and not for collection; "+
			"a simulated --machine shows the algorithm alone")
	}
	switch {
	case j.Own == nil:
	case j.Machine.Simulated() && j.Own.Sleeps:
		note(warnOwnLock, j.Lock+" uses sync or a channel, for which the simulator has only a model: a short spin, and then sleep; "+
			"real cores run Go's own")
	case j.Machine.Simulated():
	case j.Own.Roams():
		note(warnOwnLock, j.Lock+" calls on Go's scheduler, so its goroutines are not pinned, and move among the CPUs in use as in any program; "+
			"a loop that only spins would be pinned")
	case j.Own.Sleeps:
		note(warnOwnLock, j.Lock+" may sleep, which costs more here than in most programs, since each goroutine is locked to a thread")
	}
	if j.MachineKnobs != "" && j.Workload.UsesLock() {
		note(WarnMachineKnobs, j.Lock+" runs with "+j.MachineKnobs+", which the machine sets in place of the lock's defaults; "+
			"a knob after the lock's name overrides it")
	}
	return warnings
}

// ignoredSettings returns those that the user changed to no effect.
func (j Job) ignoredSettings() (names []SettingName) {
	for _, setting := range Table() {
		if value := setting.Get(j.Settings); !j.Workload.Heeds(setting.Name) && value != setting.Get(Defaults()) {
			names = append(names, setting.Name)
		}
	}
	return names
}
