// Package whatif predicts what some changes to a program would gain, by replaying its recorded lock with
// and without each.
//
// A profile cannot know how hot the keys are, how many cache lines a hold writes, or how much of a site's
// work can move. So each change is tried under three guesses: a usual one gives the prediction, and a
// favourable and an unfavourable one give its range.
package whatif

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
)

// Kind is a kind of change.
type Kind string

// The kinds.
const (
	None    Kind = "none"
	Outside Kind = "outside"
	Stripes Kind = "stripes"
	Swap    Kind = "swap"
)

// guess is one answer to all that a profile cannot know.
type guess struct {
	lines int
	skew  float64
	// moved is the share of a site's work that can move, and movesSyscalls says that its system calls are
	// part of that. They often cannot run side by side, as with writes to one file.
	moved         float64
	movesSyscalls bool
	// readers are the accesses that can be made under RLock.
	readers []profile.Access
	// growing is the share of the program's other CPU time that grows with the lock's throughput.
	growing float64
}

var (
	usual        = guess{lines: 2, skew: 0.8, moved: 1, readers: sureReaders, growing: 0.5}
	favourable   = guess{lines: 1, moved: 1, movesSyscalls: true, readers: possibleReaders}
	unfavourable = guess{lines: 4, skew: 1.2, moved: 0.5, readers: sureReaders, growing: 1}

	otherGuesses    = []guess{favourable, unfavourable}
	possibleReaders = []profile.Access{profile.OnlyReads, profile.Unknown}
	sureReaders     = []profile.Access{profile.OnlyReads}
)

// Question asks what would help a recorded lock.
type Question struct {
	profile.Recorded
	// Plan has the lock's settings, and any that the user has put in their place. Given says which those are.
	// If it has stripes or sites to move, only those changes are tried.
	Plan  experiment.Plan
	Given func(experiment.SettingName) bool
}

// CanAsk reports whether a plan is a question. A sweep of another setting, or a rate, is an ordinary comparison.
func CanAsk(plan experiment.Plan) bool {
	sweepsOther := slices.ContainsFunc(plan.Swept(), func(s experiment.Setting) bool {
		return s.Name != experiment.SettingStripes && s.Name != experiment.SettingOutside
	})
	const mostChanges = 12
	plan.Locks = []experiment.LockChoice{{Lock: string(profile.Mutex)}}
	specs, _ := plan.Specs() // too many are none
	return plan.Base.Like != "" && !sweepsOther && !plan.Base.HasRate() &&
		len(specs) > 0 && len(specs) <= mostChanges &&
		plan.Base.Workload == experiment.WorkloadCounter && !plan.Base.HasPatience()
}

// candidate is a change to try.
type candidate struct {
	kind    Kind
	title   string
	lock    profile.Kind
	stripes int
	outside experiment.Outside
	// unknown says what its range depends on.
	unknown string
}

// candidates returns the program as it is first. skipped says why a usual change is not among them.
func (q Question) candidates(canRun func(candidate) bool) (all []candidate, skipped []string) {
	asRecorded := candidate{kind: None, title: "as recorded", lock: q.Lock.Kind, stripes: q.Stripes()}
	all = []candidate{asRecorded}
	if q.Given(experiment.SettingStripes) || q.Given(experiment.SettingOutside) {
		plan := q.Plan
		plan.Locks = []experiment.LockChoice{{Lock: string(q.Lock.Kind)}}
		specs, _ := plan.Specs() // CanAsk has seen them
		for _, spec := range specs {
			if spec.Stripes != asRecorded.stripes || spec.Outside != "" {
				all = append(all, q.rearranged(spec.Stripes, spec.Outside))
			}
		}
		return all, nil
	}
	if site, found := q.worstSite(); found {
		all = append(all, q.rearranged(asRecorded.stripes, experiment.Outside(site.Site)))
	} else {
		skipped = append(skipped, "No call site holds the lock long enough to have work to move out of it.")
	}
	splits := []candidate{
		q.rearranged(16*asRecorded.stripes, ""), q.rearranged(4*asRecorded.stripes, ""),
		q.rearranged(2*asRecorded.stripes, ""),
	}
	if most := slices.IndexFunc(splits, canRun); most >= 0 {
		all = append(all, splits[most])
	} else {
		skipped = append(skipped, "The lock has too many instances or goroutines for a replay with more stripes.")
	}
	return append(all, q.swapped(asRecorded)), skipped
}

// worstSite returns the site that holds the lock longest in all, of those that have work to move.
func (q Question) worstSite() (site profile.Site, found bool) {
	const leastShare = 0.05 // of the time held
	var all float64
	for _, s := range q.Lock.Sites {
		all += s.HeldShare()
	}
	sites := slices.SortedStableFunc(slices.Values(q.Lock.Sites), func(a, b profile.Site) int {
		return cmp.Compare(b.HeldShare(), a.HeldShare())
	})
	for _, s := range sites {
		if s.OpsPerSec*(s.Hold.Mean-q.Remainder())/1e9 > leastShare*all {
			return s, true
		}
	}
	return site, false
}

