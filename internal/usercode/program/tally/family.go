package tally

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
)

// family is one lock of a profile, and the groups that it is made from.
type family struct {
	profile.Lock
	home    *group
	groups  []*group
	uses    []*use
	unended []unended

	acquisitions, contended float64
	holds, waits            times
}

// busiest returns the group with the most acquisitions.
func (f *family) busiest() *group {
	return slices.MaxFunc(append([]*group{f.home}, f.groups...), func(a, b *group) int {
		return cmp.Compare(a.activity.total, b.activity.total)
	})
}

func (f *family) sumUp(seconds float64) {
	f.Kind = profile.Mutex
	if slices.ContainsFunc(f.groups, func(g *group) bool { return g.isRW }) {
		f.Kind = profile.RWMutex
	}
	f.sumUpSites(seconds)
	var reads float64
	for _, u := range f.uses {
		f.Samples += u.samples
		if u.isReader {
			reads += u.acquisitions()
		}
	}
	f.Acquisitions, f.OpsPerSec = uint64(math.Round(f.acquisitions)), rounded(f.acquisitions/seconds)
	f.ReadShare = rounded(min(ratio(reads, f.acquisitions), 1))
	f.ContendedShare = rounded(min(ratio(f.contended, f.acquisitions), 1))
	f.Hold, f.Wait = f.holds.summary(), f.waits.summary()
	f.HoldError = rounded(ratio(math.Sqrt(f.holds.variance), f.holds.total.length))
	f.WaitSeconds = f.waits.total.length / 1e9

	held := f.heldByInstance()
	f.sumUpUnended(held)
	longest := slices.Max(append(slices.Collect(maps.Values(held)), 0)) / 1e9
	f.Instances, f.HeldShare = min(max(len(held), 1), profile.MostInstances), rounded(min(longest/seconds, 1))
	f.WaitSeconds = rounded(f.WaitSeconds)
	f.BusySeconds = rounded(min(max(f.busiest().activity.busySeconds(), longest, shortestRun.Seconds()), seconds))
}

func (f *family) sumUpSites(seconds float64) {
	type call struct {
		site     *site
		isReader bool
	}
	usesOf := map[call][]*use{}
	for _, u := range f.uses {
		usesOf[call{u.site, u.isReader}] = append(usesOf[call{u.site, u.isReader}], u)
	}
	for c, uses := range usesOf {
		var holds, waits times
		var acquisitions float64
		for _, u := range uses {
			acquisitions += u.acquisitions()
			holds.merge(u.holdTimes(), 1)
			waited, contended := u.waitTimes()
			waits.merge(waited, 1)
			f.contended += contended
		}
		access := cmp.Or(c.site.call.Access, profile.Unknown)
		if c.isReader {
			access = profile.Shared
		} else if access == profile.Shared { // the line has two calls
			access = profile.Unknown
		}
		f.Sites = append(f.Sites, profile.Site{
			Site:      c.site.label(),
			Function:  c.site.Function,
			File:      c.site.File,
			Access:    access,
			OpsPerSec: rounded(acquisitions / seconds),
			Hold:      holds.summary(),
			Wait:      waits.summary(),
			Holds:     holds.distribution(),
			Waits:     waits.distribution(),
			Source:    c.site.call.Source,
			Stacks:    stacksOf(uses, acquisitions, holds.total.length, waits.total.length),
		})
		f.acquisitions += acquisitions
		f.holds.merge(&holds, 1)
		f.waits.merge(&waits, 1)
	}
	slices.SortFunc(f.Sites, func(a, b profile.Site) int {
		return cmp.Or(cmp.Compare(b.HeldShare(), a.HeldShare()), cmp.Compare(a.Site, b.Site))
	})
}

// sampled returns the total length of the holds or waits as they came, before they were scaled and trimmed.
func (f *family) sampled(of func(*use) *strata) (nanoseconds float64) {
	for _, u := range f.uses {
		nanoseconds += of(u).short.total.length + of(u).long.total.length
	}
	return nanoseconds
}

// waitScale corrects the waits of single goroutines as the sites' were.
func (f *family) waitScale() float64 {
	return ratio(f.waits.total.length, f.sampled(func(u *use) *strata { return &u.waits }))
}

func (f *family) heldByInstance() map[uint64]float64 {
	held := map[uint64]float64{}
	scale := ratio(f.holds.total.length, f.sampled(func(u *use) *strata { return &u.holds }))
	for _, g := range f.groups {
		for address, i := range g.instances {
			held[address] += i.held * scale
		}
	}
	return held
}

