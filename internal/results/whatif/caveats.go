package whatif

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/profiles"
	"github.com/locklab/locklab/runner/experiment"
)

func cpusOf(r experiment.Result) int {
	cpus, _ := r.CPUs.Set() // a result's list is valid, and spelled out
	return len(cpus)
}

func (q Question) isAsRecorded(host experiment.Host, r experiment.Result) bool {
	isSameMachine := !r.Simulated && host.Name == q.Profile.Host.Name && cpusOf(r) == q.Profile.Processors
	return isSameMachine && !q.changesTheLoad() && !q.Given(experiment.SettingThreads) &&
		!q.Given(experiment.SettingScheduler)
}

// changesTheLoad reports whether the user has given other times than the recorded ones.
func (q Question) changesTheLoad() bool {
	return slices.ContainsFunc([]experiment.SettingName{
		experiment.SettingHold, experiment.SettingThink, experiment.SettingVary, experiment.SettingSpike,
	}, q.Given)
}

// notes name the assumptions that no range covers.
func (q Question) notes(a Answer, asItIs experiment.Result) []string {
	notes := []string{}
	lock, cpus := q.Lock, cpusOf(asItIs)
	cycle := float64(lock.Goroutines) * 1e9 / a.Recorded
	if asleep := lock.Between.Sleep / cycle; asleep > 0.2 {
		notes = append(notes, fmt.Sprintf("The goroutines were asleep or blocked elsewhere for %s of the time, which "+
			"the replay keeps. If they were waiting for work, more work would show more gain.",
			units.Percent(min(asleep, 1))))
	}
	if asItIs.Threads < cpus && cpus > q.Profile.Processors && !q.Given(experiment.SettingThreads) {
		notes = append(notes, fmt.Sprintf("The replay keeps the recorded %s. If the program starts more on %d CPUs, "+
			"give --goroutines.", words.Plural(asItIs.Threads, "goroutine"), cpus))
	}
	return notes
}

func (q Question) doubts(a Answer, results []experiment.Result) []string {
	doubts := []string{}
	if a.isFarOff() {
		doubts = append(doubts, fmt.Sprintf("The replay ran at %s the program's speed, so it misses something of the "+
			"program. The gains are rough, and the ranges allow for that.", metric.Ratio.Format(a.Replayed/a.Recorded)))
	}
	if q.restsOnOneHold() {
		doubts = append(doubts, "A single hold of "+metric.Time.Format(q.Lock.Hold.Max)+" is most of the time held, "+
			"and the replay repeats it. If it happens only once, nothing is to be gained.")
	}
	if q.isTooQuick() && slices.ContainsFunc(a.Changes, func(c Change) bool { return c.Kind == Swap }) {
		doubts = append(doubts, "The lock is taken so often that a few nanoseconds decide between a Mutex and an "+
			"RWMutex. Measure both in the program.")
	}
	if q.Lock.Between.Inferred {
		doubts = append(doubts, "Most goroutines took the lock only a few times, so their number and their work "+
			"between acquisitions are estimates.")
	}
	for _, note := range profiles.Doubts(q.Profile, &q.Lock) {
		doubts = append(doubts, note.Text)
	}
	// A change often needs longer rounds than the program as it is, so every result is asked.
	said := map[experiment.WarningCode]bool{}
	for _, r := range results {
		for _, w := range r.Warnings {
			isOfUse := w.Severity == experiment.SeveritySerious || w.Code == experiment.WarnGoModel ||
				w.Code == experiment.WarnBusyMachine && w.Severity == experiment.SeverityCaution
			if isOfUse && !said[w.Code] {
				doubts, said[w.Code] = append(doubts, words.Capital(w.Text)+"."), true
			}
		}
	}
	return doubts
}
