// Package arrange sorts results for reading: into points, at which locks are compared,
// and into sweeps along a setting. It gives each lock its name and its colour.
package arrange

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/experiment"
)

// Entry is a result with a name that is unique among those of equal settings.
type Entry struct {
	*experiment.Result
	ID     string // a lock that was named twice is mcs and mcs #2
	Colour theme.Role
	// EverFailed says that the lock broke exclusion or crashed, at this point or at another.
	EverFailed bool
}

// Shown is the entry's name wherever a person reads it.
func (e Entry) Shown() string {
	if e.Broken {
		return e.ID + " BROKEN"
	}
	if !e.Kind().IsLock {
		return e.ID + " (no lock)"
	}
	return e.ID
}

// Rate is the throughput, or 0 if there is none.
func (e Entry) Rate() float64 { return *cmp.Or(e.OpsPerSec, new(float64)) }

// Violated reports whether the lock was seen to fail.
func (e Entry) Violated() bool { return e.Status == experiment.StatusViolated }

// Warns reports whether the entry has a warning with one of the codes.
func (e Entry) Warns(codes ...experiment.WarningCode) bool {
	return slices.ContainsFunc(e.Warnings, func(w experiment.Warning) bool { return slices.Contains(codes, w.Code) })
}

// IsOverloaded reports whether requests arrived faster than they were served.
func (e Entry) IsOverloaded() bool { return e.Warns(experiment.WarnOverloaded) }

// HasStanding reports whether the entry has one of the standings.
func (e Entry) HasStanding(wanted ...experiment.Standing) bool {
	return e.Standing != nil && slices.Contains(wanted, *e.Standing)
}

// Deciding returns the figures of the blocks that the entry's rank comes from.
func (e Entry) Deciding() experiment.State {
	if len(e.States) > 0 {
		return e.States[0]
	}
	return experiment.State{OpsPerSec: e.Rate(), Rank: e.Rank, Placing: e.Placing}
}

// Entries is a list of entries, from one point or from several.
type Entries []Entry

// Where returns the entries that meet a condition.
func (all Entries) Where(keep func(Entry) bool) Entries {
	return slices.DeleteFunc(slices.Clone(all), func(e Entry) bool { return !keep(e) })
}

// Standing returns the entries that have one of the standings.
func (all Entries) Standing(wanted ...experiment.Standing) Entries {
	return all.Where(func(e Entry) bool { return e.HasStanding(wanted...) })
}

// ByLock groups the entries by their names.
func (all Entries) ByLock() []Entries { return GroupBy(all, func(e Entry) string { return e.ID }) }

// Names lists each lock once, in a sentence.
func (all Entries) Names() string { return words.And(all.names()) }

// Either lists each lock once, as alternatives.
func (all Entries) Either() string { return words.Or(all.names()) }

func (all Entries) names() (names []string) {
	const mostNamed = 6
	for _, lock := range all.ByLock() {
		names = append(names, lock[0].ID)
	}
	return words.FirstFew(names, mostNamed, "more")
}

// ByRank returns the best first, by the given state of each, and last those that broke
// exclusion or did not run. With an arrival rate, the best has the shortest p99 response.
func (all Entries) ByRank(stateOf func(Entry) experiment.State) Entries {
	key := func(e Entry) []float64 {
		s := stateOf(e)
		switch {
		case e.OpsPerSec == nil:
			return []float64{math.Inf(1), 2}
		case e.Violated():
			return []float64{math.Inf(1), 1}
		case e.IsOverloaded():
			return []float64{math.Inf(1), 0.5, -e.Rate()}
		case e.Response != nil:
			return []float64{math.Inf(1), 0, float64(e.Response.P99), float64(e.Response.Mean)}
		case s.Rank == nil || s.VsBest == nil:
			return []float64{math.Inf(1), -s.OpsPerSec}
		case s.SharesRank == nil:
			return []float64{float64(*s.Rank), math.Inf(-1)}
		}
		return []float64{float64(*s.Rank), -s.OpsPerSec}
	}
	return slices.SortedStableFunc(slices.Values(all), func(a, b Entry) int { return slices.Compare(key(a), key(b)) })
}

// GroupBy gathers things that have equal keys, in the order of their first appearance.
func GroupBy[S ~[]T, T any, K comparable](things S, keyOf func(T) K) (groups []S) {
	placeOf := map[K]int{}
	for _, thing := range things {
		key := keyOf(thing)
		if _, seen := placeOf[key]; !seen {
			placeOf[key], groups = len(groups), append(groups, nil)
		}
		groups[placeOf[key]] = append(groups[placeOf[key]], thing)
	}
	return groups
}

// Point holds the results of one choice of settings.
type Point struct {
	experiment.Settings
	Entries Entries
}

// Set is a list of results, sorted into points. Every table, chart and sentence starts from one, so that
// all of them give a lock the same name and colour. Only the results of one point are ever compared.
type Set struct {
	Points []Point
	Varied []experiment.Setting
}

