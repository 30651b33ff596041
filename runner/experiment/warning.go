package experiment

import (
	"fmt"
	"time"

	"github.com/locklab/locklab/internal/units"
	"github.com/locklab/locklab/internal/words"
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
)

// Warning says what is doubtful and what to do about it.
type Warning struct {
	Code WarningCode `json:"code"`
	Text string      `json:"text"`
}

const (
	// The kernel counts CPU time in steps of 10 ms, so a shorter run is judged as if
	// it had been this long: rounding alone must not raise a warning.
	leastWatched = 300 * time.Millisecond
	busyShare    = 0.15
	stealShare   = 0.05
	slowClock    = 300 * time.Nanosecond
)

// Warnings returns the caveats of running the job under the given conditions.
func (j Job) Warnings(c Conditions) []Warning {
	warnings := []Warning{}
	warn := func(code WarningCode, text string) { warnings = append(warnings, Warning{code, text}) }
	cpus := len(j.CPUsInUse())

	if j.Oversubscribed() {
		warn(WarnOversubscribed, fmt.Sprintf(
			"%d threads share %s, so preemption decides the result; use %d or fewer to measure the lock alone",
			j.Threads, words.Plural(cpus, "CPU"), cpus))
	}
	if c.Watched > 0 {
		judged := float64(max(c.Watched, leastWatched))
		percent := func(part time.Duration) string { return units.Percent(min(float64(part)/float64(c.Watched), 1)) }
		if float64(c.OtherLoad) > busyShare*judged {
			warn(WarnBusyMachine, "other programs took "+percent(c.OtherLoad)+
				" of the CPUs in use; stop them, or choose idle CPUs with --cpus")
		}
		if float64(c.Steal) > stealShare*judged {
			warn(WarnSteal, "the hypervisor took "+percent(c.Steal)+" of the CPUs in use; try again later, or on dedicated cores")
		}
	}
	if c.Quota > 0 && (c.Throttled > 0 || c.Quota < float64(min(j.Threads, cpus))) {
		warn(WarnCPUQuota, fmt.Sprintf(
			"a cgroup quota of %.3g CPUs stops all threads now and then; raise it, or use fewer threads", c.Quota))
	}
	switch {
	case c.PinFailure != "":
		warn(WarnUnpinned, "threads could not be pinned ("+c.PinFailure+"), so they may move; trust only large differences")
	case j.Place == topology.PlaceNone && !j.Machine.Simulated():
		warn(WarnUnpinned, "threads are not pinned, so they may move; --place cores pins them")
	}
	if j.Layout.MadeUp {
		warn(WarnMadeUpClusters,
			"the clusters are made up: they change the order of handoffs, not their cost; --clusters auto uses real ones")
	}
	if j.Patience != Unlimited && j.Workload.Heeds(SettingPatience) && !j.hasTimeout() {
		warn(WarnNoTimeout, j.Lock+" cannot give up, and waits regardless of the patience; try a lock of the timeout family")
	}
	if ignored := j.ignoredSettings(); ignored != nil {
		warn(WarnIgnored, fmt.Sprintf("the %s workload ignores %s; the counter workload heeds every setting",
			j.Workload, words.And(ignored)))
	}
	if j.Entry().Allocates && j.Workload.UsesLock() && !j.Machine.Simulated() {
		warn(WarnAllocates, j.Lock+" allocates with the collector off, so it pays for new pages and not for collection; "+
			"a simulated --machine shows the algorithm alone")
	}
	if c.ClockCost > slowClock {
		warn(WarnSlowClock, "reading the clock takes "+units.Time(c.ClockCost)+
			", which blurs short waits and delays; check the kernel's clock source")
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
