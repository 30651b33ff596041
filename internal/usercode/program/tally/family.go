package tally

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/usercode/profile"
)

// family is one lock of a profile, and the groups that it is made from.
type family struct {
	profile.Lock
	home    *group
	groups  []*group
	uses    []*use
	unended []unended

	acquisitions, contended float64
	endedHolds              float64 // nanoseconds
	holds, waits            times
}

// busiest returns the group with the most acquisitions.
func (f *family) busiest() *group {
	return slices.MaxFunc(append([]*group{f.home}, f.groups...), func(a, b *group) int {
		return cmp.Compare(a.activity.total, b.activity.total)
	})
}

func (f *family) sumUp(seconds float64, stuckAfter time.Duration) {
	f.Kind = profile.Mutex
	if slices.ContainsFunc(f.groups, func(g *group) bool { return g.isRW }) {
		f.Kind = profile.RWMutex
	}
	f.IsOnce = !slices.ContainsFunc(f.uses, func(u *use) bool { return !u.site.isOnce })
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
	f.HoldError = rounded(ratio(math.Sqrt(f.holds.total.variance), f.holds.total.length))
	f.WaitSeconds = rounded(f.waits.total.length / 1e9)

	lives, addresses := f.lives(seconds)
	atOnce, longest := succession(lives)
	f.Instances = min(max(addresses, 1), profile.MostInstances)
	f.AtOnce = min(atOnce, f.Instances)
	if f.Instances == 1 { // then all its lives are surely one mutex's
		longest = 0
		for _, l := range lives {
			longest += l.held
		}
	}
	f.HeldShare = rounded(min(longest/seconds, 1))
	f.findStuck(stuckAfter)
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
		var acquisitions, timed, inSyscalls float64
		for _, u := range uses {
			timed, inSyscalls = timed+u.timed, inSyscalls+u.inSyscalls
			acquisitions += u.acquisitions()
			held := u.holdTimes()
			holds.merge(held, 1)
			f.endedHolds += held.total.length
			waited, contended := u.waitTimes()
			waits.merge(waited, 1)
			f.contended += contended
			f.addUnended(u, &holds, &waits)
		}
		access := cmp.Or(c.site.call.Access, profile.Unknown)
		if c.isReader {
			access = profile.Shared
		} else if access == profile.Shared { // the line has two calls
			access = profile.Unknown
		}
		f.Sites = append(f.Sites, profile.Site{
			Site:         c.site.label(),
			Function:     c.site.Function,
			File:         c.site.File,
			Access:       access,
			OpsPerSec:    rounded(acquisitions / seconds),
			Hold:         holds.summary(),
			Wait:         waits.summary(),
			SyscallShare: rounded(ratio(inSyscalls, timed)),
			Holds:        holds.distribution(),
			Waits:        waits.distribution(),
			Source:       c.site.call.Source,
			Stacks:       stacksOf(uses, acquisitions, holds.total.length, waits.total.length),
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

// addUnended counts the waits and holds that go on, so that a program that hangs does not look idle.
func (f *family) addUnended(of *use, holds, waits *times) {
	for _, u := range f.unended {
		into := waits
		if u.Holding {
			into = holds
		}
		if u.use == of {
			var each times
			each.add(float64(u.Total)/float64(u.Goroutines), 1)
			into.merge(&each, float64(u.Goroutines))
			into.longest = max(into.longest, float64(u.Longest))
		}
	}
}

func (f *family) findStuck(after time.Duration) {
	f.Stuck = []profile.Stuck{}
	for _, u := range f.unended {
		if min(u.Longest, max(u.stalled, 0)) < after {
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
	slices.SortFunc(f.Stuck, func(a, b profile.Stuck) int { return cmp.Compare(b.Longest, a.Longest) })
}