func (q Question) rearranged(stripes int, outside experiment.Outside) candidate {
	c := candidate{kind: Stripes, lock: q.Lock.Kind, stripes: stripes, outside: outside}
	var titles, unknowns []string
	if site, share, _ := outside.Split(); outside != "" { // the setting has checked it
		c.kind = Outside
		moved, unknown := "the work", "whether all of that work can move, or half of it"
		switch {
		case share < 1:
			moved, unknown = units.Percent(share)+" of the work", ""
		case q.syscallsAt(site) > 0:
			moved = "all but the system calls"
			unknown = "whether those calls can move too and run side by side, as writes to one file cannot"
		}
		titles = append(titles, "move "+moved+" at "+site+" out of the lock")
		if unknown != "" {
			unknowns = append(unknowns, unknown)
		}
	}
	if stripes < q.Stripes() {
		titles = append(titles, "use only "+words.Plural(stripes, "instance")+" of the lock")
	} else if stripes > q.Stripes() {
		titles = append(titles, fmt.Sprintf("split the lock into %s", words.Plural(stripes, "stripe")))
		if !q.Given(experiment.SettingSkew) {
			unknowns = append(unknowns, "whether the keys are even or a few are hot")
		}
	}
	c.title, c.unknown = words.And(titles), words.And(unknowns)
	return c
}

// syscallsAt returns the share of a site's holds that went to system calls. It is 0 if that hardly matters, or
// if the user has said that the site's work can move.
func (q Question) syscallsAt(site string) float64 {
	const least = 0.1
	i := slices.IndexFunc(q.Lock.Sites, func(s profile.Site) bool { return s.Site == site })
	if i < 0 || q.Lock.Sites[i].SyscallShare < least || q.Given(experiment.SettingOutside) {
		return 0
	}
	return min(q.Lock.Sites[i].SyscallShare, 1)
}

func (q Question) swapped(c candidate) candidate {
	c.kind = Swap
	if q.Lock.Kind == profile.RWMutex {
		c.title, c.lock = "use a sync.Mutex", profile.Mutex
		return c
	}
	c.title, c.lock = "use a sync.RWMutex", profile.RWMutex
	if q.Given(experiment.SettingReads) {
		return c
	}
	if sure := q.sitesThat(profile.OnlyReads); sure != "" {
		c.title += ", with RLock at " + sure
	}
	if unsure := q.sitesThat(profile.Unknown); unsure != "" {
		c.unknown = "whether RLock would also do at " + unsure
	}
	return c
}

// sitesThat names the busiest sites with an access.
func (q Question) sitesThat(access profile.Access) string {
	const mostNamed, leastShare = 2, 0.01
	var names []string
	for _, s := range q.Lock.Sites {
		matters := s.OpsPerSec >= leastShare*q.Lock.OpsPerSec || q.Lock.ShareOfHolds(s) >= leastShare
		if cmp.Or(s.Access, profile.Unknown) == access && matters {
			names = append(names, s.Site)
		}
	}
	return words.And(words.FirstFew(names, mostNamed, "more sites"))
}

// spec returns what to measure for a candidate under a guess.
func (q Question) spec(c candidate, g guess) experiment.Spec {
	s := q.Plan.Base
	s.Stripes, s.Outside = c.stripes, c.outside
	if !q.Given(experiment.SettingLines) {
		s.Lines = g.lines
	}
	if c.stripes != q.Stripes() && !q.Given(experiment.SettingSkew) {
		s.Skew = max(s.Skew, g.skew)
	} else if c.stripes == 1 {
		s.Skew = 0
	}
	if site, share, _ := c.outside.Split(); share == 1 {
		moved := g.moved
		if !g.movesSyscalls {
			moved = math.Round(100*moved*(1-q.syscallsAt(site))) / 100
		}
		if moved < 1 {
			s.Outside += experiment.Outside("@" + units.ExactShare(moved))
		}
	}
	// A site that only reads writes no cache line, whichever lock it takes.
	if q.Lock.Kind == profile.Mutex && !q.Given(experiment.SettingReads) {
		s.SetReadPercent(q.percentThat(g.readers))
	}
	return experiment.Spec{LockChoice: experiment.LockChoice{Lock: string(c.lock)}, Settings: s}
}

// percentThat returns the percentage of the acquisitions that have one of some accesses.
func (q Question) percentThat(accesses []profile.Access) float64 {
	var part, all float64
	for _, s := range q.Lock.Sites {
		all += s.OpsPerSec
		if slices.Contains(accesses, cmp.Or(s.Access, profile.Unknown)) {
			part += s.OpsPerSec
		}
	}
	if all == 0 {
		return 0
	}
	return profile.ReadPercent(part / all)
}
