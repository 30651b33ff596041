package tally

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/layout"
)

// mostTimelines keeps a profile small.
const mostTimelines = 12

// shortestRun stands for the time of a program that ended before the first look at it.
const shortestRun = time.Millisecond

// Profile returns what has been recorded so far. The caller adds the host, the command and the ending. If the
// program has crashed, as at a deadlock that Go has found, even the shortest wait that was left counts as stuck.
func (t *Tally) Profile(hasCrashed bool) profile.Profile {
	stuckAfter := profile.StuckAfter
	if hasCrashed {
		stuckAfter = 0
	}
	sums := t.ended
	for _, p := range t.running {
		sums.add(p)
	}
	p := profile.Profile{
		Format:     profile.Format,
		Seconds:    rounded(max(t.recorded, shortestRun).Seconds()),
		GoVersion:  t.goVersion,
		Processors: t.processors,
		Processes:  sums.processes,
		CPUSeconds: rounded(sums.cpu.Seconds()),
		Race:       t.race,
		Ending:     profile.Running,
		Cost:       t.cost(sums),
		Locks:      []profile.Lock{},
		Doubts:     t.doubts(sums),
	}
	families := t.families()
	for _, f := range families {
		f.sumUp(p.Seconds, stuckAfter)
	}
	waitedBy := waitsByGoroutine(families)
	for _, f := range families {
		f.sumUpGoroutines(&p, waitedBy)
	}
	families = slices.DeleteFunc(families, (*family).isGosOwnAndIdle)
	slices.SortStableFunc(families, func(a, b *family) int {
		return cmp.Or(cmp.Compare(b.WaitSeconds, a.WaitSeconds), cmp.Compare(b.HeldShare, a.HeldShare))
	})
	tellApart(families)
	findRivals(families, p)
	for i, f := range families {
		if i < mostTimelines {
			f.Timeline = f.busiest().timeline.best().drawn(f.Name)
		}
		p.Locks = append(p.Locks, f.Lock)
	}
	return p
}

func (t *Tally) cost(sums totals) profile.Cost {
	inside := ratio(sums.acquisitionCost+sums.sampleCost, float64(sums.cpu))
	// locklab's own CPU time takes from the program only as far as the CPUs are busy.
	capacity := float64(t.recorded) * float64(t.processors)
	beside := ratio(float64(t.ownCPU), capacity) * min(2*ratio(float64(sums.cpu), capacity), 1)
	return profile.Cost{
		Acquisition: rounded(ratio(sums.acquisitionCost, sums.acquisitions)),
		Sample:      rounded(ratio(sums.sampleCost, sums.samples)),
		Share:       rounded(min(inside+beside, 1)),
	}
}

func (t *Tally) doubts(sums totals) []string {
	const mostDelay, leastDelay = 0.25, 100 * time.Millisecond
	doubts := []string{}
	delay := ratio(float64(sums.delayed), float64(sums.watched))
	if delay > mostDelay && sums.delayed > max(leastDelay, t.recorded/4) {
		doubts = append(doubts, fmt.Sprintf("The program's threads spent %s of their time waiting for a CPU, which "+
			"lengthens holds and waits. If other programs were running, record again without them; "+
			"go test runs one package at a time with -p 1.", units.Percent(delay)))
	}
	if float64(t.dropped) > sums.samples/100 {
		doubts = append(doubts, fmt.Sprintf("%s samples were lost because locklab fell behind. Rates are exact, "+
			"but some long holds and waits may be missing.", units.Count(t.dropped)))
	}
	if t.refused > 0 {
		doubts = append(doubts, fmt.Sprintf("%s could not be recorded. The limit is %d at one time, and each needs "+
			"44 MiB of addresses.", words.Plural(t.refused, "program"), layout.Processes))
	}
	if t.isFull {
		doubts = append(doubts, fmt.Sprintf("Some call sites were left out, since a program can count only %d, "+
			"once for each CPU.", layout.Counters))
	}
	return doubts
}

// families puts together the groups that are names for the same locks.
func (t *Tally) families() (all []*family) {
	byHome := map[*group]*family{}
	of := func(g *group) *family {
		home := g.home()
		if byHome[home] == nil {
			byHome[home] = &family{home: home}
			all = append(all, byHome[home])
		}
		return byHome[home]
	}
	for _, s := range t.sites {
		if s.uses == nil && s.count > 0 { // it has not yet released its lock
			of(s.group).uses = append(of(s.group).uses, &use{site: s, group: s.group})
		}
	}
	familyOf := map[*group]*family{}
	for _, g := range t.groups {
		if g.uses != nil {
			f := of(g)
			f.groups, f.uses, familyOf[g] = append(f.groups, g), append(f.uses, g.uses...), f
		}
	}
	for _, list := range t.unended {
		for _, u := range list {
			familyOf[u.use.group].unended = append(familyOf[u.use.group].unended, u)
		}
	}
	slices.SortFunc(all, func(a, b *family) int { return a.home.order - b.home.order })
	return all
}

