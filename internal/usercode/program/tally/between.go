package tally

import (
	"maps"
	"math"
	"slices"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
)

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
	working, _ := f.holdParts()
	f.Between.Inferred = true
	f.Between.Think = max(ratio(p.CPUSeconds*1e9*ratio(f.BusySeconds, p.Seconds), f.acquisitions)-working, 0)
	// Most goroutines of a short life were never sampled, but these many must have been there on average.
	each := f.waits.mean() + f.holds.mean() + f.Between.Think
	present := ratio(each*f.acquisitions, f.BusySeconds*1e9)
	f.Goroutines = max(f.Goroutines, min(int(math.Ceil(present)), len(main.goroutines.byID)))
	if !p.FillsItsCPUs() {
		f.Between.Sleep = f.cycle() - each
	}
}