// Results sorts results into points. The entries point into results.
func Results(results []experiment.Result) (s Set) {
	var settings []experiment.Settings
	var ids, locks []string
	failed := map[string]bool{}
	for _, places := range experiment.Points(results) {
		p, uses := Point{Settings: results[places[0]].Settings}, map[string]int{}
		for _, i := range places {
			name := cmp.Or(results[i].Name, results[i].Lock)
			uses[name]++
			e := Entry{Result: &results[i], ID: Numbered(name, uses[name])}
			if !slices.Contains(ids, e.ID) {
				ids, locks = append(ids, e.ID), append(locks, e.Lock)
			}
			failed[e.ID] = failed[e.ID] || e.Violated() || e.Status == experiment.StatusFailed
			p.Entries = append(p.Entries, e)
		}
		s.Points, settings = append(s.Points, p), append(settings, p.Settings)
	}
	colours := theme.Locks(locks)
	for _, p := range s.Points {
		for i, e := range p.Entries {
			p.Entries[i].Colour, p.Entries[i].EverFailed = colours[slices.Index(ids, e.ID)], failed[e.ID]
		}
	}
	s.Varied = Varying(settings)
	return s
}

// Numbered tells the n-th use of a name from the earlier ones.
func Numbered(name string, n int) string {
	if n == 1 {
		return name
	}
	return fmt.Sprintf("%s #%d", name, n)
}

// Varying returns the settings that differ. The length and the number of rounds are
// fitted to each point, so they count only where nothing else tells two apart.
func Varying(all []experiment.Settings) (varied []experiment.Setting) {
	whole := func(s experiment.Settings) experiment.Settings { return s }
	besideRounds := func(s experiment.Settings) experiment.Settings {
		s.Duration, s.Repeat = 0, 0
		return s
	}
	compared := whole
	if len(GroupBy(all, besideRounds)) == len(GroupBy(all, whole)) {
		compared = besideRounds
	}
	for _, setting := range experiment.Table() {
		valueIn := func(s experiment.Settings) string { return setting.Get(compared(s)) }
		differs := func(s experiment.Settings) bool { return valueIn(s) != valueIn(all[0]) }
		if slices.ContainsFunc(all, differs) {
			varied = append(varied, setting)
		}
	}
	return varied
}

// Entries returns the entries of all points.
func (s Set) Entries() (all Entries) {
	for _, p := range s.Points {
		all = append(all, p.Entries...)
	}
	return all
}

// Where returns the set with only the points whose settings meet a condition.
func (s Set) Where(keep func(experiment.Settings) bool) (some Set) {
	var settings []experiment.Settings
	for _, p := range s.Points {
		if keep(p.Settings) {
			some.Points, settings = append(some.Points, p), append(settings, p.Settings)
		}
	}
	some.Varied = Varying(settings)
	return some
}

// HasRate reports whether requests arrive at a rate at any point.
func (s Set) HasRate() bool { return slices.ContainsFunc(s.Points, Point.HasRate) }

// Locate names an entry, and in a sweep its point.
func (s Set) Locate(e Entry) string {
	if len(s.Varied) == 0 {
		return e.ID
	}
	return e.ID + " at " + Describe(e.Settings, s.Varied)
}

// Includes reports whether a setting is among some.
func Includes(settings []experiment.Setting, name experiment.SettingName) bool {
	return slices.ContainsFunc(settings, func(s experiment.Setting) bool { return s.Name == name })
}

// Describe writes some settings as in "threads 4, hold 1us", or "goroutines 200".
func Describe(values experiment.Settings, settings []experiment.Setting) string {
	var parts []string
	for _, setting := range settings {
		isTold := setting.Name == experiment.SettingScheduler && Includes(settings, experiment.SettingThreads)
		if !isTold {
			parts = append(parts, nameUnder(values, setting)+" "+setting.Get(values))
		}
	}
	return strings.Join(parts, ", ")
}

func nameUnder(values experiment.Settings, setting experiment.Setting) string {
	if setting.Name == experiment.SettingThreads {
		return values.Contender() + "s"
	}
	return string(setting.Name)
}

// Notable returns the settings that belong in a short account of an experiment.
func Notable(values experiment.Settings) []experiment.Setting {
	return slices.DeleteFunc(slices.Clone(experiment.Table()), func(s experiment.Setting) bool {
		switch s.Name {
		case experiment.SettingHold, experiment.SettingThink:
			return !values.Workload.Heeds(s.Name)
		case experiment.SettingDuration, experiment.SettingRepeat, experiment.SettingCPUs, experiment.SettingMachine:
			return true
		case experiment.SettingPlace:
			if values.OnGoroutines() { // which are never pinned
				return true
			}
		}
		return s.Get(values) == s.Get(experiment.Defaults())
	})
}

// Setting returns the row of a name that the table of settings has.
func Setting(name experiment.SettingName) experiment.Setting {
	setting, _ := experiment.LookupSetting(name)
	return setting
}