func waitsByGoroutine(families []*family) map[uint64]float64 {
	waited := map[uint64]float64{}
	for _, f := range families {
		scale := f.waitScale()
		for _, group := range f.groups {
			for id, g := range group.goroutines.byID {
				waited[id] += g.waited * scale
			}
		}
	}
	return waited
}

// findRivals gives each of the first locks the other one that would limit its goroutines soonest.
func findRivals(families []*family, p profile.Profile) {
	const mostLocks, leastHeld, fewest, most = 32, 0.1, 100, 0.5
	first := families[:min(len(families), mostLocks)]
	for _, f := range first {
		for _, other := range first {
			written := 1 - other.ShareOfHoldsBy(profile.Shared)
			held := min(other.HeldShare/other.Busy(p), 1) * written
			isWorst := held >= leastHeld && (f.Rival == nil || held > f.Rival.HeldShare)
			if other != f && isWorst && other.Acquisitions >= fewest && f.sharedWith(other) >= most &&
				other.sharedWith(f) >= most {
				f.Rival = &profile.Rival{Name: other.Name, HeldShare: rounded(held)}
			}
		}
	}
}

// sharedWith returns the share of a lock's acquisitions that came from goroutines that took another lock too.
func (f *family) sharedWith(other *family) float64 {
	var all, shared float64
	others := other.busiest().goroutines.byID
	for id, g := range f.busiest().goroutines.byID {
		all += g.acquisitions
		if others[id] != nil {
			shared += g.acquisitions
		}
	}
	return ratio(shared, all)
}

// isGosOwnAndIdle is true of the locks that the standard library takes a few times in every program.
func (f *family) isGosOwnAndIdle() bool {
	const few, brief = 100, 0.01
	return f.Acquisitions < few && f.WaitSeconds < brief &&
		!slices.ContainsFunc(f.uses, func(u *use) bool { return !isInStandardLibrary(u.site.Frame) })
}

var standardFolders = strings.Fields(`archive bufio bytes compress container context crypto database debug
	encoding errors expvar flag fmt go hash html image index internal io iter log maps math mime net os path plugin
	reflect regexp runtime slices sort strconv strings sync syscall testing text time unicode unique vendor weak`)

// isInStandardLibrary goes by the file, since a function that was inlined may have any package in its name.
func isInStandardLibrary(call profile.Frame) bool {
	folder := path.Dir(call.File)
	if at := strings.LastIndex(folder, "/src/"); at >= 0 && path.IsAbs(folder) {
		folder = folder[at+len("/src/"):]
	}
	first, _, _ := strings.Cut(folder, "/")
	isItsPackage := strings.HasPrefix(call.Function, folder+".") || folder == "sync"
	return slices.Contains(standardFolders, first) && isItsPackage
}

// tellApart puts the package before a name that several locks have, and numbers those that still share one.
func tellApart(families []*family) {
	count := map[string]int{}
	for _, f := range families {
		count[f.home.name]++
	}
	taken := map[string]int{}
	inOrder := func(a, b *family) int { return cmp.Compare(a.home.path, b.home.path) }
	for _, f := range slices.SortedStableFunc(slices.Values(families), inOrder) {
		f.Name = f.home.name
		if count[f.Name] > 1 && f.home.pkg != "" && !strings.HasPrefix(f.Name, f.home.pkg+".") {
			f.Name = f.home.pkg + "." + f.Name
		}
		if taken[f.Name]++; taken[f.Name] > 1 {
			f.Name += fmt.Sprintf("#%d", taken[f.Name])
		}
	}
}

// mostStacks are kept of each site. The rest count as the site alone.
const mostStacks = 24

// stacksOf scales the totals of some uses' stacks so that they add up to the site's own.
func stacksOf(uses []*use, acquisitions, held, waited float64) (stacks []profile.Stack) {
	var sum profile.Stack
	for _, u := range uses {
		for _, s := range u.stacks {
			stacks = append(stacks, *s)
			addTotals(&sum, *s)
		}
	}
	slices.SortFunc(stacks, func(a, b profile.Stack) int { return cmp.Compare(b.Held+b.Waited, a.Held+a.Waited) })
	if len(stacks) > mostStacks {
		rest := profile.Stack{Frames: []profile.Frame{uses[0].site.Frame}}
		for _, s := range stacks[mostStacks-1:] {
			addTotals(&rest, s)
		}
		stacks = append(stacks[:mostStacks-1], rest)
	}
	for i := range stacks {
		s := &stacks[i]
		s.Acquisitions = math.Round(s.Acquisitions * ratio(acquisitions, sum.Acquisitions))
		s.Held, s.Waited = math.Round(s.Held*ratio(held, sum.Held)), math.Round(s.Waited*ratio(waited, sum.Waited))
	}
	return stacks
}

func addTotals(to *profile.Stack, s profile.Stack) {
	to.Acquisitions += s.Acquisitions
	to.Held += s.Held
	to.Waited += s.Waited
}