// sumUpUnended counts the waits and holds that go on, so that a program that hangs does not look idle.
func (f *family) sumUpUnended(held map[uint64]float64) {
	const stuckAfter = 500 * time.Millisecond
	f.Stuck = []profile.Stuck{}
	heldFor := map[uint64]time.Duration{} // readers overlap
	for _, u := range f.unended {
		if u.Holding {
			heldFor[u.instance] = max(heldFor[u.instance], u.Longest)
			f.Hold.Max = max(f.Hold.Max, float64(u.Longest))
		} else {
			f.WaitSeconds += u.Total.Seconds()
			f.Wait.Max = max(f.Wait.Max, float64(u.Longest))
		}
		if u.Longest < stuckAfter {
			continue
		}
		site := u.use.site.label()
		at := slices.IndexFunc(f.Stuck, func(s profile.Stuck) bool { return s.Site == site && s.Holding == u.Holding })
		if at < 0 {
			at, f.Stuck = len(f.Stuck), append(f.Stuck, profile.Stuck{Site: site, Holding: u.Holding})
		}
		f.Stuck[at].Goroutines += u.Goroutines
		f.Stuck[at].Longest = max(f.Stuck[at].Longest, u.Longest)
	}
	for address, length := range heldFor {
		held[address] += float64(length)
	}
	slices.SortFunc(f.Stuck, func(a, b profile.Stuck) int { return cmp.Compare(b.Longest, a.Longest) })
}

// sumUpGoroutines finds how many there were, how fairly they were served, and what they did in between.
func (f *family) sumUpGoroutines(p *profile.Profile, waitedBy map[uint64]float64) {
	var weight float64
	for _, u := range f.uses {
		weight += u.weight
	}
	main := f.busiest()
	byID := regulars(main.goroutines.byID)
	goroutines := slices.Collect(maps.Values(byID))
	waiting := 0
	for _, u := range f.unended {
		waiting += u.Goroutines
	}
	f.Goroutines = max(main.goroutines.peak, peakOf(goroutines), waiting, 1)
	f.PerGoroutine = contenders(goroutines, main.activity.total, f.Goroutines)
	f.Jain = experiment.Jain(f.PerGoroutine)

	work := main.goroutines.effort
	blockedElsewhere, ownScale := 0.0, f.waitScale()
	for id, g := range byID {
		work.add(g)
		if g.isFollowed() {
			blockedElsewhere += max(waitedBy[id]-g.waited*ownScale, 0)
		}
	}
	// Where a lock has several names, the acquisitions under the others lay between these too.
	work.acquisitions *= max(ratio(weight, main.activity.total), 1)
	const fewestTicks = 20
	if work.acquisitions >= weight/2 && work.ticks >= fewestTicks {
		work.asleep += blockedElsewhere
		f.follow(work)
	} else {
		f.infer(p, main)
	}
	f.Between.Think, f.Between.Sleep = rounded(f.Between.Think), rounded(f.Between.Sleep)
	f.Between.Thinks = main.thinks.distribution()
	scale := ratio(f.Between.Think, f.Between.Thinks.Mean())
	const fewestSteps = 3
	if scale == 0 || len(f.Between.Thinks) < fewestSteps {
		f.Between.Thinks = profile.Distribution{}
	}
	for i := range f.Between.Thinks {
		f.Between.Thinks[i].Length = rounded(f.Between.Thinks[i].Length * scale)
	}
}

// holdParts returns the work and the sleep of a mean hold.
func (f *family) holdParts() (working, asleep float64) {
	h := f.holds.total
	return ratio(h.length-h.asleep-h.queued, h.weight), ratio(h.asleep, h.weight)
}

// cycle is the time in which each goroutine makes one acquisition, by Little's law.
func (f *family) cycle() float64 {
	return ratio(float64(f.Goroutines)*f.BusySeconds*1e9, f.acquisitions)
}

// follow takes the think and the sleep from the goroutines' own clocks.
func (f *family) follow(work effort) {
	working, asleep := f.holdParts()
	f.Between.Think = work.working/work.acquisitions - working
	sleepShare := min(ratio(work.asleep-asleep*work.acquisitions, work.span), 1)
	f.Between.Sleep = sleepShare * f.cycle()
}

// infer is for goroutines that take the lock only a few times each.
func (f *family) infer(p *profile.Profile, main *group) {
	const saturated = 0.85
	working, _ := f.holdParts()
	f.Between.Inferred = true
	f.Between.Think = max(ratio(p.CPUSeconds*1e9*ratio(f.BusySeconds, p.Seconds), f.acquisitions)-working, 0)
	// Most goroutines of a short life were never sampled, but these many must have been there on average.
	each := f.waits.mean() + f.holds.mean() + f.Between.Think
	present := ratio(each*f.acquisitions, f.BusySeconds*1e9)
	f.Goroutines = max(f.Goroutines, min(int(math.Ceil(present)), len(main.goroutines.byID)))
	if p.CPUSeconds < saturated*p.Seconds*float64(p.Processors) {
		f.Between.Sleep = f.cycle() - each
	}
}
